/** Something on a page, in points. `x` runs along its direction of writing, and `y`, its baseline, grows upwards. */
export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** A glyph, or several that stand together. Its `height` is its font size. */
export interface Run extends Box {
  text: string;
  /** The direction of writing, in whole degrees. Upright text has 0. */
  angle: number;
  isBold: boolean;
}

/** The runs on one baseline, divided by wide gaps. Prose has one, and a table row has one for each cell. */
export type Line = [Run, ...Run[]];

export type Matrix = [number, number, number, number, number, number];

export const IDENTITY: Matrix = [1, 0, 0, 1, 0, 0];

/** The transformation that applies `inner`, then `outer`. */
export function multiply(outer: Matrix, inner: ArrayLike<number>): Matrix {
  const [a, b, c, d, e, f] = outer;
  const m = inner as Matrix;
  return [
    a * m[0] + c * m[1],
    b * m[0] + d * m[1],
    a * m[2] + c * m[3],
    b * m[2] + d * m[3],
    a * m[4] + c * m[5] + e,
    b * m[4] + d * m[5] + f,
  ];
}

/** Where a PDF rectangle, which is given as two opposite corners, lies after a transformation. */
export function transformRect(matrix: Matrix, rect: ArrayLike<number>): Box {
  const [x1 = 0, y1 = 0, x2 = 0, y2 = 0] = Array.from(rect);
  const [a, b, c, d, x, y] = multiply(matrix, [x2 - x1, 0, 0, y2 - y1, x1, y1]);
  return {
    x: x + Math.min(a, 0) + Math.min(c, 0),
    y: y + Math.min(b, 0) + Math.min(d, 0),
    width: Math.abs(a) + Math.abs(c),
    height: Math.abs(b) + Math.abs(d),
  };
}

export const right = ({ x, width }: Box) => x + width;
export const centre = ({ x, width }: Box) => x + width / 2;

/** The horizontal distance between two boxes. It is negative where they overlap. */
export const gapBetween = (a: Box, b: Box) => Math.max(a.x - right(b), b.x - right(a));

export const lastCell = (line: Line) => line.at(-1) as Run;
export const lineBox = (line: Line): Run => ({ ...line[0], width: right(lastCell(line)) - line[0].x });
export const lineText = (line: Run[]) => line.map(({ text }) => text).join(' ');

/** The widest step from one row of a table to the next, as a multiple of the font size. */
export const MAX_ROW_STEP_EM = 3;

/** The vertical distance between two lines, as a multiple of the first one's font size. */
export const stepEm = ([a]: Line, [b]: Line) => Math.abs(a.y - b.y) / a.height;

export const isSameSize = (a: Box, b: Box) => Math.abs(a.height - b.height) < a.height * 0.1;
export const isLevel = (a: Run, b: Run) => a.angle === b.angle && Math.abs(a.y - b.y) < a.height * 0.3;

/** Whether the middle of an upright glyph lies in a box. */
export function isInside(glyph: Run, box: Box): boolean {
  const [x, y] = [centre(glyph), glyph.y + glyph.height * 0.3];
  return glyph.angle === 0 && x >= box.x && x <= right(box) && y >= box.y && y <= box.y + box.height;
}

/** Splits a list before each item at which `isBreak` holds. */
export function splitWhere<T>(items: T[], isBreak: (item: T, group: [T, ...T[]]) => boolean): [T, ...T[]][] {
  const groups: [T, ...T[]][] = [];
  for (const item of items) {
    const group = groups.at(-1);
    if (group && !isBreak(item, group)) group.push(item);
    else groups.push([item]);
  }
  return groups;
}
