import { HOUR } from '../../infra/clock.ts';
import { count } from '../../text/text.ts';
import { words } from '../../text/words.ts';
import type { Article } from '../article.ts';
import type { Outlet } from '../credibility/outlet.ts';
import { detectSignals } from '../credibility/signals.ts';
import type { Badge, Story } from '../types.ts';
import { formatOf, isCoverage } from './format.ts';
import { byStanding } from './lead.ts';
import { add } from './profile.ts';

export interface Report {
  article: Article;
  outlet: Outlet;
}

/** The reports of one event, the lead first. */
export interface Cluster {
  reports: [Report, ...Report[]];
  /** One report per independent outlet, with a syndicated text counted once and opinion or junk not at all. */
  independentReports: Report[];
  /** Its standing by coverage and quality, whatever its age. */
  weight: number;
  /** The time of its latest report. */
  time: number;
}

/** How much each independent outlet adds to a story's breadth of coverage, by its level. */
const WEIGHTS: Record<Badge['level'], number> = { reliable: 1, mixed: 0.7, unrated: 0.5, caution: 0.1, satire: 0.1 };
/** In the ranking, being this much older costs as much as having half the coverage. */
const HALF_LIFE_MS = 24 * HOUR;
/** An article with no valid date ranks as this old, so that it is not taken for the newest. */
const UNDATED_AGE_MS = 24 * HOUR;
/** An outlet that has only features on a story counts this much, so that round-ups do not add up to news. */
const FEATURE_WEIGHT = 0.5;
/** Outlets return to a big story. Doubling the reports per outlet is worth this share of doubling the outlets. */
const FOLLOW_UP_WEIGHT = 0.5;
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

/** How many reports the median reliable outlet has, so that no single outlet can lift a story by repeating it. */
function followUps(reports: Report[]): number {
  const counts = new Map<string, number>();
  for (const { outlet } of reports) if (outlet.level === 'reliable') add(counts, outlet.owner);
  return [...counts.values()].sort((a, b) => b - a)[Math.max(1, Math.floor(counts.size / 2))] ?? 1;
}

/** Orders the reports, and ranks the story by breadth of coverage, outlet quality and recency. */
export function buildCluster(unordered: Report[]): Cluster {
  const reports = unordered.toSorted(byStanding) as Cluster['reports'];
  const coverage = reports.filter(({ article }) => isCoverage(article));
  const counted = coverage.length > 0 ? coverage : [reports[0]];
  const independentReports = deduplicate(counted);
  const plain = counted.filter(({ article }) => formatOf(article) === 'report');
  // An outlet that also runs an offer or a guide on the subject writes for shoppers, so its report counts as a feature.
  const sellers = reports.filter(({ article }) => formatOf(article) === 'junk');
  const isPlain = ({ article, outlet }: Report) =>
    formatOf(article) === 'report' && !sellers.some((seller) => seller.outlet.owner === outlet.owner);
  const weight = (report: Report) => WEIGHTS[report.outlet.level] * (isPlain(report) ? 1 : FEATURE_WEIGHT);
  const totalWeight = (some: Report[]) => some.reduce((sum, report) => sum + weight(report), 0);
  const isPoor = ({ outlet }: Report) => outlet.level === 'caution';
  const breadth =
    totalWeight(independentReports.filter((report) => !isPoor(report))) +
    Math.min(totalWeight(independentReports.filter(isPoor)), 0.3);
  const time = counted.reduce(
    (latest, { article }) => Math.max(latest, article.published ?? article.seen - UNDATED_AGE_MS),
    0,
  );
  const quality = counted.reduce((best, { outlet }) => Math.max(best, outlet.quality), 0);
  return {
    reports,
    independentReports,
    weight: Math.log2(breadth) + FOLLOW_UP_WEIGHT * Math.log2(followUps(plain)) + quality,
    time,
  };
}

export const byRank = (a: Cluster, b: Cluster, halfLifeMs = HALF_LIFE_MS) =>
  b.weight - a.weight + (b.time - a.time) / halfLifeMs;

function describeCorroboration({ reports, independentReports }: Cluster): string {
  const [first] = independentReports;
  if (first && independentReports.length === 1 && !isCoverage(reports[0].article) && first !== reports[0])
    return `Reported by ${first.outlet.name}`;
  if (independentReports.length === 1)
    return reports.some(
      ({ article, outlet }) => outlet.owner !== independentReports[0]?.outlet.owner && isCoverage(article),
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
    articles: cluster.reports.map(({ article: { title, url, summary, revised }, outlet }) => ({
      title,
      url,
      source: outlet.name,
      summary,
      ...(revised && { revisedAt: new Date(revised).toISOString() }),
    })),
  };
}
