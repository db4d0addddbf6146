import { messageOf } from '../../errors.ts';
import { createBreakers } from '../../infra/async/breaker.ts';
import { createYielder } from '../../infra/async/yielder.ts';
import { type Clock, MINUTE, SECOND } from '../../infra/clock.ts';
import type { Log } from '../../infra/log.ts';
import type { TaskOptions } from '../../infra/progress.ts';
import type { Database } from '../../infra/storage/database.ts';
import type { EmbedderSource } from '../../models/embeddings/choose.ts';
import { EMBEDDING_BATCH, type Embedder } from '../../models/embeddings/embedder.ts';
import { ModelError } from '../../models/errors.ts';
import type { IndexMetadata } from '../index/metadata.ts';
import { embeddingText } from '../index/prepare.ts';
import type { VectorReport } from '../types.ts';
import type { VectorStore } from './store.ts';
import { probe } from './strength.ts';

/** A query, ready to be compared with the passages' vectors. */
export interface VectorMatches {
  /** How far the model can be trusted, from 0 to 1. */
  strength: number;
  vector: Float32Array;
  /** The hashes of the nearest texts. */
  nearest: string[];
  vectorsOf: VectorStore['get'];
}

export interface VectorSearch {
  sync(options: TaskOptions): Promise<VectorReport>;
  /** Undefined when vectors cannot help just now. */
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

const MAX_QUERY = 4000;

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

  let model: { embedder: Embedder; strength: number; dimensions: number; store: VectorStore } | undefined;
  let syncedRevision: number | undefined;
  /** Names the passages that the model refused in the latest run. */
  const refusals = new Set<string>();
  let failure: { reason: string; count: number; retryAt: number } | undefined;

  async function openModel(options: TaskOptions): Promise<typeof model> {
    for (const source of sources) {
      try {
        const embedder = await source(options);
        if (!metadata.get(embedder.name))
          metadata.set(embedder.name, JSON.stringify(await probe(embedder, options.signal)));
        const { strength, width: dimensions } = JSON.parse(metadata.get(embedder.name) ?? '');
        return { embedder, strength, dimensions, store: openStore(`${embedder.name} × ${dimensions}`, dimensions) };
      } catch (error) {
        if (source === sources.at(-1) || !(error instanceof ModelError) || error.retryable) throw error;
      }
    }
  }

  /** A server may put another model behind the same name. Its vectors must not meet the old ones, so all starts anew. */
  function checkDimensions(
    { embedder, dimensions }: NonNullable<typeof model>,
    vectors: (Float32Array | undefined)[],
  ): void {
    if (vectors.every((vector) => !vector || vector.length === dimensions)) return;
    metadata.set(embedder.name, '');
    model = syncedRevision = undefined;
    throw new ModelError(`${embedder.name} has become another model, so the documents will be embedded again.`, {
      code: 'malformed',
      retryable: true,
    });
  }

  async function embedMissing(current: NonNullable<typeof model>, { signal, onProgress }: TaskOptions) {
    const { store } = current;
    refusals.clear();
    const wanted = new Set<string>();
    for (let page = selectHashes.all(''); page.length > 0; page = selectHashes.all(page.at(-1) ?? '')) {
      for (const hash of page) wanted.add(hash);
      await yieldIfDue();
    }
    const present = await store.hashes();
    const missing = [...wanted].filter((hash) => !present.has(hash));
    for (let done = 0; done < missing.length; done += EMBEDDING_BATCH) {
      signal?.throwIfAborted();
      const batch = missing.slice(done, done + EMBEDDING_BATCH).flatMap((hash) => {
        const row = selectText.get(hash);
        return row
          ? {
              hash,
              location: row.location,
              text: embeddingText(row.title, { ...row, headings: JSON.parse(row.headings) }),
            }
          : [];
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
        done: Math.min(done + EMBEDDING_BATCH, missing.length),
        total: missing.length,
      });
    }
    await store.prune(wanted, signal);
  }

  return {
    async sync(options) {
      const revision = metadata.revision();
      if (revision !== syncedRevision && clock.now() >= (failure?.retryAt ?? 0)) {
        try {
          model ??= await openModel(options);
          if (model) await embedMissing(model, options);
          syncedRevision = revision;
          failure = undefined;
        } catch (error) {
          options.signal?.throwIfAborted();
          log.debug({ err: error }, 'Embedding failed');
          const count = (failure?.count ?? 0) + 1;
          failure = {
            reason: messageOf(error),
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
        const vector = await current.embedder.embedQuery(query.slice(0, MAX_QUERY));
        checkDimensions(current, [vector]);
        const vectorsOf = (hashes: string[]) => store.get(hashes).catch(() => new Map());
        return vector.some(Boolean)
          ? { strength, vector, vectorsOf, nearest: await store.nearest(vector, limit, hidden) }
          : undefined;
      };
      return breakers('query', attempt).catch((err) => void log.debug({ err }, 'Searching without vectors'));
    },
  };
}
