import type { DocumentGroup } from '../../access/visibility.ts';
import type { Database } from '../../infra/storage/database.ts';
import type { Language } from '../../text/language.ts';
import type { Hidden } from './hidden.ts';

/** A stored passage with its document. Ids grow in the document's order. */
export interface StoredPassage extends DocumentGroup {
  id: number;
  document: number;
  hash: string;
  location: string;
  title: string;
  url: string | null;
  date: number;
  language: Language;
  headings: string[];
  page: number | null;
  text: string;
  head: string;
  body: string;
}

const MAX_COPIES = 3;

const SELECT = `
  SELECT passages.id, document, passages.hash, source, audience, location, title, coalesce(own_url, url),
    coalesce(own_date, date), language, headings, page, text, head, body
  FROM passages JOIN documents ON documents.id = document`;

/** Rows are read as arrays, because the driver builds objects half as fast. */
const fromRow = (row: unknown[]) =>
  ({
    id: row[0],
    document: row[1],
    hash: row[2],
    source: row[3],
    audience: row[4],
    location: row[5],
    title: row[6],
    url: row[7],
    date: row[8],
    language: row[9],
    headings: JSON.parse(row[10] as string),
    page: row[11],
    text: row[12],
    head: row[13],
    body: row[14],
  }) as StoredPassage;

/** Loads passages from the index. */
export function createPassages(db: Database) {
  const select = (condition: string) => db.prepare<unknown[], unknown[]>(`${SELECT} WHERE ${condition}`).raw();
  const selectById = select('passages.id = ?');
  const selectRange = select('passages.id BETWEEN ? AND ? AND +location = ? ORDER BY passages.id');
  const selectDocument = select('location = ? ORDER BY passages.id');
  const selectByHash = db
    .prepare<[string], [id: number, document: number]>('SELECT id, document FROM passages WHERE hash = ?')
    .raw();

  function findVisible(hash: string, hidden: Hidden): number[] {
    const ids: number[] = [];
    for (const [id, document] of selectByHash.iterate(hash))
      if (!hidden.documents.has(document) && ids.push(id) === MAX_COPIES) break;
    return ids;
  }

  return {
    load: (ids: number[]) => [...new Set(ids)].flatMap((id) => selectById.all(id)).map(fromRow),
    /** The ids of the first visible passages with each hash. */
    withHashes: (hashes: string[], hidden: Hidden) => hashes.flatMap((hash) => findVisible(hash, hidden)),
    /** A passage among up to `reach` of its document's passages on each side, in order. */
    around(passage: StoredPassage, reach: number): StoredPassage[] {
      const found = selectRange.all(passage.id - reach, passage.id + reach, passage.location).map(fromRow);
      // The document may have been replaced since the search.
      return found.some(({ id }) => id === passage.id) ? found : [passage];
    },
    ofDocument: (location: string) => selectDocument.all(location).map(fromRow),
  };
}

export type Passages = ReturnType<typeof createPassages>;
