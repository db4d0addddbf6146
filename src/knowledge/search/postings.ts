import { LRUCache } from 'lru-cache';
import type { Database } from '../../infra/storage/database.ts';
import { cachePerRevision, type IndexMetadata } from '../index/metadata.ts';

export interface DocumentStats {
  id: number;
  date: number;
  passages: number;
  terms: number;
}

/** Where each term occurs, read from the FTS5 index. Valid for one revision of the index. */
export interface Postings {
  documents: DocumentStats[];
  /** Passages are numbered from 0 here: a passage's id is its slot plus `firstId`. */
  firstId: number;
  /** For each slot, the index of its document in `documents`. It is -1 for the old passages of one that is being replaced. */
  documentAt: Int32Array;
  /** The slot of each occurrence of a term. One in a title or heading is listed twice. */
  occurrences(term: string): Int32Array;
}

/** Four bytes each. Common terms take longest to read and are asked for most, so the cache keeps them. */
const MAX_CACHED_OCCURRENCES = 2_000_000;

function readPostings(db: Database): Postings {
  const selectOccurrences = db
    .prepare<[string], string>(
      "SELECT group_concat(iif(col = 'head', doc || ',' || doc, doc)) FROM temp.occurrences WHERE term = ?",
    )
    .pluck();
  const rows = db
    .prepare<[], DocumentStats & { ids: string }>(`
      SELECT id, date, passages, terms, (SELECT json_group_array(id) FROM passages WHERE document = documents.id) AS ids
      FROM documents WHERE passages > 0`)
    .all();
  const idAt = (end: 'MIN' | 'MAX') => db.prepare<[], number>(`SELECT ${end}(id) FROM passages`).pluck().get() ?? 0;
  const firstId = idAt('MIN');
  const documentAt = new Int32Array(idAt('MAX') - firstId + 1).fill(-1);
  const documents = rows.map(({ ids, ...document }, i) => {
    for (const id of JSON.parse(ids)) documentAt[id - firstId] = i;
    return document;
  });
  const cache = new LRUCache<string, Int32Array>({
    maxSize: MAX_CACHED_OCCURRENCES,
    // The constant stands for an entry's overhead.
    sizeCalculation: ({ length }) => length + 100,
    memoMethod: (term) =>
      new Int32Array(JSON.parse(`[${selectOccurrences.get(term) ?? ''}]`)).map((id) => id - firstId),
  });
  return { documents, firstId, documentAt, occurrences: (term) => cache.memo(term) };
}

/** Returns a function that gives the postings of the index's current revision. */
export function createPostings(db: Database, metadata: IndexMetadata): () => Postings {
  // A view of the FTS5 index for this connection alone. It stores nothing.
  db.exec('CREATE VIRTUAL TABLE IF NOT EXISTS temp.occurrences USING fts5vocab (main, passage_terms, instance)');
  return cachePerRevision(metadata, () => readPostings(db));
}
