import type { Database } from '../../infra/storage/database.ts';
import { cachePerRevision, type IndexMetadata } from '../index/metadata.ts';
import type { SearchOptions } from '../types.ts';
import type { VectorSearch } from '../vectors/vector-search.ts';
import { createCandidates } from './candidates.ts';
import { createHiddenFinder } from './hidden.ts';
import { parseQuery, type Query } from './query.ts';
import { boostByDate, keywordScore, type Ranked, rank, vectorShare } from './rank.ts';
import { readVocabulary } from './vocabulary.ts';

export interface Retrieval {
  query: Query;
  /** Best first. */
  ranked: Ranked[];
  usedVectors: boolean;
}

interface RetrievalOptions extends SearchOptions {
  hiddenFolders: string[];
  useVectors?: boolean;
}

const KEYWORD_CANDIDATES = 50;
const VECTOR_CANDIDATES = 25;
/** The most that the conversation's context adds to a score. Tuned on half of MT-RAG, for the `follow-ups` suite. */
const CONTEXT_BONUS = 0.5;
const VECTOR_BOOST = 1.25;

/** Gathers candidates from FTS5 and the vector index, and scores each of them both ways. */
export function createRetriever(db: Database, metadata: IndexMetadata, vectorSearch: VectorSearch) {
  const candidates = createCandidates(db);
  const findHidden = createHiddenFinder(db, metadata);
  const currentVocabulary = cachePerRevision(metadata, () => readVocabulary(db));

  return async (text: string, options: RetrievalOptions): Promise<Retrieval> => {
    const { limit = 5, context = '', period, favourVectors, hiddenFolders, useVectors = true } = options;
    const matches = useVectors
      ? await vectorSearch.searchByVector(text, Math.max(VECTOR_CANDIDATES, limit), findHidden(hiddenFolders).hashes)
      : undefined;
    // One transaction, so that the access filter and the search see the same snapshot of the index.
    const { vocabulary, query, earlier, found } = db.transaction(() => {
      const [vocabulary, hidden] = [currentVocabulary(), findHidden(hiddenFolders)];
      const query = parseQuery(text, vocabulary);
      const earlier = parseQuery(context, vocabulary, false).terms.filter(
        ({ forms }) => !query.terms.some((term) => term.forms[0] === forms[0]),
      );
      const ids = [
        ...(period ? candidates.newest(query.terms, period, hidden) : []),
        ...candidates.matching(query.terms, Math.max(KEYWORD_CANDIDATES, limit), hidden),
        ...candidates.withHashes(matches?.nearest ?? [], hidden),
      ];
      return { vocabulary, query, earlier, found: candidates.load(ids) };
    })();
    const [own = [], inContext = []] = [query.terms, earlier].map((terms) =>
      found.map((one) => (terms.length > 0 ? keywordScore(one, terms, vocabulary.meanLength) : 0)),
    );
    // The context multiplies the score and is not added, so after a change of subject the old one cannot win by itself.
    const bestInContext = Math.max(...inContext) || 1;
    const scored = found.map((one, i) => ({
      ...one,
      score: (own[i] ?? 0) * (1 + (CONTEXT_BONUS * (inContext[i] ?? 0)) / bestInContext),
    }));
    const vectors = matches && {
      query: matches.vector,
      passages: await matches.loadVectors(found.map(({ hash }) => hash)),
      share: vectorShare(matches.strength) * (favourVectors ? VECTOR_BOOST : 1),
    };
    const ranked = rank(scored, vectors);
    return {
      query,
      ranked: (period ? boostByDate(period, ranked) : ranked).slice(0, limit),
      usedVectors: Boolean(matches),
    };
  };
}
