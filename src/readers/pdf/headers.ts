import { isDatum, isFigure, isLabel } from './cell-text.ts';
import { type Box, centre, gapBetween, isSameSize, type Line, lastCell, type Run, right, stepEm } from './geometry.ts';

const MAX_HEADER_CHARS = 40;
/** How many lines after a header are searched for its rows. Section labels may stand among them. */
const LOOKAHEAD_LINES = 5;
/** How far to the side of its header a cell may stand, as a multiple of the font size. */
const MAX_OFFSET_EM = 2.5;

/** A figure, other than a year that could name a column. */
export const isValue = (cell: Run) => isFigure(cell) && !/^(19|20)\d\d$/.test(cell.text);
const isAllBold = (cells: Run[]) => cells.every(({ isBold }) => isBold);

/** The header cell above each cell: the nearest one that it overlaps, or nearly does. */
export function matchColumns(cells: Run[], header: Run[]): (Run | undefined)[] {
  return cells.map((cell) => {
    const gaps = header.map((column) => gapBetween(column, cell));
    const least = Math.min(...gaps);
    return least < cell.height * MAX_OFFSET_EM ? header[gaps.indexOf(least)] : undefined;
  });
}

/** Whether each cell after a row's label has a column of its own. */
export function isAligned(row: Run[], header: Run[]): boolean {
  const columns = matchColumns(row, header).slice(1);
  return row.length > 1 && columns.every(Boolean) && new Set(columns).size === columns.length;
}

/** How far two cells are from sharing their start, their middle or their end. */
export const offset = (a: Box, b: Box) =>
  Math.min(Math.abs(a.x - b.x), Math.abs(centre(a) - centre(b)), Math.abs(right(a) - right(b)));

/** Whether the text above the row labels is a unit, and not their name. */
const isUnit = ({ text }: Run) => /^\(?(in |\p{Sc})/iu.test(text);

/** The name of each cell's column. A row's label has none where the corner of the table is empty. */
export function columnNames(row: Line, header: Line): string[] {
  const columns = matchColumns(row, header);
  // Words that stand alone under the middle one of several columns may as well span them all.
  const isCentred = row.length === 2 && header.length > 2 && columns[1] === header[header.length / 2];
  return columns.map((column, i) => {
    if (!column || column.text.length > MAX_HEADER_CHARS) return '';
    const cell = row[i] as Run;
    // In a row with cells missing, words that stand off their column are a cell that spans several.
    const spans =
      i > 0 && row.length < header.length && !isFigure(cell) && (isCentred || offset(cell, column) > cell.height);
    const isCorner = i === 0 && (column === columns[1] || isUnit(column));
    return spans || isCorner ? '' : column.text.replace(/:$/, '');
  });
}

/** Whether a line is labels, each followed by its value. A label ends in a colon, or is bold beside a plain value. */
export function isPairs(line: Line, isInTable: boolean): boolean {
  const isPair = (label: Run, value?: Run) =>
    value
      ? !isLabel(value) && (isLabel(label) || (!isInTable && label.isBold && !value.isBold && isSameSize(label, value)))
      : isLabel(label);
  return line.length > 1 && line.every((cell, i) => i % 2 === 1 || isPair(cell, line[i + 1]));
}

export const linesBelow = (lines: Line[], at: number) => lines.slice(at + 1, at + 1 + LOOKAHEAD_LINES);

export interface Surroundings {
  /** The next few lines. */
  below: Line[];
  /** The line before, unless a wide space or the top of the page comes between. */
  above?: Line;
  /** The header of the table that is being read. */
  current?: Line;
  /** A heading or a wide space stands between the last row and this line. */
  isAfterBreak: boolean;
}

/** Whether a line stands exactly under the row above it, and no further from that than from the row below. */
const isInStep = (above: Line, line: Line, below: Line) =>
  above.length === line.length &&
  stepEm(line, above) < stepEm(line, below) * 1.15 &&
  line.every((cell, i) => offset(cell, above[i] as Run) < cell.height / 2);

/** Whether a line is short labels over lines that share its columns, and not just one more row of words. */
export function isHeader(line: Line, { below, above, current, isAfterBreak }: Surroundings): boolean {
  if (line.length < 2 || line.some(isValue) || line.slice(1).some(({ text }) => text.length > MAX_HEADER_CHARS))
    return false;
  const rows = below.filter((row) => isAligned(row, line) && !isPairs(row, true)).slice(0, 2);
  const [first] = rows;
  const isFullRow = first === below[0] && first?.length === line.length;
  if (!first || (rows.length < Math.min(2, below.length) && !isFullRow)) return false;

  const isOverFigures = rows.every((row) => row.slice(1).every(isValue));
  const standsOut = isAllBold(line) && !isAllBold(first);
  // Years and dates name only columns of figures.
  if (line.some(isDatum) && !isOverFigures && !standsOut) return false;
  if (current && isAligned(line, current)) {
    if (isAllBold(current) && !isAllBold(line)) return false;
    const isHighlighted = above !== undefined && !first.some(isValue) && isInStep(above, line, first);
    return isAfterBreak || (line.length >= first.length - 1 && (isOverFigures || (standsOut && !isHighlighted)));
  }
  if (standsOut || isOverFigures) return true;
  if (above && above.length >= line.length && isAligned(line, above)) return false;
  // Two columns of words are as often labels and values.
  return line.length > 2 || first.length > 2 || rows.every((row) => isDatum(lastCell(row)));
}
