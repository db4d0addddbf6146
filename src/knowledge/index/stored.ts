import { createYielder } from '../../infra/async/yielder.ts';
import type { Database } from '../../infra/storage/database.ts';
import { parentsOf } from '../paths.ts';
import type { TextReport } from '../types.ts';
import { cachePerRevision, type IndexMetadata } from './metadata.ts';

export interface StoredDocument {
  location: string;
  key: string | null;
  audience: string | null;
  title: string;
  url: string | null;
  /** The connector's version of the document, or a write token while it is being written. */
  stamp: string;
  hash: string | null;
  passages: number;
  /** Why the file could not be read. */
  problem: string | null;
  /** 1 if the file is not Unicode. */
  guessed: number;
  /** The version of the readers that read it. */
  readers: number;
  /** What the reader left out, as a JSON list. */
  unread: string | null;
  /** The pages that wait for OCR, as a JSON list. */
  scannedPages: string | null;
  /** When to try again, after a failure that may pass. */
  retryAt: number | null;
}

const PAGE_ROWS = 2000;

/** Reads what the index has of one source's documents. */
export function readStored(db: Database, metadata: IndexMetadata, source: string) {
  // Rows reach JavaScript twice as fast in one JSON text as one by one.
  const select = (condition: string) =>
    db
      .prepare<[object], string>(`
        SELECT json_group_array(json_array(location, key, audience, title, url, stamp, hash, passages, problem, guessed,
          readers, unread, scanned_pages, retry_at))
        FROM (SELECT * FROM documents WHERE source = :source AND ${condition})`)
      .pluck();
  const selectPage = select(`location > :after ORDER BY location LIMIT ${PAGE_ROWS}`);
  const selectOne = select('location = :path');
  // "0" is the character after the slash.
  const selectBelow = select("location > :path || '/' AND location < :path || '0'");
  const selectAny = db
    .prepare<[string], string>('SELECT location FROM documents WHERE source = ? AND passages > 0 LIMIT 1')
    .pluck();
  const selectTotals = db.prepare<[string], Pick<TextReport, 'documents' | 'passages'>>(
    'SELECT count(*) AS documents, coalesce(sum(passages), 0) AS passages FROM documents WHERE source = ? AND passages > 0',
  );

  const fetch = (statement: typeof selectPage, values: object): StoredDocument[] =>
    JSON.parse(statement.get({ source, ...values }) ?? '[]').map((row: unknown[]) => ({
      location: row[0],
      key: row[1],
      audience: row[2],
      title: row[3],
      url: row[4],
      stamp: row[5],
      hash: row[6],
      passages: row[7],
      problem: row[8],
      guessed: row[9],
      readers: row[10],
      unread: row[11],
      scannedPages: row[12],
      retryAt: row[13],
    }));

  function* pages(paths?: string[]): Generator<StoredDocument[]> {
    if (paths) {
      const all = new Set(paths);
      for (const path of all)
        if (!parentsOf(path).some((parent) => all.has(parent)))
          yield [...fetch(selectOne, { path }), ...fetch(selectBelow, { path })];
      return;
    }
    for (let after: string | undefined = ''; after !== undefined; ) {
      const page = fetch(selectPage, { after });
      yield page;
      after = page[PAGE_ROWS - 1]?.location;
    }
  }

  return {
    /** All documents, or those at or below `paths`. */
    async list(paths?: string[]): Promise<StoredDocument[]> {
      const yieldIfDue = createYielder();
      const found: StoredDocument[] = [];
      for (const page of pages(paths)) {
        for (const document of page) found.push(document);
        await yieldIfDue();
      }
      return found;
    },
    /** The location of some document that has passages. */
    anyLocation: () => selectAny.get(source),
    totals: cachePerRevision(metadata, () => selectTotals.get(source) ?? { documents: 0, passages: 0 }),
  };
}
