import hnswlib, { type HierarchicalNSW } from 'hnswlib-node';
import { createYielder } from '../../infra/async/yielder.ts';
import { type Clock, DAY } from '../../infra/clock.ts';
import type { Database } from '../../infra/storage/database.ts';
import type { IndexMetadata } from '../index/metadata.ts';
import { loadGraph, saveGraph } from './graph-file.ts';
import { KEEP_UNUSED_DAYS, type VectorStore } from './store.ts';

const M = 16;
const EF_CONSTRUCTION = 100;
const EF_SEARCH = 200;
const PAGE_ROWS = 2000;

const toVector = (blob: Buffer) => new Float32Array(new Uint8Array(blob).buffer);

/** Vectors in SQLite, with an HNSW graph over them that is only a cache. */
export function localVectorStore(
  { db, metadata, clock, dataDir }: { db: Database; metadata: IndexMetadata; clock: Clock; dataDir: string },
  model: string,
): VectorStore {
  const selectPage = db
    .prepare<[string, string], [string, number]>(
      `SELECT hash, id FROM vectors WHERE model = ? AND hash > ? ORDER BY hash LIMIT ${PAGE_ROWS}`,
    )
    .raw();
  const selectVector = db
    .prepare<[string, string], Buffer>('SELECT vector FROM vectors WHERE model = ? AND hash = ?')
    .pluck();
  const insert = db.prepare('INSERT OR IGNORE INTO vectors VALUES (NULL, ?, ?, ?, NULL)');
  const selectUnused = db
    .prepare<[], [number, number]>('SELECT id, unused_since FROM vectors WHERE unused_since IS NOT NULL')
    .raw();
  const setUnusedSince = db.prepare('UPDATE vectors SET unused_since = ? WHERE id = ?');
  const remove = db.prepare('DELETE FROM vectors WHERE id = ?');
  const removeOtherModels = db.prepare(
    'DELETE FROM vectors WHERE id IN (SELECT id FROM vectors WHERE model < :model OR model > :model LIMIT 200)',
  );
  const yieldIfDue = createYielder();

  let graph: HierarchicalNSW | undefined;
  /** Passage hashes by HNSW label. The graph may also have labels of deleted vectors, which searches filter out. */
  let live = new Map<number, string>();

  async function loadHashes(): Promise<Map<number, string>> {
    const all = new Map<number, string>();
    for (let page = selectPage.all(model, ''); page.length > 0; page = selectPage.all(model, page.at(-1)?.[0] ?? '')) {
      for (const [hash, id] of page) all.set(id, hash);
      await yieldIfDue();
    }
    return all;
  }

  async function updateGraph(wanted: Map<number, string>, signal?: AbortSignal): Promise<HierarchicalNSW | undefined> {
    const sample = selectVector.get(model, wanted.values().next().value ?? '');
    if (!sample) return undefined;
    const dimensions = sample.length / 4;
    let next = graph ?? (await loadGraph(dataDir, metadata, model, dimensions));
    let present = new Set(next?.getIdsList());
    const gone = [...present].filter((id) => !wanted.has(id)).length;
    if (!next || gone > present.size / 4) {
      next = new hnswlib.HierarchicalNSW('ip', dimensions);
      next.initIndex(wanted.size, M, EF_CONSTRUCTION);
      present = new Set();
    }
    // A loaded graph forgets this setting.
    next.setEf(EF_SEARCH);

    const missing = [...wanted].filter(([id]) => !present.has(id));
    if (missing.length === 0) return next;
    next.resizeIndex(present.size + missing.length);
    for (const [id, hash] of missing) {
      signal?.throwIfAborted();
      const blob = selectVector.get(model, hash);
      if (blob) next.addPoint([...toVector(blob)], id);
      await yieldIfDue();
    }
    await saveGraph(dataDir, metadata, model, next);
    return next;
  }

  return {
    hashes: async () => new Set((await loadHashes()).values()),

    async add(vectors) {
      db.transaction(() => {
        for (const [hash, vector] of vectors)
          insert.run(model, hash, Buffer.from(vector.buffer, vector.byteOffset, vector.byteLength));
      }).immediate();
    },

    async prune(hashes, signal) {
      while (removeOtherModels.run({ model }).changes > 0) await yieldIfDue();
      const wanted = await loadHashes();
      const unused = new Map(selectUnused.all());
      for (const [id, hash] of wanted) {
        const since = unused.get(id);
        if (hashes.has(hash)) {
          if (since !== undefined) setUnusedSince.run(null, id);
          continue;
        }
        if (since === undefined) setUnusedSince.run(clock.now(), id);
        else if (clock.now() - since > KEEP_UNUSED_DAYS * DAY) remove.run(id);
        wanted.delete(id);
        await yieldIfDue();
      }
      graph = await updateGraph(wanted, signal);
      live = wanted;
    },

    async nearest(query, limit, hidden) {
      if (!graph) return [];
      const allowed = (label: number) => live.has(label) && !hidden.has(live.get(label) ?? '');
      const filter = hidden.size > 0 || live.size !== graph.getCurrentCount() ? allowed : undefined;
      const { neighbors } = graph.searchKnn([...query], Math.min(limit, graph.getCurrentCount()), filter);
      return neighbors.flatMap((label) => live.get(label) ?? []);
    },

    async get(hashes) {
      const found = new Map<string, Float32Array>();
      for (const hash of hashes) {
        const blob = selectVector.get(model, hash);
        if (blob) found.set(hash, toVector(blob));
      }
      return found;
    },
  };
}
