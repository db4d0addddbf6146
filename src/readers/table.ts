import { oneLine } from '../text/text.ts';
import type { Block } from './types.ts';

export const CELL_SEPARATOR = ' | ';

/** A table row that can be read alone, because each cell carries its column's header. */
export function rowText(headers: string[], cells: string[]): string {
  const labelled = cells.map((cell, column) => {
    const [header, value] = [oneLine(headers[column] ?? ''), oneLine(cell)];
    return value && header && header !== value ? `${header}: ${value}` : value;
  });
  return [...new Set(labelled)].filter(Boolean).join(CELL_SEPARATOR);
}

/** In a longer table each row is its own passage, so that words of different rows cannot add up to a match. */
const MAX_WHOLE_TABLE_ROWS = 20;

export function recordBlocks(lines: string[], tableLength = lines.length): Block[] {
  return lines.filter(Boolean).map((text) => ({ kind: 'text', text, alone: tableLength > MAX_WHOLE_TABLE_ROWS }));
}

export interface Cell {
  text: string;
  /** The file marks it as a header. */
  isHeader?: boolean;
  isBold?: boolean;
}

/** Rows of cells. A merged cell is the same object in each place that it covers, and an empty place may be a hole. */
export type Grid = (Cell | undefined)[][];

/** A table within a document, as one block for each row. */
export function tableBlocks(grid: Grid): Block[] {
  const [header = [], ...rows] = grid.map((row) => Array.from(row, (cell) => cell?.text ?? ''));
  return rows.map((row) => ({ kind: 'text', text: rowText(header, row) }));
}

/** A sheet or CSV file, which may hold titles, notes and several tables. */
export const sheetBlocks = (grid: Grid): Block[] => tableBlocks(grid);
