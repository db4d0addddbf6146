import { errorCode } from '../../../errors.ts';
import { MINUTE } from '../../clock.ts';
import type { Database } from '../database.ts';
import type { Backend, StateRecord } from './store.ts';

const LIVE = '(expires IS NULL OR expires > ?)';

export function sqliteBackend(db: Database): Backend {
  const select = db.prepare<[string, number], string>(`SELECT value FROM state WHERE key = ? AND ${LIVE}`).pluck();
  const range = db
    .prepare<[string, string, number], [string, string]>(
      `SELECT key, value FROM state WHERE key >= ? AND key < ? AND ${LIVE} ORDER BY key`,
    )
    .raw();
  const replace = db.prepare('INSERT OR REPLACE INTO state VALUES (?, ?, ?)');
  const insert = db.prepare(`
    INSERT INTO state VALUES (?, ?, ?)
    ON CONFLICT DO UPDATE SET value = excluded.value, expires = excluded.expires WHERE expires <= ?`);
  const increment = db
    .prepare<[object], number>(`
      INSERT INTO state VALUES (:key, json_object('value', CAST(:amount AS INTEGER)), :expires)
      ON CONFLICT DO UPDATE SET
        value = iif(expires <= :now, excluded.value, json_object('value', CAST((value ->> 'value') + :amount AS INTEGER))),
        expires = iif(expires <= :now, excluded.expires, expires)
      RETURNING value ->> 'value'`)
    .pluck();
  const count = db.prepare<[string, string], number>('SELECT count(*) FROM state WHERE key >= ? AND key < ?').pluck();
  const remove = db.prepare('DELETE FROM state WHERE key = ?');
  const removeExpired = db.prepare('DELETE FROM state WHERE expires <= ?');

  const expiry = (ttlMs?: number) => (ttlMs ? Date.now() + ttlMs : null);
  let sweptAt = 0;
  function sweep() {
    if (Date.now() - sweptAt < MINUTE) return;
    sweptAt = Date.now();
    removeExpired.run(sweptAt);
  }

  let wasLocked = false;
  /** Waiting for a lock blocks the whole process. So after one wait in vain, writes fail at once until one succeeds. */
  function write<R>(run: () => R): R {
    const waitMs = wasLocked ? db.pragma('busy_timeout', { simple: true }) : undefined;
    if (waitMs) db.pragma('busy_timeout = 0');
    try {
      const result = run();
      wasLocked = false;
      return result;
    } catch (error) {
      wasLocked = errorCode(error)?.startsWith('SQLITE_BUSY') ?? false;
      throw error;
    } finally {
      if (waitMs) db.pragma(`busy_timeout = ${waitMs}`);
    }
  }

  const swap = db.transaction((key: string, expected?: string, value?: string, ttlMs?: number) => {
    if (select.get(key, Date.now()) !== expected) return;
    if (value === undefined) remove.run(key);
    else replace.run(key, value, expiry(ttlMs));
  });

  const keyv: Backend['keyv'] = {
    opts: {},
    on: () => keyv,
    get: async <Value>(key: string) => select.get(key, Date.now()) as Value | undefined,
    set: async (key, value, ttlMs) =>
      write(() => {
        sweep();
        replace.run(key, value, expiry(ttlMs));
      }),
    delete: async (key) => write(() => remove.run(key)).changes > 0,
    clear: async () => void db.exec('DELETE FROM state'),
  };
  return {
    name: 'SQLite',
    keyv,
    swap: async (...change) => write(() => swap.immediate(...change)),
    setIfAbsent: async (key, value, ttlMs) =>
      write(() => insert.run(key, value, expiry(ttlMs), Date.now())).changes > 0,
    increment: async (key, amount, ttlMs) =>
      write(() => increment.get({ key, amount, expires: expiry(ttlMs), now: Date.now() })) ?? 0,
    count: async (prefix) => count.get(prefix, `${prefix}\u{10ffff}`) ?? 0,
    scan: async (prefix) => range.all(prefix, `${prefix}\u{10ffff}`, Date.now()),
  };
}

export function sqliteRecords(db: Database): StateRecord[] {
  const now = Date.now();
  return db
    .prepare<[number, number], StateRecord>(`SELECT key, value, expires - ? AS ttlMs FROM state WHERE ${LIVE}`)
    .all(now, now);
}

/** Writes the state anew. When SQLite moves a row between pages, a stale copy can stay behind, which no deletion overwrites. */
export function scrubState(db: Database): void {
  db.transaction(() =>
    db.exec(`CREATE TABLE kept AS SELECT * FROM state; DELETE FROM state;
      INSERT INTO state SELECT * FROM kept; DROP TABLE kept`),
  ).immediate();
}
