import { type Article, articleTime } from '../article.ts';
import { isClickbait } from '../credibility/signals.ts';
import type { Badge } from '../types.ts';
import { termsIn } from './article-terms.ts';
import { type Format, formatOf } from './format.ts';
import { add } from './profile.ts';
import type { Report } from './story.ts';

const LEVELS: Badge['level'][] = ['reliable', 'mixed', 'unrated', 'caution', 'satire'];
/** Added to the place in LEVELS. So a feature ranks just behind the reports of its level, and opinion and junk rank last. */
const FORMAT_COSTS: Record<Format, number> = { report: 0, feature: 0.5, opinion: 10, junk: 20 };
/** A headline may lead if it is at least this typical, as a fraction of the most typical one. */
const MIN_TYPICALITY = 0.92;

/** Lower is better. */
const tier = ({ article, outlet }: Report) => LEVELS.indexOf(outlet.level) + FORMAT_COSTS[formatOf(article)];

/** Orders reports by their fitness to lead, without reading what they say. */
export const byStanding = (a: Report, b: Report) =>
  tier(a) - tier(b) || b.outlet.quality - a.outlet.quality || articleTime(b.article) - articleTime(a.article);

const termCache = new WeakMap<Article, Set<string>>();

function headlineTerms(article: Article): Set<string> {
  const terms = termCache.get(article) ?? termsIn(article.title);
  termCache.set(article, terms);
  return terms;
}

/** Returns a measure of how much of a headline the other outlets say too. Each outlet has one vote, however prolific. */
function typicalityAmong(reports: Report[]): (report: Report) => number {
  const [sizes, votes, ownVotes] = [new Map<string, number>(), new Map<string, number>(), new Map<string, number>()];
  for (const { outlet } of reports) add(sizes, outlet.owner);
  for (const { article, outlet } of reports) {
    const vote = 1 / (sizes.get(outlet.owner) ?? 1);
    for (const term of headlineTerms(article)) {
      add(votes, term, vote);
      add(ownVotes, `${outlet.owner} ${term}`, vote);
    }
  }
  return ({ article, outlet }) => {
    const terms = [...headlineTerms(article)];
    const others = (term: string) => (votes.get(term) ?? 0) - (ownVotes.get(`${outlet.owner} ${term}`) ?? 0);
    return terms.reduce((sum, term) => sum + others(term), 0) / Math.sqrt(terms.length || 1);
  };
}

/**
 * The `candidates` that are fit to lead a story of `reports`, best first: those of the best tier whose headlines say
 * what the others say. All have the same badge level.
 */
export function fitLeads(candidates: Report[], reports: Report[]): Report[] {
  const sorted = candidates.toSorted(byStanding);
  const best = sorted.filter((report) => tier(report) === tier(sorted[0] ?? report));
  if (best.length < 2) return best;
  const sober = best.filter(({ article }) => !isClickbait(article.title));
  const pool = sober.length > 0 ? sober : best;
  // Of two headlines, neither is the more typical.
  if (reports.length < 3) return pool;
  const scores = pool.map(typicalityAmong(reports));
  const least = MIN_TYPICALITY * scores.reduce((a, b) => Math.max(a, b));
  return pool.filter((_, i) => (scores[i] ?? 0) >= least);
}
