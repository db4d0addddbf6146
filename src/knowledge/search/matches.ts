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

/** Counts the occurrences of a term by passage and by page, in arrays that are used again for the next term. */
function createCounter({ documents, documentAt, occurrences }: Postings) {
  const [inPassage, inPage] = [new Uint32Array(documentAt.length), new Uint32Array(documents.length)];
  let slots: number[] = [];
  return ({ forms }: QueryTerm) => {
    for (const slot of slots) inPassage[slot] = 0;
    slots = [];
    inPage.fill(0);
    for (const form of forms) {
      const found = occurrences(form);
      // This loop runs up to a million times for one question, and an iterator would make it several times slower.
      for (let i = 0; i < found.length; i++) {
        const slot = found[i] as number;
        if ((inPassage[slot] as number)++ === 0) slots.push(slot);
        (inPage[documentAt[slot] as number] as number)++;
      }
    }
    return { slots, inPassage, inPage };
  };
}

/** The `limit` slots with the highest scores, best first, without sorting all of them. */
function selectBest(slots: number[], scores: Float32Array, limit: number): number[] {
  const trim = (some: number[]) =>
    some.sort((a, b) => (scores[b] as number) - (scores[a] as number) || a - b).slice(0, limit);
  let kept: number[] = [];
  let floor = 0;
  for (const slot of slots) {
    if ((scores[slot] as number) <= floor || kept.push(slot) < 2 * limit) continue;
    kept = trim(kept);
    floor = scores[kept.at(-1) as number] as number;
  }
  return trim(kept);
}

/**
 * Scores every passage and page that holds a query term with BM25, leaving out the `hidden` documents. No term is
 * dropped, however common. A passage's score is an estimate for choosing candidates: it is taken to have the mean
 * length of its document's passages.
 */
export function matchTerms(postings: Postings, terms: QueryTerm[], hidden: Set<number>) {
  const { documents, documentAt, firstId } = postings;
  const total = (column: 'terms' | 'passages') => documents.reduce((sum, document) => sum + document[column], 0);
  const [pageLength, passageLength] = [total('terms') / documents.length, total('terms') / total('passages')];
  const lengths = documents.map((document) => document.terms / document.passages / passageLength);
  const isVisible = documents.map(({ id }) => !hidden.has(id));
  const countOccurrences = createCounter(postings);
  const scores = new Float32Array(documentAt.length);
  const pageScores = new Float32Array(documents.length);
  const matched: number[] = [];

  for (const term of terms) {
    const { slots, inPassage, inPage } = countOccurrences(term);
    const [weight, presence] = [term.weight * termFactor(term), presenceScore(terms)];
    for (const slot of slots) {
      const page = documentAt[slot] as number;
      if (!isVisible[page]) continue;
      if (scores[slot] === 0) matched.push(slot);
      (scores[slot] as number) += weight * (presence + saturate(inPassage[slot] as number, lengths[page] as number));
    }
    const holders = inPage.reduce((sum, count) => sum + Math.sign(count), 0);
    const pageWeight = termFactor(term) * Math.log((documents.length + 1) / (holders + 0.5));
    documents.forEach(({ terms: length }, page) => {
      const count = inPage[page];
      if (count)
        (pageScores[page] as number) +=
          pageWeight * (PAGE_PRESENCE + saturate(count, length / pageLength, PAGE_K1, PAGE_B));
    });
  }

  const scoreOf = (slot: number) => scores[slot] as number;
  const dateOf = (slot: number) => (documents[documentAt[slot] as number] as DocumentStats).date;
  const toId = (slot: number) => slot + firstId;
  return {
    /** The match of the page that has the passage with this id. */
    pageOf(id: number): PageMatch {
      const page = documentAt[id - firstId] as number;
      return { score: pageScores[page] ?? 0, passages: documents[page]?.passages ?? 1 };
    },
    /** The ids of the best passages. */
    best: (limit: number) => selectBest(matched, scores, limit).map(toId),
    /** The ids of the newest matches up to the period's end. BM25 alone may miss one week among years of similar notes. */
    newest({ to = Number.POSITIVE_INFINITY }: Period): number[] {
      const floor = MIN_NEWEST_SCORE * matched.reduce((best, slot) => Math.max(best, scoreOf(slot)), 0);
      return matched
        .filter((slot) => scoreOf(slot) >= floor && dateOf(slot) <= to)
        .sort((a, b) => dateOf(b) - dateOf(a) || scoreOf(b) - scoreOf(a))
        .slice(0, NEWEST_CANDIDATES)
        .map(toId);
    },
  };
}
