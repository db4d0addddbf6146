import type { Database } from '../../infra/storage/database.ts';
import { MAX_RERANK_TEXTS, type Reranker } from '../../models/rerank.ts';
import { cachePerRevision, type IndexMetadata } from '../index/metadata.ts';
import { embeddingText } from '../index/prepare.ts';
import type { SearchOptions } from '../types.ts';
import type { VectorSearch } from '../vectors/vector-search.ts';
import type { Guard } from './hidden.ts';
import { matchTerms } from './matches.ts';
import type { Passages } from './passages.ts';
import { readPostings } from './postings.ts';
import { parseQuery, type Query, type QueryTerm } from './query.ts';
import { blendWithPages, boostByDate, keywordScore, type Ranked, rank, vectorShare } from './rank.ts';
import { readVocabulary } from './vocabulary.ts';

export interface Retrieval {
  query: Query;
  /** Every candidate, best first. */
  ranked: Ranked[];
  usedVectors: boolean;
  /** Whether the documents' dates affected the order. */
  usedDates: boolean;
}

interface RetrievalOptions extends SearchOptions {
  /** Calls no embedding or rerank model. */
  keywordsOnly?: boolean;
}

const KEYWORD_CANDIDATES = 50;
const VECTOR_CANDIDATES = 25;
/** The most that the conversation's context adds to a score. Tuned on half of MT-RAG, for the `follow-ups` suite. */
const CONTEXT_BONUS = 0.5;
const VECTOR_BOOST = 1.25;

/** Reorders the best passages as the reranker says. Each takes the score of its new place, since only the order is known. */
async function applyReranker(rerank: Reranker, query: string, ranked: Ranked[]): Promise<Ranked[]> {
  const top = ranked.slice(0, MAX_RERANK_TEXTS);
  if (top.length < 2) return ranked;
  const order = await rerank(
    query,
    top.map((one) => embeddingText(one.title, one)),
  );
  return ranked.map((one, place) => ({ ...(top[order?.[place] ?? place] ?? one), score: one.score }));
}

/** Gathers candidates from the keyword and vector indexes, and scores each of them both ways and by its page. */
export function createRetriever(
  db: Database,
  metadata: IndexMetadata,
  passages: Passages,
  vectorSearch: VectorSearch,
  guard: Guard,
  rerank?: Reranker,
) {
  const currentPostings = cachePerRevision(metadata, () => readPostings(db));
  const currentVocabulary = cachePerRevision(metadata, () => readVocabulary(db));

  return async (text: string, options: RetrievalOptions): Promise<Retrieval> => {
    const { limit = 0, context = '', period, favourVectors, keywordsOnly } = options;
    const matches = !keywordsOnly
      ? await vectorSearch.searchByVector(text, Math.max(VECTOR_CANDIDATES, limit), guard.hiddenFrom(options).hashes)
      : undefined;
    // One transaction, so that the access filter and the search see the same snapshot of the index.
    const { vocabulary, query, earlier, found, pageOf } = db.transaction(() => {
      const [vocabulary, hidden] = [currentVocabulary(), guard.hiddenFrom(options)];
      const query = parseQuery(text, vocabulary);
      const earlier = parseQuery(context, vocabulary, false).terms.filter(
        ({ forms }) => !query.terms.some((term) => term.forms[0] === forms[0]),
      );
      const { best, newest, pageOf } = matchTerms(currentPostings(), query.terms, hidden.documents);
      const ids = [
        ...(period ? newest(period) : []),
        ...best(Math.max(KEYWORD_CANDIDATES, limit)),
        ...passages.withHashes(matches?.nearest ?? [], hidden),
      ];
      return { vocabulary, query, earlier, pageOf, found: passages.load(ids) };
    })();
    const scoreBy = (terms: QueryTerm[]) =>
      found.map((one) => ({ ...one, score: terms.length > 0 ? keywordScore(one, terms, vocabulary.meanLength) : 0 }));
    const inContext = scoreBy(earlier).map(({ score }) => score);
    // The context multiplies the score and is not added, so after a change of subject the old one cannot win by itself.
    const bestInContext = Math.max(...inContext) || 1;
    const scored = blendWithPages(scoreBy(query.terms), pageOf).map((one, i) => ({
      ...one,
      score: one.score * (1 + (CONTEXT_BONUS * (inContext[i] ?? 0)) / bestInContext),
    }));
    const vectors = matches && {
      query: matches.vector,
      passages: await matches.loadVectors(found.map(({ hash }) => hash)),
      share: vectorShare(matches.strength) * (favourVectors ? VECTOR_BOOST : 1),
    };
    const hybrid = rank(scored, vectors);
    const ranked = rerank && !keywordsOnly ? await applyReranker(rerank, text, hybrid) : hybrid;
    return {
      query,
      ranked: period ? boostByDate(period, ranked) : ranked,
      usedVectors: Boolean(matches),
      usedDates: Boolean(period),
    };
  };
}
