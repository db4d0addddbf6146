import type { Period } from '../types.ts';
import { createImpacts, type ImpactList } from './impacts.ts';
import type { Postings } from './postings.ts';
import type { QueryTerm } from './query.ts';
import { type PageMatch, presenceScore, termFactor } from './rank.ts';
import { Tally } from './tally.ts';

/** What a page earns by having a term at all, as in BM25+. */
const PAGE_PRESENCE = 0.15;
const NEWEST_CANDIDATES = 30;
/** A recent passage is a candidate only with this share of the best score, so that one common word is not enough. */
const MIN_NEWEST_SCORE = 0.25;

/** What the searches of one revision share. New arrays of this size for each would keep the garbage collector busy. */
const scorers = new WeakMap<
  Postings,
  { impactsOf: ReturnType<typeof createImpacts>; scores: Tally; pageScores: Tally }
>();

function clearedScorer(postings: Postings) {
  const scorer = scorers.get(postings) ?? {
    impactsOf: createImpacts(postings),
    scores: new Tally(postings.documentAt.length),
    pageScores: new Tally(postings.documents.ids.length),
  };
  scorers.set(postings, scorer);
  scorer.scores.clear();
  scorer.pageScores.clear();
  return scorer;
}

function addScores(scores: Tally, { places, impacts }: ImpactList, weight: number, presence: number): void {
  for (let i = 0; i < places.length; i++) scores.add(places[i] as number, weight * (presence + (impacts[i] as number)));
}

/** The `limit` slots with the highest scores, best first, without sorting all of them. */
function selectBest(slots: Int32Array, scores: Float32Array, limit: number): number[] {
  const trim = (some: number[]) =>
    some.sort((a, b) => (scores[b] as number) - (scores[a] as number) || a - b).slice(0, limit);
  let kept: number[] = [];
  let floor = 0;
  for (let i = 0; i < slots.length; i++) {
    const slot = slots[i] as number;
    if ((scores[slot] as number) <= floor || kept.push(slot) < 2 * limit) continue;
    kept = trim(kept);
    floor = scores[kept.at(-1) as number] as number;
  }
  return trim(kept);
}

/**
 * Scores every passage and page that holds a query term with BM25, leaving out the `hidden` documents. No term is
 * dropped, however common. A passage's score is an estimate for choosing candidates: it is taken to have the mean
 * length of its document's passages. The result is valid until the next call.
 */
export function matchTerms(postings: Postings, terms: QueryTerm[], hidden: Set<number>) {
  const { documents, documentAt, firstId } = postings;
  const { impactsOf, scores: tally, pageScores } = clearedScorer(postings);
  for (const term of terms) {
    const { passages, pages } = impactsOf(term.forms);
    addScores(tally, passages, term.weight * termFactor(term), presenceScore(terms));
    const pageIdf = Math.log((documents.ids.length + 1) / (pages.places.length + 0.5));
    addScores(pageScores, pages, pageIdf * termFactor(term), PAGE_PRESENCE);
  }

  const isVisible = (slot: number) => !hidden.has(documents.ids[documentAt[slot] as number] as number);
  const [matched, scores] = [hidden.size > 0 ? tally.filled().filter(isVisible) : tally.filled(), tally.values];
  const scoreOf = (slot: number) => scores[slot] as number;
  const dateOf = (slot: number) => documents.dates[documentAt[slot] as number] as number;
  const toId = (slot: number) => slot + firstId;
  return {
    /** The match of the page that has the passage with this id. */
    pageOf(id: number): PageMatch {
      const page = documentAt[id - firstId] as number;
      return { score: pageScores.values[page] ?? 0, passages: documents.passages[page] ?? 1 };
    },
    /** The ids of the best passages. */
    best: (limit: number) => selectBest(matched, scores, limit).map(toId),
    /** The ids of the newest matches up to the period's end. BM25 alone may miss one week among years of similar notes. */
    newest({ to = Number.POSITIVE_INFINITY }: Period): number[] {
      const floor = MIN_NEWEST_SCORE * matched.reduce((best, slot) => Math.max(best, scoreOf(slot)), 0);
      return [...matched.filter((slot) => scoreOf(slot) >= floor && dateOf(slot) <= to)]
        .sort((a, b) => dateOf(b) - dateOf(a) || scoreOf(b) - scoreOf(a))
        .slice(0, NEWEST_CANDIDATES)
        .map(toId);
    },
  };
}
