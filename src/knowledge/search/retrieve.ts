import type { Database } from '../../infra/database.ts';
import { type Facts, perRevision } from '../index/facts.ts';
import type { Semantic } from '../vectors/semantic.ts';
import { createCandidates } from './candidates.ts';
import { createHider } from './hidden.ts';
import { parseQuery, type Query } from './query.ts';
import { keywordScore, type Ranked, rank, vectorShare } from './rank.ts';
import { readVocabulary } from './vocabulary.ts';

export interface Retrieval {
  query: Query;
  /** Best first. */
  ranked: Ranked[];
  usedVectors: boolean;
}

const BY_KEYWORD = 100;
const BY_VECTOR = 40;

/** Gathers candidates from FTS5 and the vector index, and scores each of them both ways. */
export function createRetriever(db: Database, facts: Facts, semantic: Semantic) {
  const candidates = createCandidates(db);
  const hide = createHider(db, facts);
  const currentVocabulary = perRevision(facts, () => readVocabulary(db));

  return async (text: string, limit: number, hiddenFolders: string[], useVectors = true): Promise<Retrieval> => {
    const meaning = useVectors ? await semantic.understand(text) : undefined;
    const near = (await meaning?.nearest(Math.max(BY_VECTOR, limit), hide(hiddenFolders).hashes)) ?? [];
    // One transaction, so that what is hidden is judged by the same state of the index that is read.
    const { vocabulary, query, found } = db.transaction(() => {
      const [vocabulary, hidden] = [currentVocabulary(), hide(hiddenFolders)];
      const query = parseQuery(text, vocabulary);
      const ids = [
        ...candidates.matching(query.terms, Math.max(BY_KEYWORD, limit), hidden),
        ...candidates.withHashes(near, hidden),
      ];
      return { vocabulary, query, found: candidates.load(ids) };
    })();
    const scored = found.map((candidate) => ({
      ...candidate,
      score: keywordScore(candidate, query.terms, vocabulary.meanLength),
    }));
    const vectors = meaning && {
      query: meaning.vector,
      passages: await meaning.vectorsOf(found.map(({ hash }) => hash)),
      share: vectorShare(meaning.strength),
    };
    return { query, ranked: rank(scored, vectors).slice(0, limit), usedVectors: Boolean(meaning) };
  };
}
