import { chmodSync, copyFileSync, existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import Sqlite from 'better-sqlite3';
import { errorCode, errorMessage, UsageError } from '../../errors.ts';
import { type Database, databasePath, FORMAT } from './database.ts';
import { lockDataDir } from './lock.ts';
import type { StateRecord } from './store/store.ts';

/** Writes a consistent copy of the database while others use it. `state` replaces the state table when Redis is used. */
export function backUp(db: Database, file: string, state?: StateRecord[]): void {
  try {
    writeFileSync(file, '', { flag: 'wx', mode: 0o600 });
  } catch (error) {
    throw new UsageError(
      errorCode(error) === 'EEXIST'
        ? `${file} exists. Choose another name.`
        : `${file} cannot be written (${errorCode(error)}).`,
    );
  }
  try {
    db.prepare('VACUUM INTO ?').run(file);
    if (!state) return;
    const copy = new Sqlite(file);
    const insert = copy.prepare('INSERT INTO state VALUES (?, ?, ?)');
    copy.transaction(() => {
      copy.exec('DELETE FROM state');
      for (const { key, value, ttlMs } of state) insert.run(key, value, ttlMs && Date.now() + ttlMs);
    })();
    copy.close();
  } catch (error) {
    rmSync(file, { force: true });
    throw error;
  }
}

function verify(file: string): void {
  let db: Database | undefined;
  try {
    db = new Sqlite(file, { readonly: true, fileMustExist: true });
    if ((db.pragma('user_version', { simple: true }) as number) > FORMAT) throw new Error('it is from a newer release');
    if (db.pragma('quick_check(1)', { simple: true }) !== 'ok') throw new Error('it is damaged');
    db.prepare('SELECT 1 FROM state, passages');
  } catch (error) {
    throw new UsageError(`${file} is not a usable backup (${errorMessage(error)}). Nothing was changed.`);
  } finally {
    db?.close();
  }
}

/** Replaces the database, even a damaged one, with a backup. Returns the path that the old one was moved to, if any. */
export function restore(file: string, dataDir: string): string | undefined {
  verify(file);
  mkdirSync(dataDir, { recursive: true, mode: 0o700 });
  const unlock = lockDataDir(dataDir);
  try {
    const path = databasePath(dataDir);
    const aside = existsSync(path) ? `${path}.replaced-${Date.now()}` : undefined;
    copyFileSync(file, `${path}.new`);
    chmodSync(`${path}.new`, 0o600);
    for (const suffix of ['-wal', '-shm', ''])
      if (existsSync(path + suffix)) renameSync(path + suffix, `${aside ?? `${path}.stray`}${suffix}`);
    renameSync(`${path}.new`, path);
    return aside;
  } finally {
    unlock();
  }
}
