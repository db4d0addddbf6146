import { oneLine } from '../../text/text.ts';

/** A run of text on a page, measured along its own direction of writing. `y` grows upwards. */
export interface Run {
  text: string;
  x: number;
  y: number;
  width: number;
  height: number;
}

export type Line = [Run, ...Run[]];

export const isFigure = (text: string) => /^[-–(+$€£\s]*\d[\d.,\s]*\)?\s?(%|bp|[KMB]|x)?\)?$|^[-–—]$/.test(text);

/** The lines of a page in reading order. A table row is one line, however its cells wrap. */
export const buildLines = (runs: Run[]): Line[] => joinWrappedCells(separateProse(drawnLines(runs)));

/** Lines in the order in which the file draws them, which follows columns of prose. Wide gaps divide cells. */
function drawnLines(runs: Run[]): Line[] {
  const lines: Line[] = [];
  for (const run of runs.filter(({ text }) => text.trim())) {
    const line = lines.at(-1);
    const cell = line?.at(-1);
    const gap = cell ? run.x - cell.x - cell.width : 0;
    const height = Math.max(run.height, cell?.height ?? 0);
    if (!line || !cell || Math.abs(run.y - cell.y) > height * 0.6 || gap < -height) {
      lines.push([{ ...run, text: removeLetterSpacing(run.text) }]);
    } else if (gap > height * 0.9 && !/^([$€£•▪◦-]|\d+[.)])$/.test(cell.text)) {
      line.push({ ...run, text: removeLetterSpacing(run.text) });
    } else {
      const isFootnoteMark = run.height < height * 0.8 && run.y > cell.y;
      cell.text += (gap > height * 0.12 || isFootnoteMark ? ' ' : '') + removeLetterSpacing(run.text);
      cell.width = run.x + run.width - cell.x;
    }
  }
  for (const cell of lines.flat()) cell.text = oneLine(cell.text);
  return lines;
}

/** Removes the letter spacing of a heading that is set as "S U M M A R Y". */
const removeLetterSpacing = (text: string) =>
  /^(\p{Lu} ){2,}\p{Lu}\s*$/u.test(text) ? text.replace(/ (?=\S)/g, '') : text;

const startsAlike = (a: Run, b: Run) => Math.abs(a.x - b.x) < a.height * 0.5;
const startsLowerCase = ({ text }: Run) => /^\p{Ll}/u.test(text);

const MIN_PROSE_LINES = 3;
const MIN_PROSE_WORDS = 4;

/** Reorders columns of prose that are drawn line by line. They look like a table, but sentences run on downwards. */
function separateProse(lines: Line[]): Line[] {
  const ordered: Line[] = [];
  for (let at = 0; at < lines.length; ) {
    const top = lines[at] as Line;
    const columns = top.map((cell) => [cell]);
    const columnOf = (cell: Run) => columns[top.findIndex(({ x }) => Math.abs(x - cell.x) < cell.height * 2.5)];
    let end = at + 1;
    for (; top.length > 1 && top.every(isWordy) && lines[end]?.every(columnOf); end++) {
      for (const cell of lines[end] ?? []) columnOf(cell)?.push(cell);
    }
    const isProse = columns.every(
      (cells) =>
        cells.length >= MIN_PROSE_LINES &&
        cells.filter(isWordy).length >= cells.length * 0.7 &&
        cells.filter(startsLowerCase).length >= cells.length * 0.4,
    );
    ordered.push(...(isProse ? columns.flat().map((cell): Line => [cell]) : [top]));
    at = isProse ? end : at + 1;
  }
  return ordered;
}

const isWordy = ({ text }: Run) => text.split(' ').length >= MIN_PROSE_WORDS;

/** The largest line spacing within a cell, as a multiple of the text height. Table rows are further apart. */
const MAX_LEADING = 1.4;
const MAX_LABEL_LINES = 3;

/** A file draws a row either cell by cell or line by line; both end as one line here. */
function joinWrappedCells(lines: Line[]): Line[] {
  const rows: Line[] = [];
  const bottoms = new Map<Run, number>();
  const isBelow = (cell: Run, above: Run) => {
    const drop = (bottoms.get(above) ?? above.y) - cell.y;
    const isSameSize = Math.abs(cell.height - above.height) < cell.height * 0.1;
    return isSameSize && startsAlike(cell, above) && drop > 0 && drop < cell.height * MAX_LEADING;
  };
  const extend = (above: Run, cell: Run) => {
    above.text += ` ${cell.text}`;
    above.width = Math.max(above.width, cell.width);
    bottoms.set(above, cell.y);
  };
  const isBeside = ([cell]: Line, row: Line) =>
    Math.abs(cell.y - row[0].y) < cell.height * 0.3 && row.every(({ x, width }) => x + width < cell.x);

  /** Merges `line` into the previous row, if it holds the rest of some of that row's cells. */
  function mergeWrapped(line: Line, row: Line): boolean {
    const above = line.flatMap((cell) => row.find((other) => isBelow(cell, other) && !isFigure(other.text)) ?? []);
    const isRest = above[0] === row[0] || line.length > 1 ? line.every(startsLowerCase) : true;
    if (row.length < 2 || above.length < line.length || line.length === row.length || !isRest) return false;
    for (const [i, cell] of line.entries()) extend(above[i] as Run, cell);
    return true;
  }

  /** Merges `line` into an earlier row, if drawing returned to that row after a wrapped cell. */
  function mergeResumed(line: Line): boolean {
    const recent = rows.slice(-MAX_LABEL_LINES);
    const at = recent.findLastIndex((row) => isBeside(line, row));
    const [row, ...rest] = at < 0 ? [] : recent.slice(at);
    const isOneCell = rest.every((next, i) => next.length === 1 && isBelow(next[0], (recent[at + i] as Line)[0]));
    if (!row || !isOneCell) return false;
    for (const [cell] of rest) extend(row[0], cell);
    rows.length -= rest.length;
    row.push(...line);
    return true;
  }

  for (const line of lines) {
    const row = rows.at(-1);
    if (!(row && (mergeWrapped(line, row) || mergeResumed(line)))) rows.push(line);
  }
  return rows;
}
