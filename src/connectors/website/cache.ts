import { rmSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { errorCode } from '../../errors.ts';
import { createYielder } from '../../infra/async/yielder.ts';
import type { Inspection } from './inspect.ts';

/** What is kept of a response, beside its body. */
export interface Page extends Omit<Inspection, 'body'> {
  format: string;
  bytes: number;
  etag?: string;
  lastModified?: string;
  fetched: number;
}

// Bodies have a table of their own, so that a crawl that finds no change does not read them.
const TABLES = `
  CREATE TABLE IF NOT EXISTS pages (url TEXT PRIMARY KEY, page TEXT NOT NULL);
  CREATE TABLE IF NOT EXISTS bodies (url TEXT PRIMARY KEY REFERENCES pages ON DELETE CASCADE, body BLOB);
  CREATE TABLE IF NOT EXISTS unfinished (url TEXT PRIMARY KEY);`;

function connect(path: string): Sqlite.Database {
  const db = new Sqlite(path);
  try {
    return db.exec(`PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA secure_delete = ON; ${TABLES}`);
  } catch (error) {
    db.close();
    throw error;
  }
}

/** The site has everything that the file has, so a damaged one is replaced. */
function connectOrReplace(path: string): Sqlite.Database {
  try {
    return connect(path);
  } catch (error) {
    if (!/^SQLITE_(NOTADB|CORRUPT)/.test(errorCode(error) ?? '')) throw error;
    for (const suffix of ['', '-wal', '-shm']) rmSync(path + suffix, { force: true });
    return connect(path);
  }
}

export type PageCache = ReturnType<typeof openCache>;

/** The validators, links and bodies of a site's pages, written as they arrive. */
export function openCache(folder: string) {
  const db = connectOrReplace(join(folder, 'pages.db'));
  const selectPage = db.prepare<[string], string>('SELECT page FROM pages WHERE url = ?').pluck();
  const selectBody = db.prepare<[string], Buffer | null>('SELECT body FROM bodies WHERE url = ?').pluck();
  const selectUnfinished = db.prepare('SELECT 1 FROM unfinished WHERE url = ?');
  const insertPage = db.prepare('REPLACE INTO pages VALUES (?, ?)');
  const insertBody = db.prepare('REPLACE INTO bodies VALUES (?, ?)');
  const insertUnfinished = db.prepare('REPLACE INTO unfinished VALUES (?)');
  const deletePage = db.prepare('DELETE FROM pages WHERE url = ?');
  const save = db.transaction((url: string, page: Page, body?: Uint8Array) => {
    insertPage.run(url, JSON.stringify(page));
    insertBody.run(url, body ?? null);
    insertUnfinished.run(url);
  });

  return {
    page: (url: string): Page | undefined => JSON.parse(selectPage.get(url) ?? 'null') ?? undefined,
    body: (url: string) => selectBody.get(url) ?? undefined,
    save: (url: string, page: Page, body?: Uint8Array): void => save(url, page, body),
    remove: (url: string) => void deletePage.run(url),
    /** Whether the page was saved by a crawl that has not ended, such as one that was killed. */
    isFromUnfinishedCrawl: (url: string) => selectUnfinished.get(url) !== undefined,
    endCrawl: () => void db.exec('DELETE FROM unfinished'),
    async keepOnly(isWanted: (url: string) => boolean): Promise<void> {
      const pause = createYielder();
      for (const url of db.prepare<[], string>('SELECT url FROM pages').pluck().all()) {
        if (!isWanted(url)) deletePage.run(url);
        await pause();
      }
    },
    close: () => void db.close(),
  };
}
