import type { Block, Content } from '../types.ts';
import { isDatum } from './cell-kinds.ts';
import { countColumns, filledRows, type Grid, type Row, withoutStubs } from './grid.ts';
import { splitSheet } from './sheet-layout.ts';
import { rowText, type TableLines, tableLines } from './table-lines.ts';

export type { Cell, Grid } from './grid.ts';
export { CELL_SEPARATOR, rowText } from './table-lines.ts';

/** In a longer table each row is its own passage, so that words of different rows cannot add up to a match. */
const MAX_WHOLE_TABLE_ROWS = 20;
/** A longer first cell of a single column is the first line of a text, and not the column's name. */
const MAX_LIST_NAME_CHARS = 40;

export function recordBlocks(lines: string[], tableLength = lines.length): Block[] {
  return lines.filter(Boolean).map((text) => ({ kind: 'text', text, alone: tableLength > MAX_WHOLE_TABLE_ROWS }));
}

/** A table within a document, as one block for each row. */
export function tableBlocks(grid: Grid): Block[] {
  const { notes, records } = tableLines(filledRows(grid), false);
  return [...notes, ...records].map((text) => ({ kind: 'text', text }));
}

/** A sheet, which may hold titles, notes and several tables. */
export const sheetBlocks = (grid: Grid): Block[] => sheetTables(grid).flatMap(toBlocks);

/** A sheet that is a whole file. A line above its first table is the title, unless it is a label and a value. */
export function sheetContent(grid: Grid): Content {
  const tables = sheetTables(grid);
  const { notes = [], records = [] } = tables[0] ?? {};
  const standsAlone = notes.length + records.length === 1 && tables.length > 1;
  const above = standsAlone && records.length > 0 ? records : notes;
  const hasTitle = (standsAlone || records.length > 0) && !/: \S/.test(above[0] ?? '');
  const title = hasTitle ? above.shift() : undefined;
  return { title, blocks: tables.flatMap(toBlocks) };
}

function toBlocks({ notes, records }: TableLines): Block[] {
  // The first note starts a passage, or it would join the last row of the table before.
  const above = notes.map((text, i): Block => ({ kind: 'text', text, alone: i === 0 }));
  return [...above, ...recordBlocks(records)];
}

function sheetTables(grid: Grid): TableLines[] {
  const rows = filledRows(grid);
  if (countColumns(rows) < 2) return [{ notes: [], records: listLines(withoutStubs(rows)) }];
  const tables = splitSheet(rows);
  const isDataFile = tables.filter((table) => countColumns(table) > 1).length === 1;
  return tables.map((table) => tableLines(table, isDataFile));
}

/** A sheet with one cell a row. If they form a column under a short name, each carries that name. */
function listLines(rows: Row[]): string[] {
  const entries = rows.flat();
  const [name, ...items] = entries;
  const isNamed =
    name &&
    items.length > 0 &&
    name.text.length <= MAX_LIST_NAME_CHARS &&
    !isDatum(name) &&
    !/[.!?]$/.test(name.text) &&
    items.every(({ from }) => from === name.from);
  return isNamed ? items.map(({ text }) => rowText([name.text], [text])) : entries.map(({ text }) => text);
}
