import { couldNameColumns, detectRole, isDatum } from './cell-kinds.ts';
import {
  countColumns,
  coveredColumns,
  type Entry,
  entryAt,
  findEdges,
  isFilled,
  type Row,
  SAMPLE_ROWS,
} from './grid.ts';
import { countNotes, isProperty, standsOut } from './header.ts';

/** The tables of a sheet in reading order, each with the titles and notes above it. */
export const splitSheet = (rows: Row[]): Row[][] =>
  splitAtBlankRows(rows).flatMap((table) => {
    const sides = splitAtBlankColumns(table);
    return sides.length > 1 ? sides.flatMap(splitAtBlankRows) : sides;
  });

const isWide = (row: Row) => row.length > 1;

/** Runs of rows between blank rows. A run of lone cells goes with the next, whose title it is. */
function findBands(rows: Row[]): Row[][] {
  const bands: Row[][] = [];
  let hasTable = false;
  rows.forEach((row, y) => {
    const above = rows[y - 1];
    if (!above || (hasTable && row[0].row > above[0].row + 1)) {
      bands.push([]);
      hasTable = false;
    }
    bands.at(-1)?.push(row);
    hasTable ||= isWide(row);
  });
  return bands;
}

function splitAtBlankRows(rows: Row[]): Row[][] {
  const tables: Row[][] = [];
  for (const band of findBands(rows)) {
    const table = tables.at(-1);
    if (!table || startsTable(band, table)) tables.push(band);
    else for (const row of band) table.push(row);
  }
  return tables;
}

/** Whether the rows after a blank row are something new, or the table above goes on after a spacer. */
function startsTable(band: Row[], table: Row[]): boolean {
  const rows = band.slice(0, SAMPLE_ROWS).filter(isWide);
  const [first, ...rest] = rows;
  const top = table.slice(0, SAMPLE_ROWS);
  const above = top.slice(countNotes(top)).filter(isWide);
  const [header, ...records] = above;
  if (!first || !header || isProperty(first) !== isProperty(header)) return true;
  const [edges, edgesAbove] = [findEdges(rows), findEdges(above)];
  if (edges.left > edgesAbove.right || edges.right < edgesAbove.left) return true;
  if (!rest[0] || !couldNameColumns(first)) return false;
  if (standsOut(first, rest[0]) && (first[0].cell.isHeader || detectRole(first, rest) === 'header')) return true;

  const isKnownValue = ({ text, from }: Entry) => records.some((record) => entryAt(record, from)?.text === text);
  const role = detectRole(first, rest) ?? detectRole(first, records);
  if (role) return role === 'header' && !first.slice(1).some(isKnownValue);
  // Among words alone, only another set of columns shows a new table.
  const isDropped = ({ from }: Entry) =>
    records.length > 0 && records.every((row) => entryAt(row, from)) && !rows.some((row) => entryAt(row, from));
  const hasOtherColumns = edges.left < edgesAbove.left || edges.right > edgesAbove.right || header.some(isDropped);
  return !first.some(isKnownValue) && (standsOut(first, rest[0]) || hasOtherColumns);
}

/** Tables that stand side by side. A blank column may also be a spacer, so the table stays whole when in doubt. */
function splitAtBlankColumns(rows: Row[]): Row[][] {
  const used = new Set<number>();
  for (const row of rows.filter(isWide)) for (const column of row.flatMap(coveredColumns)) used.add(column);
  const starts = [...used].filter((column) => !used.has(column - 1)).sort((a, b) => a - b);
  if (starts.length < 2) return [rows];

  const sides: Row[][] = starts.map(() => []);
  for (const row of rows) {
    const pieces = new Map<number, Entry[]>();
    let side = 0;
    for (const entry of row) {
      while ((starts[side + 1] ?? Infinity) <= entry.from) side++;
      if (!pieces.get(side)?.push(entry)) pieces.set(side, [entry]);
    }
    for (const [at, piece] of pieces) if (isFilled(piece)) sides[at]?.push(piece);
  }
  return sides.every((side, i) => i === 0 || standApart(sides[i - 1] ?? [], side)) ? sides : [rows];
}

/** Whether neighbours are two tables: they start on different rows, have the same first header, or differ in length. */
function standApart(leftSide: Row[], rightSide: Row[]): boolean {
  const [left, right] = [leftSide.filter(isWide), rightSide.filter(isWide)];
  const [leftHeader, rightHeader] = [left[0], right[0]];
  if (!leftHeader || !rightHeader || left.length < 2 || right.length < 2) return false;
  if (leftHeader[0].row !== rightHeader[0].row) return couldNameColumns(leftHeader) && couldNameColumns(rightHeader);
  if (leftHeader[0].text === rightHeader[0].text) return true;
  const width = countColumns(right);
  const isWholeList = right.every((row, y) => row.length === width && row[0].row === rightHeader[0].row + y);
  const namesItsRows = right.every(([name]) => !isDatum(name));
  return leftSide.at(-1)?.[0].row !== rightSide.at(-1)?.[0].row && isWholeList && namesItsRows;
}
