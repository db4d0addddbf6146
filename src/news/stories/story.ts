import { HOUR } from '../../infra/clock.ts';
import { count } from '../../infra/text.ts';
import { words } from '../../infra/words.ts';
import { type Article, timeOf } from '../article.ts';
import type { Outlet } from '../credibility/outlet.ts';
import { signalsOf } from '../credibility/signals.ts';
import type { Badge, Story } from '../types.ts';

export interface Report {
  article: Article;
  outlet: Outlet;
}

/** The reports of one event, the best-rated outlet's first. */
export interface Coverage {
  reports: [Report, ...Report[]];
  /** One report per independent outlet, with a syndicated text counted once. */
  voices: Report[];
  rank: number;
}

/** What one more outlet of each level adds to a story's standing. */
const VOICE: Record<Badge['level'], number> = { reliable: 1, mixed: 0.7, unrated: 0.5, caution: 0.1, satire: 0.1 };
/** This much age costs as much as half of the coverage. */
const HALF_LIFE_MS = 12 * HOUR;
const QUALITY_WEIGHT = 2;
const MIN_COPIED_WORDS = 12;

function independent(reports: Report[]): Report[] {
  if (reports.length === 1) return reports;
  const heard = new Set<string>();
  return reports.filter(({ article, outlet }) => {
    // Outlets add their name to a wire headline, or reword the headline and keep the text.
    const headline = words(article.title.replace(/(?<=\S+ \S+ \S+) [|–—-] (\S+ ?){1,4}$/, '')).join(' ');
    const opening = words(article.summary).slice(0, 25);
    const marks = [
      `by ${outlet.owner}`,
      `headline ${headline}`,
      ...(opening.length >= MIN_COPIED_WORDS ? [opening.join(' ')] : []),
    ];
    const isNew = !marks.some((mark) => heard.has(mark));
    if (isNew) for (const mark of marks) heard.add(mark);
    return isNew;
  });
}

export function coverageOf(unordered: Report[]): Coverage {
  const reports = unordered.toSorted(
    (a, b) => b.outlet.quality - a.outlet.quality || timeOf(b.article) - timeOf(a.article),
  ) as Coverage['reports'];
  const voices = independent(reports);
  const weightOf = (some: Report[]) => some.reduce((sum, { outlet }) => sum + VOICE[outlet.level], 0);
  const isPoor = ({ outlet }: Report) => outlet.level === 'caution';
  const breadth = weightOf(voices.filter((voice) => !isPoor(voice))) + Math.min(weightOf(voices.filter(isPoor)), 0.3);
  // An article with no believable date must not pass for the latest.
  const time = reports.reduce(
    (latest, { article }) => Math.max(latest, article.published ?? article.seen - 2 * HALF_LIFE_MS),
    0,
  );
  return {
    reports,
    voices,
    rank: Math.log2(1 + breadth) + QUALITY_WEIGHT * reports[0].outlet.quality + time / HALF_LIFE_MS,
  };
}

function corroboration({ reports, voices }: Coverage): string {
  if (voices.length === 1)
    return reports.some(({ outlet }) => outlet.owner !== reports[0].outlet.owner)
      ? 'Other outlets only carry copies of this report'
      : 'No other outlet in the feeds reports it';
  const reliable = voices.filter(({ outlet }) => outlet.level === 'reliable').length;
  return `Reported by ${count(voices.length, 'independent outlet')}, ${reliable || 'none'} of them rated reliable`;
}

/** The level is that of the best outlet, so no number of poor ones can raise it. */
export function storyOf(coverage: Coverage): Story {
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
    outlets: coverage.voices.length,
    articles: coverage.reports.map(({ article: { title, url, summary }, outlet }) => ({
      title,
      url,
      source: outlet.name,
      summary,
    })),
  };
}
