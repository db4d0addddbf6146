import { setImmediate } from 'node:timers/promises';
import PQueue from 'p-queue';
import { isInside } from '../access/restrictions.ts';
import { singleFlight } from '../infra/async/single-flight.ts';
import type { Clock } from '../infra/clock.ts';
import type { Log } from '../infra/log.ts';
import type { TaskOptions } from '../infra/progress.ts';
import type { Database } from '../infra/storage/database.ts';
import type { EmbedderSource } from '../models/embeddings/choose.ts';
import type { Reranker } from '../models/rerank.ts';
import type { Connector } from './connector.ts';
import { withArchives } from './index/archives.ts';
import { createDocuments } from './index/documents.ts';
import { createIndexMetadata } from './index/metadata.ts';
import { createScans } from './index/scans.ts';
import { syncText as syncDocuments } from './index/sync-text.ts';
import { findAnswer } from './search/answer.ts';
import { findClosestPages } from './search/closest.ts';
import { type RankedExcerpt, selectExcerpts } from './search/excerpts.ts';
import { createOutline } from './search/outline.ts';
import { createPassages } from './search/passages.ts';
import type { Ranked } from './search/rank.ts';
import { readSection } from './search/read.ts';
import { findRelated } from './search/related.ts';
import { createRetriever } from './search/retrieve.ts';
import type { Excerpt, Knowledge, Passage, SearchOptions, SyncOptions } from './types.ts';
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

const DEFAULT_LIMIT = 5;

export function createKnowledge({
  db,
  clock,
  log,
  connector: source,
  dataDir,
  embedders,
  rerank,
  sharedVectors,
  hiddenFolders,
}: KnowledgeOptions): Knowledge {
  const connector = withArchives(source);
  const scans = createScans(db, connector);
  const metadata = createIndexMetadata(db);
  const documents = createDocuments(db, metadata);
  const openStore = sharedVectors ?? ((model: string) => localVectorStore({ db, metadata, clock, dataDir }, model));
  const vectorSearch = createVectorSearch({ db, metadata, clock, log, sources: embedders, openStore });
  const passages = createPassages(db);
  const retriever = createRetriever(db, metadata, passages, vectorSearch, rerank);

  const searchQueue = new PQueue({ concurrency: 1 });
  let firstTextSync: Promise<unknown> | undefined;
  let latestTextSync: Promise<unknown> | undefined;

  const syncText = singleFlight((options: SyncOptions = {}) => {
    const run = syncDocuments({ connector, index: documents, metadata, scans, clock, log }, options);
    latestTextSync = run.catch(() => undefined);
    firstTextSync ??= latestTextSync;
    return run;
  });

  const syncVectors = singleFlight(async (options: TaskOptions = {}) => {
    await latestTextSync;
    return vectorSearch.sync(options);
  });

  const syncScans = singleFlight((options: TaskOptions = {}) => scans.sync(options));

  async function sync(options: SyncOptions = {}) {
    let report = await syncText(options);
    if (options.isThorough && (await syncScans(options))) {
      const { added, changed, ...rest } = await syncText({ ...options, isThorough: false });
      // A document that both runs read counts once.
      const changedOnce = Math.max(report.changed, changed - report.added);
      report = { ...rest, added: report.added + added, changed: changedOnce, removed: report.removed + rest.removed };
    }
    return { ...report, ...(await syncVectors(options)) };
  }

  async function retrieve(text: string, options: SearchOptions) {
    await firstTextSync;
    // Start one search per event loop turn, so that a burst of questions does not delay acknowledgements.
    await searchQueue.add(() => setImmediate());
    return retriever(text, { ...options, hiddenFolders: hiddenFolders(options.channel ?? []) });
  }

  function toPassage({ location, title, headings, text, score, page, url, date }: Ranked): Passage {
    const documentUrl = url ?? connector.link(location);
    const link = documentUrl && page ? `${documentUrl}#page=${page}` : documentUrl;
    return { location, title, headings: headings, text, score, page: page ?? undefined, url: link, date };
  }

  const toExcerpt = (excerpt: RankedExcerpt): Excerpt => ({ ...toPassage(excerpt), omitted: excerpt.omitted });

  return {
    syncText,
    syncVectors,
    syncScans,
    sync,
    search: async (text, options = {}) =>
      (await retrieve(text, options)).ranked.slice(0, options.limit ?? DEFAULT_LIMIT).map(toPassage),

    async read(location, { section, channel = [], maxChars }) {
      await firstTextSync;
      if (isInside(location, hiddenFolders(channel))) return [];
      return readSection(passages.ofDocument(location), section, maxChars).map(toExcerpt);
    },

    async related(headline, { channel = [] } = {}) {
      const match = findRelated(
        await retriever(headline, { hiddenFolders: hiddenFolders(channel), keywordsOnly: true }),
      );
      return match && toPassage(match);
    },

    async lookUp(question, options = {}) {
      const { limit = DEFAULT_LIMIT, maxChars } = options;
      const retrieval = await retrieve(question, options);
      const { ranked, usedVectors } = retrieval;
      const outline = createOutline(passages, question);
      const answer = findAnswer(question, retrieval, outline);
      return {
        passages: ranked.slice(0, limit).map(toPassage),
        excerpts: maxChars ? selectExcerpts(retrieval, outline, maxChars).map(toExcerpt) : [],
        related: findClosestPages(retrieval, answer?.passage)
          .map(toPassage)
          .map(({ title, location, url }) => ({ title, location, url })),
        usedVectors,
        quote: answer && { ...answer, passage: toPassage(answer.passage) },
      };
    },
  };
}
