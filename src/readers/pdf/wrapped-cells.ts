import { isFigure, isLabel, isProse, isWordy, startsLowerCase } from './cell-text.ts';
import { centre, isLevel, isSameSize, type Line, lastCell, type Run, right } from './geometry.ts';
import { joinWrapped } from './hyphens.ts';

/** The largest line spacing within a cell, as a multiple of the font size. Table rows are further apart. */
const MAX_LEADING_EM = 1.4;
const MAX_LABEL_LINES = 4;
/** How far a cell that is centred in its row may start above or below its neighbour. */
const MAX_OFFSET_EM = 1.5;

const isAlignedWith = (a: Run, b: Run) =>
  Math.min(Math.abs(a.x - b.x), Math.abs(centre(a) - centre(b))) < a.height * 0.5;

/** A file draws a row either cell by cell or line by line; both end as one line here. */
export function joinWrappedCells(lines: Line[]): Line[] {
  const rows: Line[] = [];
  const bottoms = new Map<Run, number>();
  const bottomOf = (cell: Run) => bottoms.get(cell) ?? cell.y;
  const isBelow = (cell: Run, above: Run, leadingEm = MAX_LEADING_EM) => {
    const drop = bottomOf(above) - cell.y;
    return isSameSize(cell, above) && isAlignedWith(cell, above) && drop > 0 && drop < cell.height * leadingEm;
  };
  const extend = (above: Run, cell: Run) => {
    const x = Math.min(above.x, cell.x);
    const width = Math.max(right(above), right(cell)) - x;
    Object.assign(above, { text: joinWrapped(above.text, cell.text), x, width });
    bottoms.set(above, cell.y);
  };

  /** Merges `line` into the previous row, if it holds the rest of some of that row's cells. */
  function mergeWrapped(line: Line, row: Line, next?: Line): boolean {
    // Drawing that goes back up for the next cell shows that this line is still part of the row.
    const isMidRow = line.length === 1 && next !== undefined && next[0].x > right(line[0]) && next[0].y > line[0].y;
    const leadingEm = isMidRow ? MAX_LEADING_EM * 1.2 : MAX_LEADING_EM;
    const above = line.flatMap(
      (cell) => row.find((other) => isBelow(cell, other, leadingEm) && !isFigure(other)) ?? [],
    );
    const isRest = above[0] === row[0] || line.length > 1 ? line.every(startsLowerCase) : true;
    if (row.length < 2 || above.length < line.length || line.length === row.length || !isRest) return false;
    if (line.some(isLabel)) return false;
    for (const [i, cell] of line.entries()) extend(above[i] as Run, cell);
    return true;
  }

  /** Merges `line` into an earlier row, if drawing returned to that row after a wrapped cell. */
  function mergeResumed(line: Line): boolean {
    const [cell] = line;
    const recent = rows.slice(-MAX_LABEL_LINES);
    const isWrapOf = (next: Line, above: Line) => next.length === 1 && isBelow(next[0], above[0], MAX_LEADING_EM * 1.2);
    const start = recent.findLastIndex((row, i) => i === 0 || !isWrapOf(row, recent[i - 1] as Line));
    const level = recent.findLastIndex((row, i) => i >= start && isLevel(cell, row[0]));
    const isCentred = (row: Line) =>
      cell.angle === row[0].angle &&
      isSameSize(cell, row[0]) &&
      cell.y >= Math.min(...recent.slice(start).flat().map(bottomOf)) &&
      cell.y - row[0].y < cell.height * MAX_OFFSET_EM &&
      (row.length > 1 || !isWordy(row[0]) || line.length > 1);
    const top = recent[start] as Line;
    // The middle line of three is level with a centred cell, and the cell then belongs to all three.
    const isMiddle = top.length === 1 && level > start && level - start === recent.length - 1 - level;
    const at = level >= 0 && !isMiddle ? level : start;
    const [row = top, ...rest] = recent.slice(at);
    if (level < 0 && !isCentred(top)) return false;
    // A short column of prose beside another is no row.
    if (row.length === 1 && line.length === 1 && isWordy(cell) && isProse([row, ...rest].flat())) return false;
    if ([row, ...rest].some((other) => right(lastCell(other)) >= cell.x)) return false;
    for (const [wrapped] of rest) extend(row[0], wrapped);
    rows.length -= rest.length;
    row.push(...line);
    return true;
  }

  /** Merges `line` into the previous row, if it starts with the end of a cell and goes on with the cells after it. */
  function mergeBottomAligned([rest, ...cells]: Line, row: Line): boolean {
    const [cell, before] = [lastCell(row), rows.at(-2)];
    if (!cells[0] || cells[0].x <= right(cell) || !isBelow(rest, cell) || isFigure(cell) || isLabel(cell)) return false;
    // A line alone may be a section label, which stands no closer to the row below it than to the row above.
    const isCloser = before && before.length > 1 && bottomOf(lastCell(before)) - cell.y > (cell.y - rest.y) * 1.2;
    if (cell.isBold !== rest.isBold || !(row.length > 1 || startsLowerCase(rest) || isCloser)) return false;
    extend(cell, rest);
    row.push(...cells);
    return true;
  }

  for (const [i, line] of lines.entries()) {
    const row = rows.at(-1);
    const isMerged =
      row && (mergeWrapped(line, row, lines[i + 1]) || mergeBottomAligned(line, row) || mergeResumed(line));
    if (!isMerged) rows.push(line);
  }
  return rows.map((row, i) => [...spanningCells(rows[i - 1], row), ...row] as Line);
}

/** The first cells of the row above that stand midway between it and `row`, and so belong to both. */
function spanningCells(above: Line | undefined, row: Line): Run[] {
  if (!above || row.length < 2) return [];
  const middle = (lastCell(above).y + row[0].y) / 2;
  const isBetween = (cell: Run) => !isLevel(cell, row[0]) && Math.abs(cell.y - middle) < cell.height * 0.2;
  return above.filter((cell) => right(cell) < row[0].x && isBetween(cell)).map((cell) => ({ ...cell, y: row[0].y }));
}
