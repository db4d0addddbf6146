import { closeSync, existsSync, openSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { errorCode, NewsdeskError } from '../../errors.ts';

/**
 * Locks a file, and returns the function that unlocks it, or undefined if another holds it. The operating system
 * releases SQLite's lock with the process, however that ends, so there is never a stale one.
 */
export function tryLock(path: string, isShared = false): (() => void) | undefined {
  if (!existsSync(path)) closeSync(openSync(path, 'a', 0o600));
  const db = new Sqlite(path, { timeout: 0 });
  try {
    db.pragma('journal_mode = MEMORY');
    db.exec(isShared ? 'BEGIN; SELECT count(*) FROM sqlite_schema' : 'BEGIN EXCLUSIVE');
    return () => void db.close();
  } catch (error) {
    db.close();
    if (errorCode(error) !== 'SQLITE_BUSY') throw error;
    return undefined;
  }
}

/**
 * Locks `dataDir`, so that only one process runs the bot on it, and returns the function that unlocks it. Replicas take
 * a shared lock, which keeps out only what needs the folder to itself, such as a restore.
 */
export function lockDataDir(dataDir: string, isShared = false, remedy = 'Stop it first.'): () => void {
  const unlock = tryLock(join(dataDir, 'running.lock'), isShared);
  if (unlock) return unlock;
  throw new NewsdeskError(`Newsdesk is already running on ${dataDir}. ${remedy}`, { code: 'storage' });
}
