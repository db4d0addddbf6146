import { setImmediate } from 'node:timers/promises';
import PQueue from 'p-queue';
import { singleFlight } from '../infra/async/single-flight.ts';
import type { Clock } from '../infra/clock.ts';
import type { Log } from '../infra/log.ts';
import type { TaskOptions } from '../infra/progress.ts';
import type { Database } from '../infra/storage/database.ts';
import type { EmbedderSource } from '../models/embeddings/choose.ts';
import type { Reranker } from '../models/rerank.ts';
import type { Connector } from './connector.ts';
import { createDocuments } from './index/documents.ts';
import { createIndexMetadata } from './index/metadata.ts';
import { syncText as syncDocuments } from './index/sync-text.ts';
import { findAnswer } from './search/answer.ts';
import type { Ranked } from './search/rank.ts';
import { findRelated } from './search/related.ts';
import { createRetriever } from './search/retrieve.ts';
import type { Knowledge, Passage, SearchOptions } from './types.ts';
import { localVectorStore } from './vectors/local-store.ts';
import type { VectorStore } from './vectors/store.ts';
import { createVectorSearch } from './vectors/vector-search.ts';

export interface KnowledgeOptions {
  db: Database;
  clock: Clock;
  log: Log;
  connector: Connector;
  dataDir: string;
  embedders: EmbedderSource[];
  rerank?: Reranker;
  /** Opens a vector store that replicas share. By default, vectors are kept in SQLite. */
  sharedVectors?(model: string, dimensions: number): VectorStore;
  /** The folders that a channel, given by its id and name, may not see. */
  hiddenFolders(channel: string[]): string[];
}

export function createKnowledge({
  db,
  clock,
  log,
  connector,
  dataDir,
  embedders,
  sharedVectors,
  hiddenFolders,
}: KnowledgeOptions): Knowledge {
  const metadata = createIndexMetadata(db);
  const documents = createDocuments(db, metadata);
  const openStore = sharedVectors ?? ((model: string) => localVectorStore(db, metadata, dataDir, model));
  const vectorSearch = createVectorSearch({ db, metadata, clock, log, sources: embedders, openStore });
  const retriever = createRetriever(db, metadata, vectorSearch);

  const searchQueue = new PQueue({ concurrency: 1 });
  let firstTextSync: Promise<unknown> | undefined;
  let latestTextSync: Promise<unknown> | undefined;

  const syncText = singleFlight((options: TaskOptions = {}) => {
    const run = syncDocuments({ connector, index: documents, log }, options);
    latestTextSync = run.catch(() => undefined);
    firstTextSync ??= latestTextSync;
    return run;
  });

  const syncVectors = singleFlight(async (options: TaskOptions = {}) => {
    await latestTextSync;
    return vectorSearch.sync(options);
  });

  async function retrieve(text: string, options: SearchOptions) {
    await firstTextSync;
    // Start one search per event loop turn, so that a burst of questions does not delay acknowledgements.
    await searchQueue.add(() => setImmediate());
    return retriever(text, { ...options, hiddenFolders: hiddenFolders(options.channel ?? []) });
  }

  function toPassage({ location, title, headings, text, score, page, url, date }: Ranked): Passage {
    const documentUrl = url ?? connector.link(location);
    const link = documentUrl && page ? `${documentUrl}#page=${page}` : documentUrl;
    return { location, title, headings: JSON.parse(headings), text, score, page: page ?? undefined, url: link, date };
  }

  return {
    syncText,
    syncVectors,
    sync: async (options) => ({ ...(await syncText(options)), ...(await syncVectors(options)) }),
    search: async (text, options = {}) => (await retrieve(text, options)).ranked.map(toPassage),

    read: async () => [],

    async related(headline, { channel = [] } = {}) {
      const match = findRelated(
        await retriever(headline, { limit: 3, hiddenFolders: hiddenFolders(channel), useVectors: false }),
      );
      return match && toPassage(match);
    },

    async lookUp(question, options = {}) {
      const retrieval = await retrieve(question, options);
      const passages = retrieval.ranked.map(toPassage);
      const answer = findAnswer(retrieval);
      const quote = answer && { text: answer.text, passage: passages[answer.rank] as Passage };
      return {
        passages,
        excerpts: options.maxChars ? passages : [],
        related: [],
        usedVectors: retrieval.usedVectors,
        quote,
      };
    },
  };
}
