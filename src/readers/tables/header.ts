import { couldNameColumns, detectKind, detectRole, isDateOrQuantity, isDatum, isPlaceholder } from './cell-kinds.ts';
import {
  countColumns,
  coveredColumns,
  type Entry,
  entryAt,
  findEdges,
  isMerged,
  type Row,
  SAMPLE_ROWS,
} from './grid.ts';

const MAX_HEADER_ROWS = 4;
/** How many rows on each side are looked at to judge a row within a table. */
export const NEARBY_ROWS = 8;
/** A header is repeated in every row, so a longer text is never one. */
const MAX_HEADER_CHARS = 500;
/** Where nothing marks a header and its column gives no sign, a longer text is taken for prose. */
const MAX_GUESSED_HEADER_CHARS = 60;
/** A row that fills less than this share of the columns is a note above the table. */
const MIN_HEADER_SHARE = 0.6;

export const isEmphasised = ({ cell }: Entry) => Boolean(cell.isHeader || cell.isBold);

export const isLabel = ({ text }: Entry) => /[:：]$/.test(text);

/** Whether a row starts with a label and its value, such as "Exported on:" and a date. */
export const isProperty = ([label, value]: Row) => isLabel(label) && value !== undefined && !isLabel(value);

/** Whether a row is marked as a header, or is bold above one that is not. The corner cell need not be. */
export function standsOut(row: Row, next: Row): boolean {
  const isMarked = (cells: Row) => cells.slice(cells.length > 1 ? 1 : 0).every(({ cell }) => cell.isHeader);
  const isBold = (cells: Row) => cells.every(({ cell }) => cell.isBold);
  if (isMarked(row) && (row[0].cell.isHeader || !isMarked(next))) return true;
  // A table style makes the first row bold even if it is a record, such as "150 euros" above "30 euros".
  const isLikeNext = (entry: Entry) => [entry, entryAt(next, entry.from)].every((one) => one && isDateOrQuantity(one));
  return isBold(row) && !isBold(next) && !row.some(isLikeNext);
}

/** How many rows at the top are titles and notes. */
export function countNotes(table: Row[]): number {
  const rows = table.slice(0, SAMPLE_ROWS);
  const [width, { left }] = [countColumns(rows), findEdges(rows)];
  const isNote = (row: Row, at: number) => {
    const [next, ...below] = rows.slice(at + 1);
    if (!next) return false;
    // A lone cell beside an empty corner is a header, if it is merged or the table has no other column.
    if (row.length === 1) return row[0].from <= left || (width > 2 && !isMerged(row[0]));
    if (row.every(({ cell }) => cell.isHeader) || (!isProperty(row) && groupsColumns(row, next, below))) return false;
    if (row.flatMap(coveredColumns).length < width * MIN_HEADER_SHARE && !standsOut(row, next))
      return rows
        .slice(at + 1, -1)
        .some((later) => later.length >= width * MIN_HEADER_SHARE && couldNameColumns(later));
    // A note of two cells is as wide as a narrow table. It is recognised by the plain header row below it.
    if (row.length > 2 || row[0].from > left) return false;
    const start = rows.findIndex((later, i) => i > at && later.length > 1 && !isProperty(later));
    const header = rows[start];
    if (!header || start === rows.length - 1 || header.length < width || header.some(isDatum)) return false;
    if (width > 2 && (isProperty(row) || row.some(isDatum))) return true;
    return (
      (width > 2 || isProperty(row) || row.some(isDatum)) && detectRole(header, rows.slice(start + 1)) === 'header'
    );
  };
  return rows.findIndex((row, at) => !isNote(row, at));
}

/** Whether a row names groups of columns, which the next row divides. */
function groupsColumns(row: Row, next: Row, records: Row[]): boolean {
  if (records.length === 0 || !couldNameColumns(next)) return false;
  const isRecord = detectRole(next, records) !== 'header';
  if (row.some(isMerged)) {
    const isDivided = (entry: Entry) => isMerged(entry) && (entryAt(next, entry.from)?.to ?? Infinity) < entry.to;
    const hasOpenCorner =
      row[0].from !== next[0].from ||
      row[0].from > findEdges(records).left ||
      row.some(({ cell, from }) => entryAt(next, from)?.cell === cell);
    return row.some(isDivided) && (!isRecord || hasOpenCorner || next.every(isEmphasised));
  }
  // CSV has no merged cells: a group's name is followed by gaps, and the names below it repeat.
  const repeats = new Set(next.map(({ text }) => text)).size < next.length;
  return !isRecord && repeats && row.length < next.length && couldNameColumns(row);
}

/** Whether two columns are labels and their values, as in a form. */
export function listsProperties(table: Row[], expectsHeader: boolean): boolean {
  const [first, ...rest] = table.slice(0, SAMPLE_ROWS);
  if (!first || first.length < 2 || countColumns(table) > 2) return false;
  if (new Set(table.flatMap((row) => row[1]?.from ?? [])).size > 1) return false;
  if (rest[0] && standsOut(first, rest[0])) return false;
  if (isProperty(first) || (isEmphasised(first[0]) && !first.every(isEmphasised))) return true;
  const kinds = new Set(
    rest.flatMap(([, value]) => (value ? [detectKind(value.text)?.replace('year', 'figure')] : [])),
  );
  return kinds.size > 2 || (!expectsHeader && rest.length > 0 && detectRole(first, rest) !== 'header');
}

/** Whether each row is bold labels and plain values in turn, as in a form with several fields to a row. */
export const listsPairs = (table: Row[]) =>
  table.some((row) => row.length > 3) &&
  table.every((row) => row.every((entry) => isEmphasised(entry) === ((entry.from - row[0].from) % 2 === 0)));

/** How many rows at the top are headers. With `expectsHeader`, the first is one unless it is like the records. */
export function countHeaderRows(table: Row[], expectsHeader: boolean): number {
  const rows = table.slice(0, SAMPLE_ROWS);
  const fits = (row: Row, maxChars: number) => row.every(({ text }) => text.length <= maxChars);
  const [first, second] = rows;
  if (!first || !second || !fits(first, MAX_HEADER_CHARS)) return 0;
  if (!standsOut(first, second) && !groupsColumns(first, second, rows.slice(2))) {
    const role = detectRole(first, rows.slice(1));
    const hasOnlyRowHeaders = first[0].cell.isHeader && second[0].cell.isHeader;
    const isLikely = !hasOnlyRowHeaders && (expectsHeader || fits(first, MAX_GUESSED_HEADER_CHARS));
    const hasEmptyCorner =
      first[0].from > second[0].from && rows.slice(1).every(([label]) => label.from < first[0].from);
    const isGuessed = !first.some(isDateOrQuantity) && (role ? role === 'header' : isLikely);
    if (isProperty(first) || !(hasEmptyCorner || isGuessed)) return 0;
  }
  let count = 1;
  for (; count < Math.min(MAX_HEADER_ROWS, rows.length - 1); count++) {
    const [above, row] = [rows[count - 1], rows[count]] as [Row, Row];
    const isMarked = row.length > 1 && row.every(({ cell }) => cell.isHeader);
    const records = rows.slice(count + 1);
    // Three levels of headers are rare, so the third must also differ from the values below it.
    const isGrouped = groupsColumns(above, row, records) && (count < 2 || detectRole(row, records) === 'header');
    if (!fits(row, MAX_HEADER_CHARS) || !(isMarked || isGrouped)) break;
  }
  return coversRecords(rows.slice(0, count), rows.slice(count)) ? count : 0;
}

/**
 * Judges an unmarked row within a table whose columns have the given names. A record may hold words in place of
 * figures, so a further header must also be bold, or have other kinds of values below it than above it.
 */
export function detectInnerRole(row: Row, names: Row, above: Row[], after: Row[]): 'header' | 'record' | 'unclear' {
  const [last, next] = [above.at(-1), after[0]];
  if (!last || !next || !couldNameColumns(row) || row.some(isPlaceholder)) return 'record';
  const keepsNames = row.slice(1).every(({ text, from }) => entryAt(names, from)?.text === text);
  const isKnownValue = (entry: Entry) => above.some((record) => entryAt(record, entry.from)?.text === entry.text);
  if (keepsNames || row.some(isKnownValue) || new Set(row.map(({ text }) => text)).size < row.length) return 'record';
  const end = after.findIndex((later) => !later.some(isDatum));
  const below = end < 0 ? after : after.slice(0, end);
  const namesData = !row.some(isDatum) && detectRole(row, below) === 'header';
  if (standsOut(row, next) && !last.every(isEmphasised))
    return namesData && names.some(isEmphasised) ? 'header' : 'unclear';

  const isLowerCase = ({ text }: Entry) => /^\p{Ll}/u.test(text);
  if (!namesData || (row.some(isLowerCase) && !names.some(isLowerCase))) return 'record';
  const kindsAt = (rows: Row[], column: number) =>
    rows
      .flatMap((other) => entryAt(other, column) ?? [])
      .flatMap((one) => (isPlaceholder(one) ? [] : [detectKind(one.text)]));
  const columns = row.map(({ from }) => ({ before: kindsAt(above, from), later: kindsAt(below, from) }));
  const changesKind = columns.some(
    ({ before, later }) => before.length > 0 && later.length > 0 && !later.some((kind) => before.includes(kind)),
  );
  const isWider = row.some(({ from }) => from > (names.at(-1)?.to ?? 0)) && next.length === row.length;
  // One word in place of a figure, with one odd value below it, is too little to go by.
  const dataColumns = columns.filter(({ before }) => before.length > 0 && before.every(Boolean)).length;
  return (changesKind || isWider) && dataColumns > (below.length > 1 ? 0 : 1) ? 'header' : 'record';
}

/** Whether most values stand below the header. In a form laid out on a sheet, the first labels name only what is next to them. */
function coversRecords(header: Row[], records: Row[]): boolean {
  const values = records.flatMap((row) => row.slice(1));
  const covered = values.filter(({ from }) => header.some((row) => entryAt(row, from)));
  return covered.length * 2 >= values.length;
}

/** The header entries above each column, from the top down. */
export function headersByColumn(header: Row[]): Map<number, Entry[]> {
  const columns = new Map<number, Entry[]>();
  header.forEach((row, y) => {
    const below = header[y + 1];
    const hasGaps = below && !row.some(isMerged) && !row.some(({ cell }) => cell.isHeader);
    for (const entry of hasGaps ? fillGaps(row, below, header.at(-1)?.at(-1)?.to ?? 0) : row)
      for (const column of coveredColumns(entry)) columns.set(column, [...(columns.get(column) ?? []), entry]);
  });
  return columns;
}

/**
 * Widens each group's name over the gap after it, as far as the names below repeat those of a neighbouring group.
 * The rest of the gap may belong to the next group or to none.
 */
function fillGaps(row: Row, below: Row, right: number): Entry[] {
  const spans = row.map((entry, x) => ({ ...entry, to: (row[x + 1]?.from ?? right + 1) - 1 }));
  const groups = spans.filter(isMerged);
  const countRepeats = (group: Entry, other?: Entry) => {
    const nameAt = ({ from }: Entry, offset: number) => entryAt(below, from + offset)?.text;
    const width = other ? Math.min(group.to - group.from, other.to - other.from) + 1 : 0;
    let count = 0;
    while (other && count < width && nameAt(group, count) === nameAt(other, count)) count++;
    return count;
  };
  const widths = new Map(
    groups.map((group, i) => [
      group.from,
      Math.max(1, countRepeats(group, groups[i - 1]), countRepeats(group, groups[i + 1])),
    ]),
  );
  return row.map((entry) => ({ ...entry, to: entry.from + (widths.get(entry.from) ?? 1) - 1 }));
}
