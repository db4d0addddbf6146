import { MINUTE } from '../clock.ts';
import type { Database } from '../database.ts';
import type { Backend } from './store.ts';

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
  const remove = db.prepare('DELETE FROM state WHERE key = ?');
  const removeExpired = db.prepare('DELETE FROM state WHERE expires <= ?');

  const expiry = (ttlMs?: number) => (ttlMs ? Date.now() + ttlMs : null);
  let sweptAt = 0;
  function sweep() {
    if (Date.now() - sweptAt < MINUTE) return;
    sweptAt = Date.now();
    removeExpired.run(sweptAt);
  }

  const keyv: Backend['keyv'] = {
    opts: {},
    on: () => keyv,
    get: async <Value>(key: string) => select.get(key, Date.now()) as Value | undefined,
    async set(key, value, ttlMs) {
      sweep();
      replace.run(key, value, expiry(ttlMs));
    },
    delete: async (key) => remove.run(key).changes > 0,
    clear: async () => void db.exec('DELETE FROM state'),
  };
  return {
    keyv,
    setIfAbsent: async (key, value, ttlMs) => insert.run(key, value, expiry(ttlMs), Date.now()).changes > 0,
    scan: async (prefix) => range.all(prefix, `${prefix}\u{10ffff}`, Date.now()),
  };
}
