import { createYielder } from '../../infra/async/yielder.ts';
import type { Clock } from '../../infra/clock.ts';
import type { Database } from '../../infra/storage/database.ts';
import type { IndexMetadata } from '../index/metadata.ts';
import { type IdFilter, type Neighbour, scan } from './scan.ts';
import type { VectorStore } from './store.ts';
import { vectorTable } from './table.ts';
import { createVectorIndex } from './vector-index.ts';

/** A search first asks for this many times its limit, since some of what it finds may be deleted or hidden. */
const OVERFETCH = 8;
/** So few visible vectors are scanned, because the graph would have to be walked nearly whole to find them. */
const MAX_SCANNED_VISIBLE = 4096;

/** The vectors that a viewer may find, at one `version` of the passages and the index: a list of a few, or a filter. */
interface Visible {
  version: string;
  ids: Promise<number[] | IdFilter>;
}

/** Vectors in SQLite, with an index in memory that is only a cache: the database decides what a search may return. */
export function localVectorStore(
  { db, metadata, clock, dataDir }: { db: Database; metadata: IndexMetadata; clock: Clock; dataDir: string },
  model: string,
): VectorStore {
  const table = vectorTable(db, model);
  const index = createVectorIndex({ table, metadata, dataDir }, model);
  const selectOtherModel = db
    .prepare<[{ model: string }], string>('SELECT model FROM vectors WHERE model < :model OR model > :model LIMIT 1')
    .pluck();
  const removeSome = db.prepare('DELETE FROM vectors WHERE id IN (SELECT id FROM vectors WHERE model = ? LIMIT 200)');
  const yieldIfDue = createYielder();
  /** Callers keep one set of hidden hashes for as long as the passages stay the same. */
  const visibleBy = new WeakMap<Set<string>, Visible>();

  const markName = (of: string) => `embedded through: ${of}`;
  const embeddedThrough = () => Number(metadata.get(markName(model)) ?? 0);

  async function removeOtherModels(): Promise<void> {
    const remove = db.transaction((other: string) => {
      metadata.set(markName(other), '0');
      removeSome.run(other);
    }).immediate;
    for (let other = selectOtherModel.get({ model }); other; other = selectOtherModel.get({ model })) {
      remove(other);
      await yieldIfDue();
    }
  }

  // Look-ups by the dozen share a transaction, since beginning one costs as much as a look-up.
  const visibleHashes = db.transaction((found: Neighbour[], limit: number, hidden: Set<string>): string[] => {
    const hashes: string[] = [];
    for (const { id } of found) {
      const hash = table.usedHash(id);
      if (hash && !hidden.has(hash) && hashes.push(hash) === limit) break;
    }
    return hashes;
  });

  async function findVisible(hidden: Set<string>, lastId: number): Visible['ids'] {
    const ids = await table.usedIds(hidden);
    if (ids.length <= MAX_SCANNED_VISIBLE) return ids;
    const flags = new Uint8Array(lastId + 1);
    for (const id of ids) flags[id] = 1;
    return (id) => flags[id] === 1;
  }

  async function searchVisible(query: Float32Array, limit: number, hidden: Set<string>): Promise<Neighbour[]> {
    const [version, known] = [`${metadata.revision()} ${index.lastId()}`, visibleBy.get(hidden)];
    const visible = known?.version === version ? known : { version, ids: findVisible(hidden, index.lastId()) };
    visibleBy.set(hidden, visible);
    const ids = await visible.ids;
    return Array.isArray(ids) ? scan(table.pagesOf(ids), query, limit) : index.search(query, limit, ids);
  }

  return {
    embeddedThrough,
    advance: db.transaction((from: number, to: number) => {
      if (embeddedThrough() === from) metadata.set(markName(model), String(to));
    }).immediate,
    missing: async (hashes) => hashes.filter((hash) => !table.has(hash)),
    add: async (vectors) => table.add(vectors),

    async prune(signal) {
      await removeOtherModels();
      await index.update(await table.expire(clock.now()), signal);
    },

    async nearest(query, limit, hidden) {
      const found = await index.search(query, limit * OVERFETCH);
      const hashes = visibleHashes(found, limit, hidden);
      // A short list does not prove that there are no more: many equal vectors can cut others off from the graph.
      if (hashes.length === limit) return hashes;
      return visibleHashes(await searchVisible(query, limit, hidden), limit, hidden);
    },

    get: async (hashes) => table.get(hashes),
  };
}
