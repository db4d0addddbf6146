import { oneLine } from '../../text/text.ts';
import { couldNameColumns } from './cell-kinds.ts';
import { countColumns, coveredColumns, type Entry, findEdges, isMerged, type Row, withoutStubs } from './grid.ts';
import { countHeaderRows, countNotes, headersByColumn, isEmphasised, isLabel, listsProperties } from './header.ts';

export const CELL_SEPARATOR = ' | ';

/** A longer text is prose, and names neither the value beside it nor the rows below it. */
const MAX_LABEL_CHARS = 60;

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
  const count = countHeaderRows(rows, expectsHeader);
  if (count === 0) return { notes, records: rows.map(plainText) };
  const parts = splitAtHeaders(rows.slice(0, count), rows.slice(count));
  return { notes, records: parts.flatMap(({ header, body }) => labelRows(header, body)) };
}

/** Starts a new part at each further header, whether it is marked as one or repeats the first. */
function splitAtHeaders(header: Row[], body: Row[]): { header: Row[]; body: Row[] }[] {
  let part = { header, body: [] as Row[] };
  const parts = [part];
  const names = header.at(-1) ?? [];
  body.forEach((row, y) => {
    const repeats = row.length === names.length && row.every(({ text }, x) => text === names[x]?.text);
    const isMarked = row.every(({ cell }) => cell.isHeader) && couldNameColumns(row);
    if (row.length < 2 || y === body.length - 1 || !(repeats || isMarked)) {
      part.body.push(row);
    } else {
      part = { header: repeats ? header : [row], body: [] };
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
  const lines = body.flatMap((row, y) => {
    const next = body[y + 1];
    if (isAcross(row, next)) {
      const { text } = row[0];
      const namesRows = next && !isAcross(next, body[y + 2]) && text.length <= MAX_LABEL_CHARS && !text.endsWith('.');
      section = namesRows ? text : '';
      return namesRows ? [] : text;
    }
    // A last row in bold is the total of the whole table.
    const isTotal = !next && row.every(isEmphasised) && body[y - 1]?.length !== 1;
    return rowText(['', ...row.map(label)], [isTotal ? '' : section, ...row.map(({ text }) => text)]);
  });

  // The header of an empty column is in no row, so it gets a line of its own.
  const shown = new Set([...usedColumns].flatMap((column) => columns.get(column) ?? []).map(({ text }) => text));
  const unused = header.flat().filter(({ text }) => !shown.has(text));
  return unused.length > 0 ? [...lines, plainText(unused)] : lines;
}
