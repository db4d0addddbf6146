import type { Period } from '../types.ts';
import type { DocumentStats, Postings } from './postings.ts';
import type { QueryTerm } from './query.ts';
import { type PageMatch, presenceScore, saturate, termFactor } from './rank.ts';

/** A page repeats its subject more often than a passage does. Tuned on the training queries of the `pages` suite. */
const PAGE_K1 = 4;
const PAGE_B = 0.5;
/** What a page earns by having a term at all, as in BM25+. */
const PAGE_PRESENCE = 0.15;
const NEWEST_CANDIDATES = 30;
/** A recent passage is a candidate only with this share of the best score, so that one common word is not enough. */
const MIN_NEWEST_SCORE = 0.25;

/**
 * Scores every passage and page that holds a query term with BM25, leaving out the `hidden` documents. No term is
 * dropped, however common. A passage's score is an estimate for choosing candidates: it is taken to have the mean
 * length of its document's passages.
 */
export function matchTerms(
  { documents, documentAt, firstId, occurrences }: Postings,
  terms: QueryTerm[],
  hidden: Set<number>,
) {
  const total = (column: 'terms' | 'passages') => documents.reduce((sum, document) => sum + document[column], 0);
  const [pageLength, passageLength] = [total('terms') / documents.length, total('terms') / total('passages')];
  const documentOf = (slot: number) => documents[documentAt[slot] as number] as DocumentStats;
  const scores = new Float32Array(documentAt.length);
  const counts = new Uint32Array(documentAt.length);
  const matched: number[] = [];
  const pages = new Map<number, PageMatch>();

  for (const term of terms) {
    const holders: number[] = [];
    for (const form of term.forms)
      for (const slot of occurrences(form)) if ((counts[slot] as number)++ === 0) holders.push(slot);
    const pageCounts = new Map<DocumentStats, number>();
    const weight = term.weight * termFactor(term);
    for (const slot of holders) {
      const [document, count] = [documentOf(slot), counts[slot] as number];
      counts[slot] = 0;
      pageCounts.set(document, (pageCounts.get(document) ?? 0) + count);
      if (scores[slot] === 0 && !hidden.has(document.id)) matched.push(slot);
      (scores[slot] as number) +=
        weight * (presenceScore(terms) + saturate(count, document.terms / document.passages / passageLength));
    }
    const pageWeight = termFactor(term) * Math.log((documents.length + 1) / (pageCounts.size + 0.5));
    for (const [{ id, passages, terms: length }, count] of pageCounts)
      pages.set(id, {
        passages,
        score:
          (pages.get(id)?.score ?? 0) +
          pageWeight * (PAGE_PRESENCE + saturate(count, length / pageLength, PAGE_K1, PAGE_B)),
      });
  }

  const scoreOf = (slot: number) => scores[slot] as number;
  const ascending = Float32Array.from(matched.map(scoreOf)).sort();
  const reaching = (score = 0) => matched.filter((slot) => scoreOf(slot) >= score);
  const toIds = (slots: number[], limit: number) => slots.slice(0, limit).map((slot) => slot + firstId);
  return {
    /** By document id. */
    pages,
    /** The ids of the best passages. */
    best: (limit: number) =>
      toIds(
        reaching(ascending.at(-limit)).sort((a, b) => scoreOf(b) - scoreOf(a) || a - b),
        limit,
      ),
    /** The ids of the newest matches up to the period's end. BM25 alone may miss one week among years of similar notes. */
    newest: ({ to = Number.POSITIVE_INFINITY }: Period) =>
      toIds(
        reaching(MIN_NEWEST_SCORE * (ascending.at(-1) ?? 0))
          .filter((slot) => documentOf(slot).date <= to)
          .sort((a, b) => documentOf(b).date - documentOf(a).date || scoreOf(b) - scoreOf(a)),
        NEWEST_CANDIDATES,
      ),
  };
}
