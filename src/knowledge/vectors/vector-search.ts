import { errorMessage } from '../../errors.ts';
import { createBreakers } from '../../infra/async/breaker.ts';
import { createYielder } from '../../infra/async/yielder.ts';
import { type Clock, DAY, MINUTE, SECOND } from '../../infra/clock.ts';
import type { Log } from '../../infra/log.ts';
import type { TaskOptions } from '../../infra/progress.ts';
import type { Database } from '../../infra/storage/database.ts';
import type { EmbedderSource } from '../../models/embeddings/choose.ts';
import { type Embedder, MAX_BATCH_TEXTS } from '../../models/embeddings/embedder.ts';
import { ModelError } from '../../models/errors.ts';
import type { IndexMetadata } from '../index/metadata.ts';
import { embeddingText } from '../index/prepare.ts';
import type { VectorReport } from '../types.ts';
import type { VectorStore } from './store.ts';
import { probeEmbedder } from './strength.ts';

/** A query's embedding and its nearest passages. */
export interface VectorMatches {
  /** The embedding model's quality from 0 to 1, as measured by `probeEmbedder`. */
  strength: number;
  vector: Float32Array;
  /** The hashes of the nearest texts. */
  nearest: string[];
  loadVectors: VectorStore['get'];
}

export interface VectorSearch {
  sync(options: TaskOptions): Promise<VectorReport>;
  /** Undefined if vectors are not ready, the model fails, or the query has no usable embedding. */
  searchByVector(query: string, limit: number, hidden: Set<string>): Promise<VectorMatches | undefined>;
}

interface VectorSearchDeps {
  db: Database;
  metadata: IndexMetadata;
  clock: Clock;
  log: Log;
  sources: EmbedderSource[];
  openStore(model: string, dimensions: number): VectorStore;
}

interface OpenModel {
  embedder: Embedder;
  strength: number;
  dimensions: number;
  store: VectorStore;
}

const MAX_QUERY_CHARS = 4000;

/** Keeps a vector for every passage. Whatever goes wrong here, keyword search carries on. */
export function createVectorSearch({ db, metadata, clock, log, sources, openStore }: VectorSearchDeps): VectorSearch {
  const selectHashes = db
    .prepare<[string], string>('SELECT hash FROM passages WHERE hash > ? ORDER BY hash LIMIT 2000')
    .pluck();
  const selectText = db.prepare<[string], { location: string; title: string; headings: string; text: string }>(
    'SELECT location, title, headings, text FROM passages JOIN documents ON documents.id = document WHERE passages.hash = ?',
  );
  const yieldIfDue = createYielder();
  const breakers = createBreakers();

  let model: OpenModel | undefined;
  let syncedRevision: number | undefined;
  let syncedAt = 0;
  /** A notice for each passage that the model refused in the latest sync. */
  const refusals = new Set<string>();
  let failure: { reason: string; count: number; retryAt: number } | undefined;

  async function openModel(options: TaskOptions): Promise<OpenModel | undefined> {
    for (const source of sources) {
      try {
        const embedder = await source(options);
        if (!metadata.get(embedder.name))
          metadata.set(embedder.name, JSON.stringify(await probeEmbedder(embedder, options.signal)));
        const { strength, width: dimensions } = JSON.parse(metadata.get(embedder.name) ?? '');
        return { embedder, strength, dimensions, store: openStore(`${embedder.name} × ${dimensions}`, dimensions) };
      } catch (error) {
        if (source === sources.at(-1) || !(error instanceof ModelError) || error.retryable) throw error;
      }
    }
  }

  /** A server may swap the model behind a name. Old and new vectors cannot be compared, so everything is re-embedded. */
  function checkDimensions({ embedder, dimensions }: OpenModel, vectors: (Float32Array | undefined)[]): void {
    if (vectors.every((vector) => !vector || vector.length === dimensions)) return;
    metadata.set(embedder.name, '');
    model = syncedRevision = undefined;
    throw new ModelError(`${embedder.name} has become another model, so the documents will be embedded again.`, {
      code: 'malformed',
      retryable: true,
    });
  }

  async function embedMissing(current: OpenModel, { signal, onProgress }: TaskOptions) {
    const { store } = current;
    refusals.clear();
    const wanted = new Set<string>();
    for (let page = selectHashes.all(''); page.length > 0; page = selectHashes.all(page.at(-1) ?? '')) {
      for (const hash of page) wanted.add(hash);
      await yieldIfDue();
    }
    const present = await store.hashes();
    const missing = [...wanted].filter((hash) => !present.has(hash));
    for (let done = 0; done < missing.length; done += MAX_BATCH_TEXTS) {
      signal?.throwIfAborted();
      const batch = missing.slice(done, done + MAX_BATCH_TEXTS).flatMap((hash) => {
        const row = selectText.get(hash);
        if (!row) return [];
        const text = embeddingText(row.title, { ...row, headings: JSON.parse(row.headings) });
        return { hash, location: row.location, text };
      });
      const reasons = new Map<number, string>();
      const vectors = await current.embedder.embedDocuments(
        batch.map(({ text }) => text),
        { signal, onRefused: (i, { message }) => reasons.set(i, message) },
      );
      checkDimensions(current, vectors);
      await store.add(batch.flatMap(({ hash }, i) => (vectors[i] ? [[hash, vectors[i]]] : [])));
      for (const [i, reason] of reasons)
        refusals.add(
          `A passage of ${batch[i]?.location} ${vectors[i] ? 'is embedded by its beginning alone' : 'is searched by keyword alone'}: ${reason}`,
        );
      onProgress?.({
        task: 'Embedding passages',
        done: Math.min(done + MAX_BATCH_TEXTS, missing.length),
        total: missing.length,
      });
    }
    await store.prune(wanted, signal);
  }

  return {
    async sync(options) {
      const revision = metadata.revision();
      // An unchanged index is synced daily all the same, because vectors expire.
      const isDue = revision !== syncedRevision || clock.now() - syncedAt > DAY;
      if (isDue && clock.now() >= (failure?.retryAt ?? 0)) {
        try {
          model ??= await openModel(options);
          if (model) await embedMissing(model, options);
          [syncedRevision, syncedAt] = [revision, clock.now()];
          failure = undefined;
        } catch (error) {
          options.signal?.throwIfAborted();
          log.debug({ err: error }, 'Embedding failed');
          const count = (failure?.count ?? 0) + 1;
          failure = {
            reason: errorMessage(error),
            count,
            retryAt: clock.now() + Math.min(5 * SECOND * 2 ** count, 30 * MINUTE),
          };
        }
      }
      const scope = syncedRevision === undefined ? 'Documents are' : 'New text is';
      return {
        embeddingModel: syncedRevision === undefined ? null : (model?.embedder.name ?? null),
        notices: failure
          ? [`${scope} searched by keyword alone: ${failure.reason.replace(/\.?$/, '.')}`]
          : [...refusals],
      };
    },

    async searchByVector(query, limit, hidden) {
      const current = model;
      if (!current || syncedRevision === undefined || !query.trim()) return undefined;
      const { strength, store } = current;
      const attempt = async () => {
        const vector = await current.embedder.embedQuery(query.slice(0, MAX_QUERY_CHARS));
        checkDimensions(current, [vector]);
        const loadVectors = (hashes: string[]) => store.get(hashes).catch(() => new Map());
        return vector.some(Boolean)
          ? { strength, vector, loadVectors, nearest: await store.nearest(vector, limit, hidden) }
          : undefined;
      };
      return breakers('query', attempt).catch((err) => void log.debug({ err }, 'Searching without vectors'));
    },
  };
}
