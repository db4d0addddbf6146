import type { Database } from '../../infra/storage/database.ts';
import { createSegmentReader, type PostingVisitor } from './segments.ts';

/** The documents that have passages, as one array for each property. Objects would cost too much to make and to walk. */
export interface DocumentStats {
  ids: Float64Array;
  dates: Float64Array;
  passages: Float64Array;
  terms: Float64Array;
  meanPageTerms: number;
  meanPassageTerms: number;
}

/** Where each term occurs, read from the FTS5 index. Valid for one revision of the index. */
export interface Postings {
  documents: DocumentStats;
  /** Passages are numbered from 0 here: a passage's id is its slot plus `firstId`. */
  firstId: number;
  /** For each slot, its document's place in `documents`. It is -1 for the old passages of one that is being replaced. */
  documentAt: Int32Array;
  /** Visits the passages that hold a term, among them some deleted ones. */
  visitTerm(term: string, visit: PostingVisitor): void;
}

/** Reads whole columns of numbers. SQLite joins them into text many times faster than it hands over rows. */
function readColumns(db: Database, names: string[], from: string): Float64Array[] {
  const row = db
    .prepare<[], (string | null)[]>(`SELECT ${names.map((name) => `group_concat(${name})`)} FROM ${from}`)
    .raw()
    .get();
  return (row ?? []).map((text) => new Float64Array(JSON.parse(`[${text ?? ''}]`)));
}

function readDocuments(db: Database): DocumentStats {
  const columns = readColumns(db, ['id', 'date', 'passages', 'terms'], 'documents NOT INDEXED WHERE passages > 0');
  const [ids, dates, passages, terms] = columns as [Float64Array, Float64Array, Float64Array, Float64Array];
  const [allTerms, allPassages] = [terms, passages].map((column) => column.reduce((sum, value) => sum + value, 0)) as [
    number,
    number,
  ];
  return {
    ids,
    dates,
    passages,
    terms,
    meanPageTerms: allTerms / ids.length,
    meanPassageTerms: allTerms / allPassages,
  };
}

export function readPostings(db: Database): Postings {
  const documents = readDocuments(db);
  const pageById = new Int32Array((documents.ids.at(-1) ?? 0) + 1).fill(-1);
  for (let page = 0; page < documents.ids.length; page++) pageById[documents.ids[page] as number] = page;
  const [ids, owners] = readColumns(db, ['id', 'document'], 'passages') as [Float64Array, Float64Array];
  const idAt = (end: 'MIN' | 'MAX') => db.prepare<[], number>(`SELECT ${end}(id) FROM passages`).pluck().get() ?? 0;
  const firstId = idAt('MIN');
  const documentAt = new Int32Array(idAt('MAX') - firstId + 1).fill(-1);
  for (let i = 0; i < ids.length; i++) documentAt[(ids[i] as number) - firstId] = pageById[owners[i] as number] ?? -1;
  return { documents, firstId, documentAt, visitTerm: createSegmentReader(db) };
}
