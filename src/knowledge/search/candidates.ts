import type { Database } from '../../infra/storage/database.ts';
import type { Language } from '../../text/language.ts';
import type { Period } from '../types.ts';
import type { Hidden } from './hidden.ts';
import type { QueryTerm } from './query.ts';

/** A stored passage with its document. */
export interface Candidate {
  id: number;
  hash: string;
  location: string;
  title: string;
  url: string | null;
  date: number;
  language: Language;
  headings: string;
  page: number | null;
  text: string;
  head: string;
  body: string;
}

/** FTS5 scores every passage that has any query term, so above this many postings, common terms count in reranking only. */
const MAX_POSTINGS = 6000;

const VISIBLE = 'document NOT IN (SELECT value FROM json_each(?))';

/** Builds an FTS5 MATCH expression from the rarest terms. */
function buildMatch(terms: QueryTerm[]): string {
  let postings = 0;
  const rarest = terms
    .filter((term) => term.frequency > 0)
    .sort((a, b) => a.frequency - b.frequency)
    .filter((term, i) => {
      postings += term.frequency;
      return i === 0 || postings <= MAX_POSTINGS;
    });
  return rarest.flatMap((term) => term.forms.map((form) => `"${form}"`)).join(' OR ');
}

export function createCandidates(db: Database) {
  const selectMatches = db
    .prepare<[string, number], number>(
      'SELECT rowid FROM passage_terms WHERE passage_terms MATCH ? ORDER BY bm25(passage_terms, 2, 1) LIMIT ?',
    )
    .pluck();
  const selectVisibleMatches = db
    .prepare<[string, string, number], number>(`
      SELECT id FROM passage_terms JOIN passages ON id = passage_terms.rowid
      WHERE passage_terms MATCH ? AND ${VISIBLE} ORDER BY bm25(passage_terms, 2, 1) LIMIT ?`)
    .pluck();
  const selectByHash = db
    .prepare<[string, string], number>(`SELECT id FROM passages WHERE hash = ? AND ${VISIBLE} LIMIT 3`)
    .pluck();
  const selectPassage = db.prepare<[number], Candidate>(`
    SELECT passages.id, passages.hash, location, title, url, date, language, headings, page, text, head, body
    FROM passages JOIN documents ON documents.id = document WHERE passages.id = ?`);

  const selectNewest = db
    .prepare<[string, string, number], number>(`
      SELECT passages.id FROM passage_terms JOIN passages ON passages.id = passage_terms.rowid JOIN documents ON documents.id = document
      WHERE passage_terms MATCH ? AND ${VISIBLE} AND date <= ? ORDER BY date DESC, bm25(passage_terms, 2, 1) LIMIT 30`)
    .pluck();

  return {
    matching(terms: QueryTerm[], limit: number, hidden: Hidden): number[] {
      const match = buildMatch(terms);
      if (!match) return [];
      return hidden.documents === '[]'
        ? selectMatches.all(match, limit)
        : selectVisibleMatches.all(match, hidden.documents, limit);
    },
    /** The newest matches up to the period's end. BM25 alone may miss the wanted week among years of similar notes. */
    newest(terms: QueryTerm[], { to = Number.MAX_SAFE_INTEGER }: Period, hidden: Hidden): number[] {
      const match = buildMatch(terms);
      return match ? selectNewest.all(match, hidden.documents, to) : [];
    },
    withHashes: (hashes: string[], hidden: Hidden) =>
      hashes.flatMap((hash) => selectByHash.all(hash, hidden.documents)),
    load: (ids: number[]) => [...new Set(ids)].flatMap((id) => selectPassage.get(id) ?? []),
  };
}
