import { DAY } from '../../infra/clock.ts';
import { dot } from '../../models/embeddings/embedder.ts';
import { countTerms } from '../index/analyse.ts';
import type { Period } from '../types.ts';
import type { StoredPassage } from './passages.ts';
import type { QueryTerm } from './query.ts';

export interface Ranked extends StoredPassage {
  score: number;
}

// Tuned on the training queries of the `retrieval` and `pages` suites.
const BM25_K1 = 0.9;
const BM25_B = 0.75;
const HEAD_TERM_COUNT = 3;
const PAIR_WEIGHT = 0.4;
const PRESENCE_WEIGHT = 0.75;
const PAIR_DISTANCE_TERMS = 3;
const FEEDBACK_PASSAGES = 2;
const MAX_PAGE_SHARE = 0.6;

const CORRECTED_TERM_WEIGHT = 0.6;

/** A term counts for less if it is a guess at what was meant. */
export const termFactor = ({ isCorrected }: QueryTerm) => (isCorrected ? CORRECTED_TERM_WEIGHT : 1);

/** BM25's term frequency component, from 0 to 1. `relativeLength` is the text's length over the mean. */
export const saturate = (count: number, relativeLength: number, k1 = BM25_K1, b = BM25_B) =>
  count / (count + k1 * (1 - b + b * relativeLength));

/**
 * What a term earns by being there at all, as in BM25+, so that a long passage with every word beats a short one with
 * some. It is shared among the terms, because each word of a short question matters and a long one has words to spare.
 */
export const presenceScore = (terms: QueryTerm[]) => PRESENCE_WEIGHT / terms.length;

/** The places of `term` in `joined`, a text of terms with single spaces between them, as offsets of characters. */
function findAll(joined: string, term: string): number[] {
  const found: number[] = [];
  for (let at = joined.indexOf(term); at >= 0; at = joined.indexOf(term, at + term.length))
    if ((joined[at - 1] ?? ' ') === ' ' && (joined[at + term.length] ?? ' ') === ' ') found.push(at);
  return found;
}

/** Whether the term at the offset `later` follows that at `earlier` closely enough to make a pair. */
function isPair(joined: string, earlier: number, later: number): boolean {
  let at = earlier;
  for (let steps = 0; steps < PAIR_DISTANCE_TERMS && at < later; steps++) at = joined.indexOf(' ', at) + 1;
  return earlier < later && at === later;
}

/** BM25, with a boost for terms in the title or a heading, and a proximity bonus for neighbouring query terms. */
export function keywordScore(
  { head, body }: Pick<StoredPassage, 'head' | 'body'>,
  terms: QueryTerm[],
  meanLength: number,
): number {
  const relativeLength = countTerms(body) / meanLength;
  let score = 0;
  let before: { weight: number; places: number[] } = { weight: 0, places: [] };
  for (const term of terms) {
    const { weight, forms } = term;
    // Searching the text is several times as fast as splitting it into terms.
    const places =
      forms.length === 1 ? findAll(body, forms[0] as string) : forms.flatMap((form) => findAll(body, form));
    const count = places.length + (forms.some((form) => findAll(head, form).length > 0) ? HEAD_TERM_COUNT : 0);
    const pairs = places.filter((later) => before.places.some((earlier) => isPair(body, earlier, later))).length;
    const alone = count > 0 ? weight * (presenceScore(terms) + saturate(count, relativeLength)) : 0;
    const together = Math.min(weight, before.weight) * saturate(pairs, relativeLength);
    score += termFactor(term) * (alone + PAIR_WEIGHT * together);
    before = { weight, places };
  }
  return score;
}

/** A whole document's BM25 score, and its number of passages. */
export interface PageMatch {
  score: number;
  passages: number;
}

/**
 * Blends each passage's keyword score with its page's. The longer the page, the more it
 * counts: a page of one passage says nothing that the passage does not.
 */
export function blendWithPages(candidates: Ranked[], pageOf: (id: number) => PageMatch): Ranked[] {
  const bestPassage = Math.max(...candidates.map(({ score }) => score)) || 1;
  const bestPage = Math.max(...candidates.map(({ id }) => pageOf(id).score)) || 1;
  return candidates.map((one) => {
    const { score, passages } = pageOf(one.id);
    const share = MAX_PAGE_SHARE * (1 - 1 / passages);
    return { ...one, score: ((1 - share) * one.score) / bestPassage + (share * score) / bestPage };
  });
}

/**
 * The weight of vector similarity in the hybrid score. With a weak model, equal weights rank worse than keywords alone, so
 * a random model gets almost none, a small static model about a third, and the best models more than half.
 */
export const vectorShare = (strength: number) => Math.min(0.6, Math.max(0.02, strength - 0.15));

export interface Vectors {
  query: Float32Array;
  /** By hash. A passage that is still being embedded has none. */
  passages: Map<string, Float32Array>;
  share: number;
}

/** Hybrid ranking with pseudo-relevance feedback: ranks again with the query vector moved towards the top passages. */
export function rank(candidates: Ranked[], vectors?: Vectors): Ranked[] {
  const first = fuse(candidates, vectors);
  if (!vectors) return first;
  const feedback = first.slice(0, FEEDBACK_PASSAGES).flatMap(({ hash }) => vectors.passages.get(hash) ?? []);
  const query = vectors.query.map((value, i) =>
    feedback.reduce((sum, vector) => sum + (vector[i] ?? 0) / FEEDBACK_PASSAGES, value),
  );
  return fuse(candidates, { ...vectors, query });
}

/** Blends keyword scores and similarities, each scaled to the range of the candidates. */
function fuse(candidates: Ranked[], vectors?: Vectors): Ranked[] {
  const { share = 0, query = new Float32Array(), passages = new Map<string, Float32Array>() } = vectors ?? {};
  const similarities = new Map([...passages].map(([hash, vector]) => [hash, dot(query, vector)]));
  const best = Math.max(...candidates.map(({ score }) => score)) || 1;
  const [low, high] = [Math.min(...similarities.values()), Math.max(...similarities.values())];
  return candidates
    .map((candidate) => {
      const similarity = similarities.get(candidate.hash);
      const byKeyword = candidate.score / best;
      const byVector = similarity === undefined || high === low ? byKeyword : (similarity - low) / (high - low);
      return { ...candidate, score: (1 - share) * byKeyword + share * byVector };
    })
    .sort((a, b) => b.score - a.score || a.id - b.id);
}

const HALF_LIFE_MS = 30 * DAY;
/** Multiplies the score of a document outside the period, which can then still win if nothing else matches. */
const OUT_OF_PERIOD_FACTOR = 0.5;

/** Reranks in favour of documents in the period, or of recent ones if it has no start. */
export function boostByDate({ from, to = Number.POSITIVE_INFINITY }: Period, ranked: Ranked[]): Ranked[] {
  const newest = Math.max(...ranked.filter(({ score }) => score > OUT_OF_PERIOD_FACTOR).map(({ date }) => date));
  // Falls quickly at first, which tells this week's notes from last week's, and then slowly.
  const recency = (date: number) => 1 / (1 + Math.sqrt(Math.max(0, newest - date) / HALF_LIFE_MS));
  const timeliness = (date: number) => (from === undefined ? recency(date) : Number(date >= from && date <= to));
  return ranked
    .map((one) => ({
      ...one,
      score: one.score * (OUT_OF_PERIOD_FACTOR + (1 - OUT_OF_PERIOD_FACTOR) * timeliness(one.date)),
    }))
    .sort((a, b) => b.score - a.score);
}
