import type { Clock } from '../infra/clock.ts';
import type { Database } from '../infra/database.ts';
import { createDocuments } from './index/documents.ts';
import { createFacts, perRevision } from './index/facts.ts';
import { syncText } from './index/sync-text.ts';
import { createCandidates } from './search/candidates.ts';
import { parseQuery } from './search/query.ts';
import { coverage, quoteFrom } from './search/quote.ts';
import { fuse, keywordScore, type Ranked } from './search/rank.ts';
import { readVocabulary } from './search/vocabulary.ts';
import type { IndexReport, Knowledge, Passage, SearchOptions } from './types.ts';
import type { EmbedderSource } from './vectors/choose.ts';
import { localVectorStore } from './vectors/local-store.ts';
import { createSemantic } from './vectors/semantic.ts';

export interface KnowledgeOptions {
  db: Database;
  clock: Clock;
  corpusDir: string;
  dataDir: string;
  embedders: EmbedderSource[];
}

export function createKnowledge({ db, clock, corpusDir, dataDir, embedders }: KnowledgeOptions): Knowledge {
  const facts = createFacts(db);
  const documents = createDocuments(db, facts);
  const candidates = createCandidates(db);
  const vocabulary = perRevision(facts, () => readVocabulary(db));
  const openStore = (model: string) => localVectorStore(db, facts, dataDir, model);
  const semantic = createSemantic({ db, facts, clock, sources: embedders, openStore });

  let running: Promise<IndexReport> | undefined;
  let firstText: Promise<unknown> | undefined;

  async function retrieve(text: string, { limit = 5 }: SearchOptions) {
    await firstText;
    const meaning = await semantic.understand(text);
    const query = parseQuery(text, vocabulary());
    const near = (await meaning?.nearest(50, new Set())) ?? [];
    const found = candidates.load([
      ...candidates.matching(query, Math.max(100, limit)),
      ...candidates.withHashes(near),
    ]);
    const similarities = (await meaning?.similarities(found.map(({ hash }) => hash))) ?? new Map();
    const keyword = found.map((candidate) => keywordScore(candidate, query, vocabulary().meanLength));
    return {
      query,
      usedVectors: Boolean(meaning),
      ranked: fuse(found, keyword, similarities, meaning ? 0.2 : 0).slice(0, limit),
    };
  }

  return {
    sync(options = {}) {
      running ??= (async () => {
        const text = syncText(corpusDir, documents, options);
        firstText ??= text.catch(() => undefined);
        return { ...(await text), ...(await semantic.sync(options)) };
      })().finally(() => {
        running = undefined;
      });
      return running;
    },

    search: async (text, options = {}) => (await retrieve(text, options)).ranked.map(toPassage),

    async lookUp(question, options = {}) {
      const { query, ranked, usedVectors } = await retrieve(question, options);
      const passages = ranked.map(toPassage);
      const [best, passage] = [ranked[0], passages[0]];
      if (!best || !passage || coverage(query, new Set(`${best.head} ${best.body}`.split(' '))) < 0.55)
        return { passages, usedVectors };
      return { passages, usedVectors, quote: { text: quoteFrom(best.text, query, best.language), passage } };
    },
  };
}

function toPassage({ location, title, headings, text, score, page, url, date }: Ranked): Passage {
  return {
    location,
    title,
    headings: JSON.parse(headings),
    text,
    score,
    page: page ?? undefined,
    url: url ?? undefined,
    date,
  };
}
