import { errorMessage } from '../../errors.ts';
import { createBreakers } from '../../infra/async/breaker.ts';
import { type Clock, DAY, MINUTE, SECOND } from '../../infra/clock.ts';
import type { Log } from '../../infra/log.ts';
import type { TaskOptions } from '../../infra/progress.ts';
import type { Database } from '../../infra/storage/database.ts';
import type { EmbedderSource } from '../../models/embeddings/choose.ts';
import type { Embedder } from '../../models/embeddings/embedder.ts';
import { ModelError } from '../../models/errors.ts';
import type { IndexMetadata } from '../index/metadata.ts';
import type { VectorReport } from '../types.ts';
import { createPassageEmbedder } from './embed-passages.ts';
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
  passages: ReturnType<typeof createPassageEmbedder>;
}

const MAX_QUERY_CHARS = 4000;

/** Keeps a vector for every passage. Whatever goes wrong here, keyword search carries on. */
export function createVectorSearch({ db, metadata, clock, log, sources, openStore }: VectorSearchDeps): VectorSearch {
  const breakers = createBreakers();

  let model: OpenModel | undefined;
  let syncedRevision: number | undefined;
  let dailySyncAt = clock.now() + DAY;
  let failure: { reason: string; count: number; retryAt: number } | undefined;

  async function openModel(options: TaskOptions): Promise<OpenModel | undefined> {
    for (const source of sources) {
      try {
        const embedder = await source(options);
        if (!metadata.get(embedder.name))
          metadata.set(embedder.name, JSON.stringify(await probeEmbedder(embedder, options.signal)));
        const { strength, width: dimensions } = JSON.parse(metadata.get(embedder.name) ?? '');
        const store = openStore(`${embedder.name} × ${dimensions}`, dimensions);
        const passages = createPassageEmbedder(db, store, async (...input) => {
          const vectors = await embedder.embedDocuments(...input);
          checkDimensions({ embedder, dimensions }, vectors);
          return vectors;
        });
        return { embedder, strength, dimensions, store, passages };
      } catch (error) {
        if (source === sources.at(-1) || !(error instanceof ModelError) || error.retryable) throw error;
      }
    }
  }

  /** A server may swap the model behind a name. Old and new vectors cannot be compared, so everything is re-embedded. */
  function checkDimensions(
    { embedder, dimensions }: Pick<OpenModel, 'embedder' | 'dimensions'>,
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

  return {
    async sync(options) {
      const revision = metadata.revision();
      // An unchanged index is synced daily all the same, because vectors expire.
      const isDaily = clock.now() > dailySyncAt;
      if ((isDaily || revision !== syncedRevision) && clock.now() >= (failure?.retryAt ?? 0)) {
        try {
          model ??= await openModel(options);
          const current = model;
          if (isDaily) current?.passages.forgetRefusals();
          await current?.passages.run(options);
          await current?.store.prune(options.signal);
          // A search may have found meanwhile that the model has changed.
          if (model === current) syncedRevision = revision;
          if (isDaily) dailySyncAt = clock.now() + DAY;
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
          : (model?.passages.notices() ?? []),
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
