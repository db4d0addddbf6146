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

type Row = Omit<StoredPassage, 'headings'> & { headings: string };

const SELECT = `
  SELECT passages.id, document, passages.hash, source, audience, location, title, coalesce(own_url, url) AS url,
    coalesce(own_date, date) AS date, language, headings, page, text, head, body
  FROM passages JOIN documents ON documents.id = document`;

const fromRow = (row: Row): StoredPassage => ({ ...row, headings: JSON.parse(row.headings) });

/** Loads passages from the index. */
export function createPassages(db: Database) {
  const selectById = db.prepare<[number], Row>(`${SELECT} WHERE passages.id = ?`);
  const selectByHash = db
    .prepare<[string, string], number>(
      'SELECT id FROM passages WHERE hash = ? AND document NOT IN (SELECT value FROM json_each(?)) LIMIT 3',
    )
    .pluck();
  const selectRange = db.prepare<[number, number, string], Row>(
    `${SELECT} WHERE passages.id BETWEEN ? AND ? AND +location = ? ORDER BY passages.id`,
  );
  const selectDocument = db.prepare<[string], Row>(`${SELECT} WHERE location = ? ORDER BY passages.id`);

  return {
    load: (ids: number[]) => [...new Set(ids)].flatMap((id) => selectById.all(id)).map(fromRow),
    /** The ids of up to three visible passages for each hash. */
    withHashes: (hashes: string[], hidden: Hidden) => hashes.flatMap((hash) => selectByHash.all(hash, hidden.json)),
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
