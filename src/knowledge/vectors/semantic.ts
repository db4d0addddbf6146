import { type Clock, MINUTE, SECOND } from '../../infra/clock.ts';
import type { Database } from '../../infra/database.ts';
import { messageOf } from '../../infra/errors.ts';
import { EMBEDDING_BATCH, type Embedder } from '../../infra/models/embeddings.ts';
import { ModelError } from '../../infra/models/errors.ts';
import { pacer } from '../../infra/pace.ts';
import type { Facts } from '../index/facts.ts';
import { embeddingText } from '../index/prepare.ts';
import type { IndexReport, SyncOptions } from '../types.ts';
import type { EmbedderSource } from './choose.ts';
import type { VectorStore } from './store.ts';
import { measureStrength } from './strength.ts';

/** A query, ready to be compared with the passages' vectors. */
export interface Meaning {
  /** How far the model can be trusted, from 0 to 1. */
  strength: number;
  nearest(limit: number, hidden: Set<string>): Promise<string[]>;
  similarities(hashes: string[]): Promise<Map<string, number>>;
}

export interface Semantic {
  sync(options: SyncOptions): Promise<Pick<IndexReport, 'embeddingModel' | 'notices'>>;
  /** Undefined when vectors cannot help just now. */
  understand(query: string): Promise<Meaning | undefined>;
}

interface Dependencies {
  db: Database;
  facts: Facts;
  clock: Clock;
  sources: EmbedderSource[];
  openStore(model: string): VectorStore;
}

const QUERY_TIMEOUT_MS = 3 * SECOND;
const MAX_QUERY = 4000;

/** Keeps a vector for every passage. Whatever goes wrong here, keyword search carries on. */
export function createSemantic({ db, facts, clock, sources, openStore }: Dependencies): Semantic {
  const selectHashes = db
    .prepare<[string], string>('SELECT hash FROM passages WHERE hash > ? ORDER BY hash LIMIT 2000')
    .pluck();
  const selectText = db.prepare<[string], { title: string; headings: string; text: string }>(
    'SELECT title, headings, text FROM passages JOIN documents ON documents.id = document WHERE passages.hash = ?',
  );
  const pace = pacer();

  let model: { embedder: Embedder; strength: number; store: VectorStore } | undefined;
  let syncedRevision: number | undefined;
  let failure: { reason: string; count: number; retryAt: number } | undefined;

  async function openModel(options: SyncOptions): Promise<typeof model> {
    for (const source of sources) {
      try {
        const embedder = await source(options);
        const fact = `strength of ${embedder.name}`;
        if (!facts.get(fact)) facts.set(fact, String(await measureStrength(embedder)));
        return { embedder, strength: Number(facts.get(fact)), store: openStore(embedder.name) };
      } catch (error) {
        if (source === sources.at(-1) || !(error instanceof ModelError) || error.passing) throw error;
      }
    }
  }

  async function embedMissing({ embedder, store }: NonNullable<typeof model>, { signal, onProgress }: SyncOptions) {
    const wanted = new Set<string>();
    for (let page = selectHashes.all(''); page.length > 0; page = selectHashes.all(page.at(-1) ?? '')) {
      for (const hash of page) wanted.add(hash);
      await pace();
    }
    const present = await store.hashes();
    const missing = [...wanted].filter((hash) => !present.has(hash));
    for (let done = 0; done < missing.length; done += EMBEDDING_BATCH) {
      signal?.throwIfAborted();
      const batch = missing.slice(done, done + EMBEDDING_BATCH).flatMap((hash) => {
        const row = selectText.get(hash);
        return row ? { hash, text: embeddingText(row.title, { ...row, headings: JSON.parse(row.headings) }) } : [];
      });
      const vectors = await embedder.embed(
        batch.map(({ text }) => text),
        30 * SECOND,
      );
      await store.add(batch.map(({ hash }, i) => [hash, vectors[i] as Float32Array]));
      onProgress?.({
        task: 'Embedding passages',
        done: Math.min(done + EMBEDDING_BATCH, missing.length),
        total: missing.length,
      });
    }
    await store.settle(wanted, signal);
  }

  return {
    async sync(options) {
      const revision = facts.revision();
      if (revision !== syncedRevision && clock.now() >= (failure?.retryAt ?? 0)) {
        try {
          model ??= await openModel(options);
          if (model) await embedMissing(model, options);
          syncedRevision = revision;
          failure = undefined;
        } catch (error) {
          options.signal?.throwIfAborted();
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
        notices: failure ? [`${scope} searched by keyword alone: ${failure.reason.replace(/\.?$/, '.')}`] : [],
      };
    },

    async understand(query) {
      if (!model || syncedRevision === undefined || !query.trim()) return undefined;
      const { embedder, strength, store } = model;
      const [vector] = await embedder.embed([query.slice(0, MAX_QUERY)], QUERY_TIMEOUT_MS).catch(() => []);
      if (!vector?.some(Boolean)) return undefined;
      return {
        strength,
        nearest: (limit, hidden) => store.nearest(vector, limit, hidden),
        similarities: (hashes) => store.similarities(vector, hashes),
      };
    },
  };
}
