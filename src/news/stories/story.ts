import { HOUR } from '../../infra/clock.ts';
import { count } from '../../text/text.ts';
import { words } from '../../text/words.ts';
import { type Article, timeOf } from '../article.ts';
import type { Outlet } from '../credibility/outlet.ts';
import { isReporting, signalsOf } from '../credibility/signals.ts';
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

/** What one more outlet of each level adds to a story's standing. */
const VOICE: Record<Badge['level'], number> = { reliable: 1, mixed: 0.7, unrated: 0.5, caution: 0.1, satire: 0.1 };
/** This much age costs as much as half of the coverage. */
const HALF_LIFE_MS = 12 * HOUR;
const QUALITY_WEIGHT = 2;
const MIN_COPIED_WORDS = 12;

/** Without an ending such as " - The Daily Herald". */
function bareHeadline(title: string): string {
  const tokens = title.split(' ');
  const dash = tokens.findLastIndex((token) => /^[|–—-]$/.test(token));
  return words((dash >= 3 && tokens.length - dash <= 5 ? tokens.slice(0, dash) : tokens).join(' ')).join(' ');
}

function independent(reports: Report[]): Report[] {
  if (reports.length === 1) return reports;
  const heard = new Set<string>();
  return reports.filter(({ article, outlet }) => {
    // Outlets add their name to a wire headline, or reword the headline and keep the text.
    const opening = words(article.summary).slice(0, 25);
    const marks = [
      `by ${outlet.owner}`,
      `headline ${bareHeadline(article.title)}`,
      ...(opening.length >= MIN_COPIED_WORDS ? [opening.join(' ')] : []),
    ];
    const isNew = !marks.some((mark) => heard.has(mark));
    if (isNew) for (const mark of marks) heard.add(mark);
    return isNew;
  });
}

export function buildCluster(unordered: Report[]): Cluster {
  const ranked = unordered.toSorted(
    (a, b) => b.outlet.quality - a.outlet.quality || timeOf(b.article) - timeOf(a.article),
  );
  // Opinion and paid pieces confirm nothing, and lead only where there is nothing else.
  const reporting = new Set(ranked.filter(({ article }) => isReporting(article)));
  const reports = [...new Set([...reporting, ...ranked])] as Cluster['reports'];
  const independentReports = reporting.size > 0 ? independent([...reporting]) : [reports[0]];
  const weightOf = (some: Report[]) => some.reduce((sum, { outlet }) => sum + VOICE[outlet.level], 0);
  const isPoor = ({ outlet }: Report) => outlet.level === 'caution';
  const breadth =
    weightOf(independentReports.filter((voice) => !isPoor(voice))) +
    Math.min(weightOf(independentReports.filter(isPoor)), 0.3);
  // An article with no believable date must not pass for the latest.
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
export function ledBy(coverage: Cluster, matches: (article: Article) => boolean): Cluster {
  const lead = coverage.reports.find(({ article }) => matches(article));
  return lead ? { ...coverage, reports: [lead, ...coverage.reports.filter((report) => report !== lead)] } : coverage;
}

function corroboration({ reports, independentReports }: Cluster): string {
  const [voice] = independentReports;
  if (voice && independentReports.length === 1 && !isReporting(reports[0].article) && voice !== reports[0])
    return `Reported by ${voice.outlet.name}`;
  if (independentReports.length === 1)
    return reports.some(
      ({ article, outlet }) => outlet.owner !== independentReports[0]?.outlet.owner && isReporting(article),
    )
      ? 'Other outlets only carry copies of this report'
      : 'No other outlet in the feeds reports it';
  const reliable = independentReports.filter(({ outlet }) => outlet.level === 'reliable').length;
  return `Reported by ${count(independentReports.length, 'independent outlet')}, ${reliable || 'none'} of them rated reliable`;
}

/** The level is that of the lead's outlet, so no number of poor ones can raise it. */
export function toStory(coverage: Cluster): Story {
  const [{ article, outlet }] = coverage.reports;
  const signals = signalsOf(article);
  return {
    title: article.title,
    url: article.url,
    source: outlet.name,
    publishedAt: article.published === undefined ? null : new Date(article.published).toISOString(),
    summary: article.summary,
    badge: {
      level: outlet.level,
      reasons: [...outlet.reasons, corroboration(coverage), ...signals.map(({ reason }) => reason)],
      flags: signals.map(({ flag }) => flag),
    },
    outlets: coverage.independentReports.length,
    articles: coverage.reports.map(({ article: { title, url, summary }, outlet }) => ({
      title,
      url,
      source: outlet.name,
      summary,
    })),
  };
}
