// Reads a term's postings straight from FTS5's segments, whose format is at https://sqlite.org/fts5.html#fts5_data_structures.
// The `fts5vocab` table gives the same, but as a row for each occurrence, which takes about five times as long.
import type { Database } from '../../infra/storage/database.ts';

/** Receives a passage's id, and how often the term is in its head and in its body. */
export type PostingVisitor = (id: number, inHead: number, inBody: number) => void;

interface Segment {
  id: number;
  firstPage: number;
  lastPage: number;
}

const STRUCTURE_ROW = 10;
const ROWS_PER_SEGMENT = 2 ** 37;
/** A page starts with two 16-bit offsets: of the first rowid that comes before any term, or 0, and of its list of terms. */
const HEADER_BYTES = 4;
/** Terms of the main index start with this character. */
const MAIN_INDEX = '0';
const NEXT_COLUMN = 1;

/** Reads SQLite's variable-length integers, one after another. */
class Cursor {
  readonly bytes: Buffer;
  at: number;

  constructor(bytes: Buffer, at: number) {
    this.bytes = bytes;
    this.at = at;
  }

  next(): number {
    let value = 0;
    while ((this.bytes[this.at] as number) > 127) value = (value + (this.bytes[this.at++] as number) - 128) * 128;
    return value + (this.bytes[this.at++] as number);
  }
}

function parseStructure(record: Buffer): Segment[] {
  const cursor = new Cursor(record, 4);
  const read = (count: number) => Array.from({ length: count }, () => cursor.next());
  const [levels = 0] = read(3);
  return Array.from({ length: levels }).flatMap(() => {
    const [, segments = 0] = read(2);
    return Array.from({ length: segments }, () => ({
      id: cursor.next(),
      firstPage: cursor.next(),
      lastPage: cursor.next(),
    }));
  });
}

/** Where the postings of `term` start on a page, and where the next term does, if it is on that page too. */
function findTerm(page: Buffer, term: Buffer): { start: number; end?: number } | undefined {
  const offsets = new Cursor(page, page.readUInt16BE(2));
  const entry = new Cursor(page, 0);
  // Each term but the first is stored as the length that it shares with the one before, and the rest.
  for (let offset = 0, matched = 0; offsets.at < page.length; ) {
    const isFirst = offset === 0;
    offset += offsets.next();
    entry.at = offset;
    const shared = isFirst ? 0 : entry.next();
    if (shared < matched) return undefined;
    if (shared > matched) continue;
    const length = entry.next();
    while (matched < shared + length && page[entry.at + matched - shared] === term[matched]) matched++;
    if (matched === term.length && matched === shared + length)
      return { start: entry.at + length, end: offsets.at < page.length ? offset + offsets.next() : undefined };
  }
  return undefined;
}

/** Decodes postings: for each, the distance from the rowid before, the size of its positions, and those by column. */
function visitPostings(bytes: Buffer, visit: PostingVisitor): void {
  const cursor = new Cursor(bytes, 0);
  for (let id = 0; cursor.at < bytes.length; ) {
    id += cursor.next();
    const size = cursor.next() >> 1;
    let inHead = 0;
    let inBody = 0;
    let isBody = false;
    const end = cursor.at + size;
    for (let at = cursor.at; at < end; at++) {
      if (bytes[at] === NEXT_COLUMN) {
        isBody = true;
        at++;
        continue;
      }
      // Only the positions' number is needed, so their bytes are skipped.
      while ((bytes[at] as number) > 127) at++;
      if (isBody) inBody++;
      else inHead++;
    }
    cursor.at = end;
    // A posting without positions marks a deletion.
    if (size > 0) visit(id, inHead, inBody);
  }
}

/**
 * Returns a function that visits a term's postings, to be called within a transaction. It also visits those of deleted
 * passages, until FTS5 has merged them away. Ids are never reused, so the caller can tell them.
 */
export function createSegmentReader(db: Database): (term: string, visit: PostingVisitor) => void {
  const selectRow = db.prepare<[number], Buffer>('SELECT block FROM passage_terms_data WHERE id = ?').pluck();
  const selectPageOfTerm = db
    .prepare<[number, Buffer], number>(
      'SELECT pgno >> 1 FROM passage_terms_idx WHERE segid = ? AND term <= ? ORDER BY term DESC LIMIT 1',
    )
    .pluck();

  function visitSegment({ id, firstPage, lastPage }: Segment, term: Buffer, visit: PostingVisitor): void {
    const readPage = (number: number) => selectRow.get(id * ROWS_PER_SEGMENT + number) as Buffer;
    // A merge that is under way has taken the pages before the first.
    let number = Math.max(firstPage, selectPageOfTerm.get(id, term) ?? 0);
    let page = readPage(number);
    const found = findTerm(page, term);
    if (!found) return;
    let { end } = found;
    let run = [page.subarray(found.start, end ?? page.readUInt16BE(2))];
    // The postings go on up to the next term. Each page's first rowid is whole, so it starts a new run.
    while (end === undefined && number < lastPage) {
      page = readPage(++number);
      const [firstRowid, terms] = [page.readUInt16BE(0), page.readUInt16BE(2)];
      end = terms < page.length ? new Cursor(page, terms).next() : undefined;
      run.push(page.subarray(HEADER_BYTES, firstRowid || (end ?? terms)));
      if (firstRowid === 0) continue;
      visitPostings(Buffer.concat(run), visit);
      run = [page.subarray(firstRowid, end ?? terms)];
    }
    visitPostings(Buffer.concat(run), visit);
  }

  return (term, visit) => {
    const key = Buffer.from(MAIN_INDEX + term);
    for (const segment of parseStructure(selectRow.get(STRUCTURE_ROW) as Buffer))
      if (segment.firstPage > 0) visitSegment(segment, key, visit);
  };
}
