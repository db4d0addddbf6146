import { closeSync, existsSync, mkdirSync, openSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { errorMessage, NewsdeskError } from '../../errors.ts';
import { explainStorageFailure } from './failures.ts';
import { knowledgeTables, readingColumns, sourceColumns } from './schema/knowledge.ts';
import { stateTables } from './schema/state.ts';

export interface Database extends Sqlite.Database {}

/** Entry n takes a database from format n to n + 1. A released entry never changes: append another. */
const MIGRATIONS = [stateTables + knowledgeTables, readingColumns, sourceColumns];

export const FORMAT = MIGRATIONS.length;

export const databasePath = (dataDir: string) => join(dataDir, 'newsdesk.db');

/** SQLite's busy timeout. The wait blocks the whole process, and Slack wants an acknowledgement within three seconds. */
const LOCK_WAIT_MS = 2000;

const NOT_BUILT =
  'better-sqlite3 is not built for this version of Node. Run "npm rebuild better-sqlite3" where Newsdesk is installed. If it cannot be downloaded, that needs python3, make and a C++ compiler (g++).';

/** Opens the one SQLite file in `dataDir`, creating or migrating it as needed. */
export function openDatabase(dataDir: string): Database {
  const path = databasePath(dataDir);
  let db: Database | undefined;
  try {
    mkdirSync(dataDir, { recursive: true, mode: 0o700 });
    // SQLite gives its side files the permissions of the main one.
    if (!existsSync(path)) closeSync(openSync(path, 'a', 0o600));
    db = new Sqlite(path, { timeout: LOCK_WAIT_MS });
    migrate(db);
    return db;
  } catch (cause) {
    db?.close();
    if (/bindings file|NODE_MODULE_VERSION/.test(errorMessage(cause)))
      throw new NewsdeskError(NOT_BUILT, { code: 'storage', cause });
    throw new NewsdeskError(`Cannot open ${path}. ${explainStorageFailure(cause) ?? errorMessage(cause)}`, {
      code: 'storage',
      cause,
    });
  }
}

/**
 * After how many pages the write-ahead log is copied into the database, and the size of the page cache in kilobytes. The
 * system caches the file as well, so a small cache costs searches little.
 */
const TUNING = {
  usual: 'PRAGMA wal_autocheckpoint = 1000; PRAGMA cache_size = -3000',
  bulk: 'PRAGMA wal_autocheckpoint = 6000; PRAGMA cache_size = -16000',
};

/**
 * Makes checkpoints rarer and the cache larger until the returned function is called. Each checkpoint waits for the disk
 * and copies the same index pages again, which would be a third of the time that many writes take.
 */
export function startBulkWrite(db: Database): () => void {
  db.exec(TUNING.bulk);
  return () => void (db.open && db.exec(TUNING.usual));
}

function migrate(db: Database): void {
  const format = () => db.pragma('user_version', { simple: true }) as number;
  if (format() > FORMAT) {
    throw new Error(`It has format ${format()}, and this release reads up to ${FORMAT}. Upgrade Newsdesk.`);
  }
  db.pragma('journal_mode = WAL');
  db.pragma('synchronous = NORMAL');
  db.pragma('foreign_keys = ON');
  db.exec(TUNING.usual);
  // What is deleted is overwritten, so that a person's erased data cannot be recovered from the file.
  db.pragma('secure_delete = ON');
  if (format() === FORMAT) return;
  db.transaction(() => {
    for (const step of MIGRATIONS.slice(format())) db.exec(step);
    db.pragma(`user_version = ${FORMAT}`);
  }).immediate();
}
