import type { Cell, Grid } from '../tables/table.ts';

/** Turns the source lines of a cell into its text. */
export type CellReader = (lines: string[]) => string;

export const GRID_BORDER = /^\+[-=][-=+]*\+$/;
export const SIMPLE_BORDER = /^=+(?: +=+)+$/;

/** Characters that take two columns in a fixed-width font: Chinese, Japanese, Korean and emoji. */
const WIDE = /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff01-\uff60]|\p{Emoji_Presentation}/u;

/** A line as one entry for each column of the screen. */
const toColumns = (line: string) =>
  [...line].flatMap((character) => (WIDE.test(character) ? [character, ''] : character));

/** A table drawn with `+`, `-` and `|`. A cell reaches right and down until it meets a line. */
export function gridTable(source: string[], readCell: CellReader): Grid {
  const lines = source.map(toColumns);
  const isRule = (y: number, x: number) => lines[y]?.[x] === '+' && /[-=]/.test(lines[y]?.[x + 1] ?? '');
  const corners = new Set(lines.flatMap((line, y) => line.flatMap((_, x) => (isRule(y, x) ? x : []))));
  const lefts = [...corners].sort((a, b) => a - b);
  const tops = source.flatMap((line, y) => (/\+[-=]+\+/.test(line) ? y : []));
  const headerEnd = source.findIndex((line) => line.startsWith('+='));
  const grid: Grid = tops.slice(1).map(() => []);

  grid.forEach((row, y) => {
    const top = tops[y] ?? 0;
    lefts.forEach((left, x) => {
      if (row[x] || left >= (lines[top]?.length ?? 0)) return;
      let [endX, endY] = [x + 1, y + 1];
      while (endX < lefts.length && !/[|+]/.test(lines[top + 1]?.[lefts[endX] ?? 0] ?? '|')) endX++;
      while (endY < grid.length && !isRule(tops[endY] ?? 0, left)) endY++;
      const inside = lines.slice(top + 1, tops[endY]).map((line) => line.slice(left + 1, lefts[endX] ?? -1).join(''));
      const cell: Cell = { text: readCell(inside), isHeader: top < headerEnd };
      for (const covered of grid.slice(y, endY)) for (let i = x; i < endX; i++) covered[i] = cell;
    });
  });
  return grid;
}

/** A table whose columns are marked by runs of `=`. A line with an empty first column continues the row above. */
export function simpleTable([border = '', ...source]: string[], readCell: CellReader): Grid {
  const columnStarts = (rule: string) => Array.from(rule.matchAll(/[-=]+/g), ({ index }) => index);
  const lefts = columnStarts(border);
  const headerEnd = source.slice(0, -1).findIndex((line) => SIMPLE_BORDER.test(line));
  const rows: { lines: string[][]; lefts: number[]; isHeader: boolean }[] = [];
  let isAfterRule = true;
  for (const [y, line] of source.entries()) {
    const [row, columns] = [rows.at(-1), toColumns(line)];
    const isRule = /^[-=]{2}[-= ]*$/.test(line);
    // A rule under a row shows which of its columns are merged.
    if (isRule && row) row.lefts = columnStarts(line);
    else if (!isAfterRule && !columns.slice(0, lefts[1]).join('').trim()) row?.lines.push(columns);
    else if (!isRule) rows.push({ lines: [columns], lefts, isHeader: y < headerEnd });
    isAfterRule = isRule;
  }
  return rows.map((row) => {
    const cells = row.lefts.map((left, x) => ({
      text: readCell(row.lines.map((line) => line.slice(left, row.lefts[x + 1]).join(''))),
      isHeader: row.isHeader,
    }));
    let x = 0;
    return lefts.map((left) => {
      while ((row.lefts[x + 1] ?? Number.POSITIVE_INFINITY) <= left) x++;
      return cells[x];
    });
  });
}

/** The items of a bullet list, each as its lines without the bullet. */
function listItems(lines: string[]): string[][] {
  const items: string[][] = [];
  const column = lines.find(Boolean)?.search(/\S/) ?? 0;
  for (const line of lines.map((text) => text.slice(column))) {
    if (/^[-*+]( |$)/.test(line)) items.push([line.slice(2)]);
    else items.at(-1)?.push(line.slice(2));
  }
  return items;
}

/** The source of each cell of a `list-table`, which is a list of rows that are lists of cells. */
export const listTableRows = (lines: string[]) => listItems(lines).map(listItems);
