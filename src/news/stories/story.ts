import { HOUR } from '../../infra/clock.ts';
import { count } from '../../text/text.ts';
import { words } from '../../text/words.ts';
import { type Article, articleTime } from '../article.ts';
import type { Outlet } from '../credibility/outlet.ts';
import { detectSignals, isReporting } from '../credibility/signals.ts';
import type { Badge, Story } from '../types.ts';

export interface Report {
  article: Article;
  outlet: Outlet;
}

/** The reports of one event, the lead first. */
export interface Cluster {
  reports: [Report, ...Report[]];
  /** One report per independent outlet, with a syndicated text counted once and opinion not at all. */
  independentReports: Report[];
  rank: number;
}

/** How much each independent outlet adds to a story's breadth of coverage, by its level. */
const WEIGHTS: Record<Badge['level'], number> = { reliable: 1, mixed: 0.7, unrated: 0.5, caution: 0.1, satire: 0.1 };
/** In the ranking, being this much older costs as much as having half the coverage. */
const HALF_LIFE_MS = 12 * HOUR;
const QUALITY_WEIGHT = 2;
const MIN_COPIED_WORDS = 12;

/** The normalised headline, without a suffix such as " - The Daily Herald". */
function bareHeadline(title: string): string {
  const tokens = title.split(' ');
  const dash = tokens.findLastIndex((token) => /^[|–—-]$/.test(token));
  return words((dash >= 3 && tokens.length - dash <= 5 ? tokens.slice(0, dash) : tokens).join(' ')).join(' ');
}

/** Keeps one report per owner, and drops syndicated copies. */
function deduplicate(reports: Report[]): Report[] {
  if (reports.length === 1) return reports;
  const seen = new Set<string>();
  return reports.filter(({ article, outlet }) => {
    // Copies match by headline or by opening text: outlets add their name to a wire headline, or reword only that.
    const opening = words(article.summary).slice(0, 25);
    const keys = [
      `by ${outlet.owner}`,
      `headline ${bareHeadline(article.title)}`,
      ...(opening.length >= MIN_COPIED_WORDS ? [opening.join(' ')] : []),
    ];
    const isNew = !keys.some((key) => seen.has(key));
    if (isNew) for (const key of keys) seen.add(key);
    return isNew;
  });
}

/** Picks the lead report, and ranks the story by breadth of coverage, outlet quality and recency. */
export function buildCluster(unordered: Report[]): Cluster {
  const ranked = unordered.toSorted(
    (a, b) => b.outlet.quality - a.outlet.quality || articleTime(b.article) - articleTime(a.article),
  );
  // Opinion and sponsored articles do not count as corroboration, and lead only if there is nothing else.
  const reporting = new Set(ranked.filter(({ article }) => isReporting(article)));
  const reports = [...new Set([...reporting, ...ranked])] as Cluster['reports'];
  const independentReports = reporting.size > 0 ? deduplicate([...reporting]) : [reports[0]];
  const totalWeight = (some: Report[]) => some.reduce((sum, { outlet }) => sum + WEIGHTS[outlet.level], 0);
  const isPoor = ({ outlet }: Report) => outlet.level === 'caution';
  const breadth =
    totalWeight(independentReports.filter((report) => !isPoor(report))) +
    Math.min(totalWeight(independentReports.filter(isPoor)), 0.3);
  // An article with no valid date is backdated, so that it does not rank as the newest.
  const time = reports.reduce(
    (latest, { article }) => Math.max(latest, article.published ?? article.seen - 2 * HALF_LIFE_MS),
    0,
  );
  return {
    reports,
    independentReports,
    rank: Math.log2(1 + breadth) + QUALITY_WEIGHT * reports[0].outlet.quality + time / HALF_LIFE_MS,
  };
}

/** Puts the best report that `matches` first, so that its headline and its outlet's badge are the ones shown. */
export function withLead(cluster: Cluster, matches: (article: Article) => boolean): Cluster {
  const lead = cluster.reports.find(({ article }) => matches(article));
  return lead ? { ...cluster, reports: [lead, ...cluster.reports.filter((report) => report !== lead)] } : cluster;
}

function describeCorroboration({ reports, independentReports }: Cluster): string {
  const [first] = independentReports;
  if (first && independentReports.length === 1 && !isReporting(reports[0].article) && first !== reports[0])
    return `Reported by ${first.outlet.name}`;
  if (independentReports.length === 1)
    return reports.some(
      ({ article, outlet }) => outlet.owner !== independentReports[0]?.outlet.owner && isReporting(article),
    )
      ? 'Other outlets only carry copies of this report'
      : 'No other outlet in the feeds reports it';
  const reliable = independentReports.filter(({ outlet }) => outlet.level === 'reliable').length;
  return `Reported by ${count(independentReports.length, 'independent outlet')}, ${reliable || 'none'} of them rated reliable`;
}

/** The badge level is that of the lead's outlet, so any number of poorly rated outlets cannot raise it. */
export function toStory(cluster: Cluster): Story {
  const [{ article, outlet }] = cluster.reports;
  const signals = detectSignals(article);
  return {
    title: article.title,
    url: article.url,
    source: outlet.name,
    publishedAt: article.published === undefined ? null : new Date(article.published).toISOString(),
    summary: article.summary,
    badge: {
      level: outlet.level,
      reasons: [...outlet.reasons, describeCorroboration(cluster), ...signals.map(({ reason }) => reason)],
      flags: signals.map(({ flag }) => flag),
    },
    outlets: cluster.independentReports.length,
    articles: cluster.reports.map(({ article: { title, url, summary }, outlet }) => ({
      title,
      url,
      source: outlet.name,
      summary,
    })),
  };
}
