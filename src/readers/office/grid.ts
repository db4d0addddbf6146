import { type Cell, type Grid, tableBlocks } from '../tables/table.ts';
import type { Block } from '../types.ts';
import type { OfficeFile } from './file.ts';
import { BULLET } from './numerals.ts';

/** What a place in a grid costs against the size limit, besides its text. */
export const PLACE_BYTES = 8;
/** The width of a sheet in Excel and LibreOffice. */
export const MAX_COLUMNS = 16_384;
/** A cell with more paragraphs than this holds a part of the page, not a value. */
const MAX_DATA_CELL_BLOCKS = 20;

/** A cell with its place, counted from 0, and the number of rows and columns that it covers. */
export interface PlacedCell extends Cell {
  row: number;
  column: number;
  rows: number;
  columns: number;
}

/** A cell of a table in a document or on a slide. */
export interface DocumentCell extends PlacedCell {
  blocks: Block[];
}

export interface Hidden {
  rows: Set<number>;
  columns: Set<number>;
}

export const nothingHidden = (): Hidden => ({ rows: new Set(), columns: new Set() });

/** Lays cells out without the hidden rows and columns. Any run of empty ones shrinks to one, so a far cell is cheap. */
export function buildGrid(file: OfficeFile, cells: PlacedCell[], hidden = nothingHidden()): Grid {
  const rows = keptLines(cells, 'row', hidden.rows);
  const columns = keptLines(cells, 'column', hidden.columns);
  const grid: Grid = rows.map(() => []);
  for (const cell of cells) {
    const [top, bottom] = [countBelow(rows, cell.row), countBelow(rows, cell.row + cell.rows)];
    const [left, right] = [countBelow(columns, cell.column), countBelow(columns, cell.column + cell.columns)];
    for (const row of grid.slice(top, bottom)) {
      file.countOutput(Math.max(1, right - row.length) * PLACE_BYTES + (right - left) * (cell.text.length + 1));
      // A merge comes before the cells that it covers, and hides any values that they still hold.
      for (let x = left; x < right; x++) row[x] ??= cell;
    }
  }
  return grid;
}

/** The rows, or columns, in which a cell starts, with the first visible one of each gap between them. */
function keptLines(cells: PlacedCell[], axis: 'row' | 'column', hidden: Set<number>): number[] {
  const spanKey = axis === 'row' ? 'rows' : 'columns';
  const shortestSpans = new Map<number, number>();
  for (const cell of cells)
    shortestSpans.set(cell[axis], Math.min(cell[spanKey], shortestSpans.get(cell[axis]) ?? Infinity));
  const starts = [...shortestSpans.keys()].sort((a, b) => a - b);
  return starts.flatMap((start, i) => {
    const next = starts[i + 1] ?? start;
    let gap = start + (hidden.has(start) ? 1 : (shortestSpans.get(start) ?? 1));
    while (gap < next && hidden.has(gap)) gap++;
    return (gap < next ? [start, gap] : [start]).filter((line) => !hidden.has(line));
  });
}

/** How many of the sorted numbers are less than the limit. */
function countBelow(sorted: number[], limit: number): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((sorted[middle] as number) < limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** A table in a document or on a slide. One that only lays out the page is read cell by cell, and keeps its headings. */
export function documentTableBlocks(file: OfficeFile, cells: DocumentCell[]): Block[] {
  const holdsSection = ({ blocks }: DocumentCell) =>
    blocks.length > MAX_DATA_CELL_BLOCKS || (blocks.length > 1 && blocks.some(({ kind }) => kind === 'heading'));
  const isLine = (axis: 'row' | 'column') => cells.every((cell) => cell[axis] === cells[0]?.[axis]);
  if (isLine('row') || isLine('column') || cells.some(holdsSection)) return cells.flatMap((cell) => cell.blocks);
  // Slides often hold each cell's text in a list of one item, whose bullet says nothing.
  const plain = cells.map((cell) =>
    cell.blocks.length === 1 ? { ...cell, text: cell.text.replace(`${BULLET} `, '') } : cell,
  );
  return tableBlocks(buildGrid(file, plain));
}
