import { createYielder } from '../../infra/async/yielder.ts';
import { DAY } from '../../infra/clock.ts';
import type { Database } from '../../infra/storage/database.ts';
import type { VectorPage } from './scan.ts';
import { KEEP_UNUSED_DAYS } from './store.ts';

const PAGE_ROWS = 256;
const IS_USED = 'EXISTS (SELECT 1 FROM passages WHERE passages.hash = vectors.hash)';

const toVector = (blob: Buffer) => new Float32Array(new Uint8Array(blob).buffer);

/** One model's rows in the `vectors` table. Rows never change, and their ids only grow. */
export function vectorTable(db: Database, model: string) {
  // SQLite joins blobs several times faster than it hands over rows. "+model" makes it go by id.
  const preparePage = (condition: string) =>
    db.prepare<[string, number | string], { ids: string; blob: Buffer | null }>(`
      SELECT json_group_array(id) AS ids, CAST(group_concat(vector, '') AS BLOB) AS blob
      FROM (SELECT id, vector FROM vectors WHERE +model = ? AND ${condition} ORDER BY id LIMIT ${PAGE_ROWS})`);
  const selectAfter = preparePage('id > ?');
  const selectAmong = preparePage('id IN (SELECT value FROM json_each(?))');
  const countAfter = db
    .prepare<[string, number], number>('SELECT count(*) FROM vectors WHERE +model = ? AND id > ?')
    .pluck();
  const countAll = db.prepare<[string], number>('SELECT count(*) FROM vectors WHERE model = ?').pluck();
  const selectUsedHash = db.prepare<[number], string>(`SELECT hash FROM vectors WHERE id = ? AND ${IS_USED}`).pluck();
  const selectUsed = db
    .prepare<[string, string], [string, number]>(
      `SELECT hash, id FROM vectors WHERE model = ? AND hash > ? AND ${IS_USED} ORDER BY hash LIMIT ${PAGE_ROWS}`,
    )
    .raw();
  const selectDimensions = db
    .prepare<[string], number>('SELECT length(vector) / 4 FROM vectors WHERE model = ?')
    .pluck();
  const selectId = db.prepare('SELECT id FROM vectors WHERE model = ? AND hash = ?').pluck();
  const selectByHashes = db.prepare<[string, string], { hashes: string; blob: Buffer | null }>(`
    SELECT json_group_array(hash) AS hashes, CAST(group_concat(vector, '') AS BLOB) AS blob
    FROM vectors WHERE model = ? AND hash IN (SELECT value FROM json_each(?))`);
  // The passage may have gone while it was being embedded.
  const insert = db.prepare(`INSERT OR IGNORE INTO vectors
    VALUES (NULL, :model, :hash, :vector, iif(EXISTS (SELECT 1 FROM passages WHERE hash = :hash), NULL, 0))`);
  const selectExpired = db
    .prepare<[number], [id: number, since: number]>(
      `SELECT id, unused_since FROM vectors WHERE unused_since <= ? LIMIT ${PAGE_ROWS}`,
    )
    .raw();
  const setUnusedSince = db.prepare(`UPDATE vectors SET unused_since = iif(${IS_USED}, NULL, ?) WHERE id = ?`);
  const removeUnused = db.prepare(`DELETE FROM vectors WHERE id = ? AND unused_since > 0 AND NOT ${IS_USED}`);
  const yieldIfDue = createYielder();

  const toPage = (row?: { ids: string; blob: Buffer | null }): VectorPage | undefined =>
    row?.blob ? { ids: JSON.parse(row.ids), values: toVector(row.blob) } : undefined;

  return {
    count: (afterId = 0) => (afterId > 0 ? countAfter.get(model, afterId) : countAll.get(model)) ?? 0,
    /** 0 while there is no vector. */
    dimensions: () => selectDimensions.get(model) ?? 0,
    has: (hash: string) => selectId.get(model, hash) !== undefined,
    /** Undefined if the vector is gone, or no passage has its text any more. */
    usedHash: (id: number) => selectUsedHash.get(id),

    /** The vectors of those hashes that have one. */
    get(hashes: string[]): Map<string, Float32Array> {
      const row = selectByHashes.get(model, JSON.stringify(hashes));
      if (!row?.blob) return new Map();
      const [found, values]: [string[], Float32Array] = [JSON.parse(row.hashes), toVector(row.blob)];
      const width = values.length / found.length;
      return new Map(found.map((hash, i) => [hash, values.subarray(i * width, (i + 1) * width)]));
    },

    add: db.transaction((vectors: [string, Float32Array][]) => {
      for (const [hash, { buffer, byteOffset, byteLength }] of vectors)
        insert.run({ model, hash, vector: Buffer.from(buffer, byteOffset, byteLength) });
    }).immediate,

    *pagesAfter(id: number): Generator<VectorPage> {
      for (
        let page = toPage(selectAfter.get(model, id));
        page;
        page = toPage(selectAfter.get(model, page.ids.at(-1) as number))
      )
        yield page;
    },

    *pagesOf(ids: number[]): Generator<VectorPage> {
      for (let done = 0; done < ids.length; done += PAGE_ROWS) {
        const page = toPage(selectAmong.get(model, JSON.stringify(ids.slice(done, done + PAGE_ROWS))));
        if (page) yield page;
      }
    },

    /** The ids of the vectors that some passage uses, other than those of `hidden`. This reads every hash. */
    async usedIds(hidden: Set<string>): Promise<number[]> {
      const ids: number[] = [];
      for (
        let page = selectUsed.all(model, '');
        page.length > 0;
        page = selectUsed.all(model, page.at(-1)?.[0] ?? '')
      ) {
        for (const [hash, id] of page) if (!hidden.has(hash)) ids.push(id);
        await yieldIfDue();
      }
      return ids;
    },

    /**
     * Dates the vectors that have lost a passage, which a trigger marks with 0, and deletes those that have been unused
     * for too long. Resolves with whether it deleted any.
     */
    async expire(now: number): Promise<boolean> {
      const before = Math.max(0, now - KEEP_UNUSED_DAYS * DAY);
      let hasDeleted = false;
      for (let rows = selectExpired.all(before); rows.length > 0; rows = selectExpired.all(before)) {
        db.transaction(() => {
          for (const [id, since] of rows) {
            if (since > 0 && removeUnused.run(id).changes > 0) hasDeleted = true;
            else setUnusedSince.run(Math.max(1, now), id);
          }
        }).immediate();
        await yieldIfDue();
      }
      return hasDeleted;
    },
  };
}

export type VectorTable = ReturnType<typeof vectorTable>;
