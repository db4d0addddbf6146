import { oneLine } from '../../text/text.ts';

export interface Cell {
  text: string;
  /** The file marks it as a header. */
  isHeader?: boolean;
  isBold?: boolean;
}

/** Rows of cells. A merged cell is the same object in each place that it covers, and an empty place may be a hole. */
export type Grid = (Cell | undefined)[][];

/** A cell that holds text, with its row and the first and last column that it covers there. */
export interface Entry {
  cell: Cell;
  text: string;
  row: number;
  from: number;
  to: number;
}

/** The entries of a row from left to right. Empty places take no room, so a stray cell far away costs nothing. */
export type Row = [Entry, ...Entry[]];

/** How many rows are looked at to judge a table. */
export const SAMPLE_ROWS = 50;

export const isFilled = (entries: Entry[]): entries is Row => entries.length > 0;

/** The rows of a grid that hold text. */
export function filledRows(grid: Grid): Row[] {
  return grid
    .map((cells, row) => {
      const entries: Entry[] = [];
      for (const column of Object.keys(cells).map(Number)) {
        const [cell, last] = [cells[column], entries.at(-1)];
        if (last && last.cell === cell) last.to = column;
        else if (cell?.text.trim()) entries.push({ cell, text: oneLine(cell.text), row, from: column, to: column });
      }
      return entries;
    })
    .filter(isFilled);
}

/** Leaves out rows that hold only merged cells of the row before or after them. */
export function withoutStubs(rows: Row[]): Row[] {
  const kept: Row[] = [];
  const isPartOf = (part: Row, whole: Row) => part.every(({ cell, from }) => entryAt(whole, from)?.cell === cell);
  for (const row of rows) {
    const last = kept.at(-1);
    if (last && isPartOf(row, last)) continue;
    if (last && isPartOf(last, row)) kept.pop();
    kept.push(row);
  }
  return kept;
}

/** The entry that covers a column, found by binary search. */
export function entryAt(row: Row, column: number): Entry | undefined {
  for (let low = 0, high = row.length - 1; low <= high; ) {
    const middle = (low + high) >> 1;
    const entry = row[middle] as Entry;
    if (column < entry.from) high = middle - 1;
    else if (column > entry.to) low = middle + 1;
    else return entry;
  }
  return undefined;
}

export const isMerged = ({ from, to }: Entry) => to > from;

export const coveredColumns = ({ from, to }: Entry) => Array.from({ length: to - from + 1 }, (_, i) => from + i);

/** The greatest number of entries in a row. */
export const countColumns = (rows: Row[]) => rows.reduce((most, row) => Math.max(most, row.length), 0);

/** The first and last column of a table. Rows of one entry do not count, because a title may stand anywhere. */
export function findEdges(rows: Row[]): { left: number; right: number } {
  const wide = rows.filter((row) => row.length > 1);
  return {
    left: wide.reduce((least, [first]) => Math.min(least, first.from), Infinity),
    right: wide.reduce((most, row) => Math.max(most, row.at(-1)?.from ?? 0), 0),
  };
}
