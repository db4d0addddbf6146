import { setImmediate } from 'node:timers/promises';
import PQueue from 'p-queue';
import type { Restriction } from '../access/restrictions.ts';
import { createVisibility } from '../access/visibility.ts';
import { settlesWithin } from '../infra/async/settles-within.ts';
import { singleFlight } from '../infra/async/single-flight.ts';
import { type Clock, SECOND, systemClock } from '../infra/clock.ts';
import type { Log } from '../infra/log.ts';
import type { TaskOptions } from '../infra/progress.ts';
import type { Database } from '../infra/storage/database.ts';
import type { EmbedderSource } from '../models/embeddings/choose.ts';
import type { Reranker } from '../models/rerank.ts';
import type { Connector } from './connector.ts';
import { withArchives } from './index/archives.ts';
import { createDocuments } from './index/documents.ts';
import { trackFirstSync } from './index/first-sync.ts';
import { createIndexMetadata } from './index/metadata.ts';
import { addReports, sumReports } from './index/report.ts';
import { createScans } from './index/scans.ts';
import { syncText as syncDocuments } from './index/sync-text.ts';
import { findAnswer } from './search/answer.ts';
import { findClosestPages } from './search/closest.ts';
import { type RankedExcerpt, selectExcerpts } from './search/excerpts.ts';
import { createGuard } from './search/hidden.ts';
import { createOutline } from './search/outline.ts';
import { createPassages } from './search/passages.ts';
import type { Ranked } from './search/rank.ts';
import { readSection } from './search/read.ts';
import { findRelated } from './search/related.ts';
import { createRetriever } from './search/retrieve.ts';
import { createSourceSync, dropOtherSources, type Source } from './sources/sources.ts';
import type { Excerpt, Knowledge, Passage, SearchOptions, SyncOptions, TextReport } from './types.ts';
import { localVectorStore } from './vectors/local-store.ts';
import type { VectorStore } from './vectors/store.ts';
import { createVectorSearch } from './vectors/vector-search.ts';

export interface KnowledgeOptions {
  db: Database;
  clock: Clock;
  log: Log;
  /** The connector of CORPUS_DIR. */
  connector: Connector;
  restrictions?: Restriction[];
  sources?: Source[];
  /** Hides tokens in a source's error. */
  mask?(text: string): string;
  dataDir: string;
  embedders: EmbedderSource[];
  rerank?: Reranker;
  /** Opens a vector store that replicas share. By default, vectors are kept in SQLite. */
  sharedVectors?(model: string, dimensions: number): VectorStore;
}

const DEFAULT_LIMIT = 5;
/** While text is being indexed, the new passages are embedded after each pause of this length. */
const EMBED_PAUSE_MS = SECOND / 2;
const CORPUS = { id: '', name: 'corpus' };

export function createKnowledge({
  db,
  clock,
  log,
  connector: corpus,
  restrictions = [],
  sources: configured = [],
  mask = (text) => text,
  dataDir,
  embedders,
  rerank,
  sharedVectors,
}: KnowledgeOptions): Knowledge {
  const connector = withArchives(corpus);
  const scans = createScans(db, CORPUS.id, connector);
  const metadata = createIndexMetadata(db);
  const documents = createDocuments(db, metadata, CORPUS.id);
  const sourceDeps = { db, metadata, dataDir, clock, log, mask };
  const sources = configured.map((source) => createSourceSync(source, sourceDeps));
  const guard = createGuard(db, metadata, createVisibility([CORPUS, ...configured], restrictions));
  const openStore = sharedVectors ?? ((model: string) => localVectorStore({ db, metadata, clock, dataDir }, model));
  const vectorSearch = createVectorSearch({ db, metadata, clock, log, sources: embedders, openStore });
  const passages = createPassages(db);
  const retriever = createRetriever(db, metadata, passages, vectorSearch, guard, rerank);

  const searchQueue = new PQueue({ concurrency: 1 });
  const [textSyncs, vectorSyncs] = [new PQueue({ concurrency: 1 }), new PQueue({ concurrency: 1 })];
  const firstSync = trackFirstSync();

  const queueTextSync = (options: SyncOptions) =>
    firstSync.track(
      textSyncs.add(() => syncDocuments({ connector, index: documents, metadata, scans, clock, log }, options)),
    );
  const syncAllText = singleFlight(queueTextSync);
  const syncText = (options: SyncOptions = {}) => (options.paths ? queueTextSync(options) : syncAllText(options));

  // A call never joins a run under way, which may have begun before the latest text was written.
  const syncVectors = (options: TaskOptions = {}) => vectorSyncs.add(() => vectorSearch.sync(options));

  const syncScans = singleFlight((options: TaskOptions = {}) => scans.sync(options));

  async function syncCorpus(options: SyncOptions): Promise<TextReport> {
    const report = await syncText(options);
    const hasScans = options.isThorough && (await syncScans(options));
    return hasScans ? addReports(report, await syncText({ ...options, isThorough: false })) : report;
  }

  /** Embeds passages as they come, while the worker thread parses further ones. Resolves once `text` has. */
  async function embedWhile(text: Promise<unknown>, { signal, onProgress }: TaskOptions): Promise<void> {
    let embedded = metadata.revision();
    // The model and the graph are loaded while the folder is walked.
    await syncVectors({ signal, onProgress }).catch(() => undefined);
    while (!(await settlesWithin(text, EMBED_PAUSE_MS, systemClock))) {
      if (embedded === metadata.revision()) continue;
      embedded = metadata.revision();
      // It rejects only when aborted, which the text's sync reports too.
      await syncVectors({ signal }).catch(() => undefined);
    }
  }

  async function sync(options: SyncOptions = {}) {
    const due = sources.filter(({ source }) => source.isLocal || options.isThorough);
    const others = Promise.all(due.map((one) => one.sync({ ...options, readsScans: options.isThorough })));
    const own = syncCorpus(options);
    // The other sources are finished even if CORPUS_DIR fails.
    const text = Promise.allSettled([own, others]);
    await embedWhile(text, options);
    const report = sumReports([await own, ...(await others)]);
    return { ...report, ...(await syncVectors(options)), sources: sources.map(({ status }) => status()) };
  }

  async function retrieve(text: string, options: SearchOptions) {
    await firstSync.waitBriefly();
    // Start one search per event loop turn, so that a burst of questions does not delay acknowledgements.
    await searchQueue.add(() => setImmediate());
    const isIndexing = firstSync.isRunning() || sources.some((one) => one.isIndexing());
    return { ...(await retriever(text, options)), isIndexing };
  }

  async function searchForAnswer(question: string, options: SearchOptions) {
    const retrieval = await retrieve(question, options);
    const outline = createOutline(passages, question);
    return { retrieval, outline, answer: findAnswer(question, retrieval, outline) };
  }

  function toPassage(ranked: Ranked): Passage {
    const { source, location, title, headings, text, score, page, url, date } = ranked;
    const documentUrl = url ?? (source === CORPUS.id ? connector.link?.(location) : undefined);
    const link = documentUrl && page ? `${documentUrl}#page=${page}` : documentUrl;
    return {
      location,
      title,
      headings,
      text,
      score,
      page: page ?? undefined,
      url: link,
      date,
      ...(guard.isRestricted(ranked) && { isRestricted: true }),
    };
  }

  const toExcerpt = (excerpt: RankedExcerpt): Excerpt => ({ ...toPassage(excerpt), omitted: excerpt.omitted });

  return {
    sources,
    dropRemovedSources: () =>
      dropOtherSources(
        [CORPUS, ...configured].map(({ id }) => id),
        sourceDeps,
      ),
    purge: () =>
      void db.exec(`DELETE FROM vectors WHERE hash NOT IN (SELECT hash FROM passages);
        INSERT INTO passage_terms (passage_terms) VALUES ('optimize')`),
    seesRestricted: guard.seesRestricted,
    restrictedChannels: guard.restrictedChannels,
    watch: (options) => connector.watch?.(options),
    syncText,
    syncVectors,
    syncScans,
    sync,
    search: async (text, options = {}) =>
      (await retrieve(text, options)).ranked.slice(0, options.limit ?? DEFAULT_LIMIT).map(toPassage),

    async read(location, { section, maxChars, ...viewer }) {
      await firstSync.waitBriefly();
      const found = passages.ofDocument(location);
      const hidden = guard.hiddenFrom(viewer).documents;
      return readSection(
        found.filter(({ document }) => !hidden.has(document)),
        section,
        maxChars,
      ).map(toExcerpt);
    },

    async related(headline, options = {}) {
      const match = findRelated(await retriever(headline, { ...options, keywordsOnly: true }));
      return match && toPassage(match);
    },

    async lookUp(question, options = {}) {
      const { limit = DEFAULT_LIMIT, maxChars } = options;
      const early = await searchForAnswer(question, options);
      // The answer may be in a file that is read in a moment, and without it the question would go to the web.
      const isTooEarly = !early.answer && (await firstSync.waitLonger());
      const { retrieval, outline, answer } = isTooEarly ? await searchForAnswer(question, options) : early;
      const { ranked, usedVectors, isIndexing } = retrieval;
      return {
        passages: ranked.slice(0, limit).map(toPassage),
        excerpts: maxChars ? selectExcerpts(retrieval, outline, maxChars).map(toExcerpt) : [],
        related: findClosestPages(retrieval, answer?.passage)
          .map(toPassage)
          .map(({ title, location, url }) => ({ title, location, url })),
        usedVectors,
        ...(isIndexing && { isIndexing }),
        quote: answer && { ...answer, passage: toPassage(answer.passage) },
      };
    },
  };
}
