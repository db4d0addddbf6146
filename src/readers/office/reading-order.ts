/** Where something is: its start and end across (`x`) and down (`y`). */
export type Box = Record<'x' | 'y', [start: number, end: number]>;

type Placed = { box: Box };

/** The share of a box at each edge that may overlap a neighbour, because boxes are drawn larger than their text. */
const MARGIN = 0.15;
/** A slide with more boxes is a drawing, which has no reading order. */
const MAX_BOXES = 200;

/** Splits at each gap that runs right through: into rows along `y`, and into columns along `x`. */
function split<T extends Placed>(items: T[], axis: keyof Box): T[][] {
  const spans = items.map((item) => {
    const [start, end] = item.box[axis];
    return { item, start: start + (end - start) * MARGIN, end: end - (end - start) * MARGIN };
  });
  const parts: T[][] = [];
  let reach = Number.NEGATIVE_INFINITY;
  for (const { item, start, end } of spans.sort((a, b) => a.start - b.start)) {
    if (start >= reach || parts.length === 0) parts.push([]);
    parts.at(-1)?.push(item);
    reach = Math.max(reach, end);
  }
  return parts;
}

/** The rows, with those that follow each other and have the same columns gathered into one grid. */
function findGrids<T extends Placed>(items: T[]): T[][][] {
  const grids: T[][][] = [];
  for (const row of split(items, 'y')) {
    const grid = grids.at(-1) ?? [];
    const width = split(row, 'x').length;
    const isAligned = [grid.flat(), [...grid.flat(), ...row]].every((part) => split(part, 'x').length === width);
    if (width > 1 && isAligned) grid.push(row);
    else grids.push([row]);
  }
  return grids;
}

/**
 * Sorts boxes, given in the order of the file, from top to bottom and from left to right. A grid is read by column if
 * it has more columns than rows, as plans above their prices do, or if its author made it one column after another.
 */
export function inReadingOrder<T extends Placed>(items: T[]): T[] {
  if (items.length > MAX_BOXES) return items;
  const isMadeTogether = (column: T[]) => {
    const places = column.map((item) => items.indexOf(item));
    return Math.max(...places) - Math.min(...places) < column.length;
  };
  function sort(part: T[]): T[] {
    return findGrids(part).flatMap((rows) => {
      const columns = split(rows.flat(), 'x');
      const pieces = columns.length > rows.length || columns.every(isMadeTogether) ? columns : rows;
      // Boxes that no gap separates stay in the order of their tops.
      return pieces.flatMap((piece) =>
        piece.length < part.length
          ? sort(piece)
          : piece.sort((a, b) => a.box.y[0] - b.box.y[0] || a.box.x[0] - b.box.x[0]),
      );
    });
  }
  return sort(items);
}
