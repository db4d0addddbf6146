import { oneLine } from '../../text/text.ts';
import { couldNameColumns } from './cell-kinds.ts';
import { countColumns, coveredColumns, type Entry, findEdges, isMerged, type Row, withoutStubs } from './grid.ts';
import {
  countHeaderRows,
  countNotes,
  detectInnerRole,
  headersByColumn,
  isEmphasised,
  isLabel,
  listsPairs,
  listsProperties,
  NEARBY_ROWS,
} from './header.ts';

export const CELL_SEPARATOR = ' | ';

/** A longer text is prose, and names neither the value beside it nor the rows below it. */
const MAX_LABEL_CHARS = 60;
const TOTAL = /^(sub-?|grand )?totals?\b/i;

const withoutColon = (label: string) => label.replace(/ ?[:：]$/, '');

/** A table row that can be read alone, because each cell carries its column's header. */
export function rowText(headers: string[], cells: string[]): string {
  const labelled = cells.map((cell, column) => {
    const [header, value] = [withoutColon(oneLine(headers[column] ?? '')), oneLine(cell)];
    return value && header && header !== value ? `${header}: ${value}` : value;
  });
  return labelled.filter(Boolean).join(CELL_SEPARATOR);
}

/** A row in reading order. A label that ends in a colon stays with its value. */
function plainText(row: Entry[]): string {
  const separator = (entry: Entry, next?: Entry) =>
    !next ? '' : isLabel(entry) && !isLabel(next) ? ' ' : CELL_SEPARATOR;
  return row.map((entry, i) => entry.text + separator(entry, row[i + 1])).join('');
}

function propertyText(row: Row): string {
  const [label, value] = row;
  return value && label.text.length <= MAX_LABEL_CHARS ? `${withoutColon(label.text)}: ${value.text}` : plainText(row);
}

/** A row of a form, in which each plain cell is the value of the bold label on its left. */
function pairsText(row: Row): string {
  const isPair = (label?: Entry, value?: Entry) => label && isEmphasised(label) && value?.from === label.from + 1;
  const fields = row.flatMap((entry, x) => {
    const next = row[x + 1];
    if (isPair(row[x - 1], entry)) return [];
    return next && isPair(entry, next) ? propertyText([entry, next]) : entry.text;
  });
  return fields.join(CELL_SEPARATOR);
}

export interface TableLines {
  /** The titles and notes above the table. */
  notes: string[];
  records: string[];
}

/** Reads one table, a line for each row. `expectsHeader` is for data files, which seldom lack one. */
export function tableLines(table: Row[], expectsHeader: boolean): TableLines {
  const all = withoutStubs(table);
  if (countColumns(all) < 2) return { notes: all.map(plainText), records: [] };
  const start = countNotes(all);
  const [notes, rows] = [all.slice(0, start).map(plainText), all.slice(start)];
  if (listsProperties(rows, expectsHeader)) return { notes, records: rows.map(propertyText) };
  if (listsPairs(rows)) return { notes, records: rows.map(pairsText) };
  const count = countHeaderRows(rows, expectsHeader);
  if (count === 0) return { notes, records: rows.map(plainText) };
  const parts = splitAtHeaders(rows.slice(0, count), rows.slice(count));
  return { notes, records: parts.flatMap(({ header, body }) => labelRows(header, body)) };
}

/** Starts a new part at each further header, and a part without a header at a row that may be one. */
function splitAtHeaders(header: Row[], body: Row[]): { header: Row[]; body: Row[] }[] {
  const names = header.at(-1);
  if (!names) return [{ header, body }];
  let part = { header, body: [] as Row[] };
  const parts = [part];
  body.forEach((row, y) => {
    const repeats = row.length === names.length && row.every(({ text }, x) => text === names[x]?.text);
    const isMarked = row.every(({ cell }) => cell.isHeader) && couldNameColumns(row);
    const judge = () =>
      detectInnerRole(
        row,
        part.header.at(-1) ?? names,
        part.body.slice(-NEARBY_ROWS),
        body.slice(y + 1, y + 1 + NEARBY_ROWS),
      );
    const role = row.length < 2 || y === body.length - 1 ? 'record' : repeats || isMarked ? 'header' : judge();
    if (role === 'record') {
      part.body.push(row);
    } else {
      part = role === 'header' ? { header: repeats ? header : [row], body: [] } : { header: [], body: [row] };
      parts.push(part);
    }
  });
  return parts;
}

/** Gives each cell its column's header, and each row the name of its section. */
function labelRows(header: Row[], body: Row[]): string[] {
  const columns = headersByColumn(header);
  const names = new Map(
    Array.from(columns, ([column, entries]) => [column, [...new Set(entries.map(({ text }) => text))].join(' ')]),
  );
  const usedColumns = new Set<number>();
  function label(entry: Entry): string {
    const covered = coveredColumns(entry);
    for (const column of covered) usedColumns.add(column);
    return [...new Set(covered.flatMap((column) => names.get(column) ?? []))].join(' / ');
  }

  const { left, right } = findEdges([...header, ...body]);
  const isAcross = ([first, second]: Row, next?: Row) =>
    !second &&
    first.from <= left &&
    (isMerged(first) ? first.to >= right : isEmphasised(first) && next !== undefined && !isEmphasised(next[0]));
  let section = '';
  let sectionStart = 0;
  const lines = body.flatMap((row, y) => {
    const next = body[y + 1];
    if (isAcross(row, next)) {
      const { text } = row[0];
      const namesRows = next && !isAcross(next, body[y + 2]) && text.length <= MAX_LABEL_CHARS && !text.endsWith('.');
      section = namesRows ? text : '';
      sectionStart = y + 1;
      return namesRows ? [] : text;
    }
    // A section ends at a blank row or with its total. Any other bold row, or a last one, may sum up the whole table.
    const last = y > sectionStart ? body[y - 1] : undefined;
    if (last) {
      const isOwnTotal = next && TOTAL.test(row[0].text) && !/^grand/i.test(row[0].text);
      const isSum = TOTAL.test(row[0].text) || (row.every(isEmphasised) && !last.every(isEmphasised));
      if (row[0].row > last[0].row + 1 || TOTAL.test(last[0].text) || (isSum && !isOwnTotal)) section = '';
    }
    return rowText(['', ...row.map(label)], [section, ...row.map(({ text }) => text)]);
  });

  // The header of an empty column is in no row, so it gets a line of its own.
  const shown = new Set([...usedColumns].flatMap((column) => columns.get(column) ?? []).map(({ text }) => text));
  const unused = header.flat().filter(({ text }) => !shown.has(text));
  return unused.length > 0 ? [...lines, plainText(unused)] : lines;
}
