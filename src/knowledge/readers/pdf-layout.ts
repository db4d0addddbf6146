import { oneLine } from '../../infra/text.ts';
import { rowText } from './table.ts';
import { unwrap } from './text.ts';

/** A run of text on a page. `y` grows upwards. */
export interface Run {
  text: string;
  x: number;
  y: number;
  width: number;
  height: number;
}

const isFigure = (text: string) => /^[-–(+$€£\s]*\d[\d.,\s]*\)?\s?(%|bp|[KMB]|x)?\)?$|^[-–—]$/.test(text);
const isYear = (text: string) => /^(19|20)\d\d$/.test(text);
const isValue = ({ text }: Run) => isFigure(text) && !isYear(text);

/** A PDF knows only where its letters are. This recovers paragraphs, and table rows with their column headers. */
export function pageTexts(runs: Run[]): string[] {
  const texts: string[] = [];
  let prose: string[] = [];
  let header: Run[] | undefined;
  let previous: Run | undefined;
  const endProse = () => {
    texts.push(...unwrap(prose));
    prose = [];
  };

  const lines = linesOf(runs);
  lines.forEach((cells, i) => {
    const [first] = cells as [Run];
    if (isHeader(cells, lines.slice(i + 1, i + 4), header)) {
      endProse();
      header = cells;
      // What stands above the row labels is often the unit.
      if (first.text.length > 20) texts.push(first.text);
    } else if (header && cells.length > 1 && columnsOf(cells, header).slice(1).every(Boolean)) {
      endProse();
      const names = columnsOf(cells, header).map((column) => (column && column.text.length <= 40 ? column.text : ''));
      texts.push(
        rowText(
          names,
          cells.map(({ text }) => text),
        ),
      );
    } else {
      const apart =
        previous &&
        (Math.abs(previous.y - first.y) > first.height * 1.8 ||
          Math.abs(previous.height - first.height) > first.height * 0.2);
      if (apart) endProse();
      prose.push(cells.map(({ text }) => text).join(' '));
    }
    previous = first;
  });
  endProse();
  // A word broken at the end of a line.
  return texts.map((text) => text.replace(/(\p{Ll}{2})- (?!and |or |und |oder )(?=\p{Ll}{2})/gu, '$1'));
}

/** Lines in the order in which the file draws them, which follows columns of prose. Wide gaps divide cells. */
function linesOf(runs: Run[]): Run[][] {
  const lines: Run[][] = [];
  for (const run of runs.filter(({ text }) => text.trim())) {
    const line = lines.at(-1);
    const cell = line?.at(-1);
    const gap = cell ? run.x - cell.x - cell.width : 0;
    const height = Math.max(run.height, cell?.height ?? 0);
    if (!line || !cell || Math.abs(run.y - cell.y) > height * 0.6 || gap < -height) {
      lines.push([{ ...run, text: closeUp(run.text) }]);
    } else if (gap > height * 0.9 && !/^([$€£•▪◦-]|\d+[.)])$/.test(cell.text)) {
      line.push({ ...run, text: closeUp(run.text) });
    } else {
      const isFootnoteMark = run.height < height * 0.8 && run.y > cell.y;
      cell.text += (gap > height * 0.12 || isFootnoteMark ? ' ' : '') + closeUp(run.text);
      cell.width = run.x + run.width - cell.x;
    }
  }
  return lines.map((cells) => cells.map((cell) => ({ ...cell, text: oneLine(cell.text) })));
}

/** Headings are often set as "S U M M A R Y". */
const closeUp = (text: string) => (/^(\p{Lu} ){2,}\p{Lu}\s*$/u.test(text) ? text.replace(/ (?=\S)/g, '') : text);

/** The header cell above each cell: the nearest one that it overlaps, or nearly does. */
function columnsOf(cells: Run[], header: Run[]): (Run | undefined)[] {
  return cells.map((cell) => {
    const gaps = header.map((column) => Math.max(column.x - cell.x - cell.width, cell.x - column.x - column.width));
    const least = Math.min(...gaps);
    return least < cell.height * 2.5 ? header[gaps.indexOf(least)] : undefined;
  });
}

/** A line of short labels over lines that share its columns. Inside a table, only figures below make it a new header. */
function isHeader(cells: Run[], below: Run[][], current?: Run[]): boolean {
  if (cells.length < 2 || cells.some(isValue) || cells.slice(1).some(({ text }) => text.length > 40)) return false;
  const aligned = (row: Run[], header: Run[]) => {
    const columns = columnsOf(row, header).slice(1);
    return row.length > 1 && columns.every(Boolean) && new Set(columns).size === columns.length;
  };
  const rows = below.filter((row) => aligned(row, cells));
  if (!current || !aligned(cells, current)) return rows.length >= Math.min(2, below.length) && rows.length > 0;
  return cells.length >= current.length && rows.length > 0 && rows.every((row) => row.slice(1).every(isValue));
}
