import { rowText } from '../table.ts';
import { unwrap } from '../text.ts';
import { buildLines, isFigure, type Line, type Run } from './lines.ts';

const isYear = (text: string) => /^(19|20)\d\d$/.test(text);
const isValue = ({ text }: Run) => isFigure(text) && !isYear(text);

/** How many lines at the top or bottom of a page may be a running head or footer. */
const MAX_MARGIN_LINES = 2;

/** A PDF knows only where its letters are. This recovers each page's paragraphs, and its rows with their headers. */
export function pageTexts(pages: Run[][]): string[][] {
  let before: Line[] = [];
  let open: Run[] | undefined;
  return pages.map((runs) => {
    const lines = buildLines(runs);
    const page = readPage(lines, open && continuesTable(lines, before, open) ? open : undefined);
    [before, open] = [lines, page.open];
    return page.texts;
  });
}

const textOf = (cells: Run[]) => cells.map(({ text }) => text).join(' ');

/** True when the page starts in the columns of `header`, apart from a running head or a "continued". */
function continuesTable(lines: Line[], before: Line[], header: Run[]): boolean {
  const pattern = (line: Line) => textOf(line).replace(/\d+/g, '0');
  const margins = new Set([...before.slice(0, MAX_MARGIN_LINES), ...before.slice(-MAX_MARGIN_LINES)].map(pattern));
  const first = lines.find((line) => !margins.has(pattern(line)) && !/\bcont(inued|'d)\b/i.test(textOf(line)));
  return first !== undefined && first.length >= header.length - 1 && isAligned(first, header);
}

/** `open` is the header of a table that reaches the foot of the page. */
function readPage(lines: Line[], carried?: Run[]): { texts: string[]; open?: Run[] } {
  const texts: string[] = [];
  let prose: string[] = [];
  let header = carried;
  let lastRow = Number.NEGATIVE_INFINITY;
  let previous: Run | undefined;
  const endProse = () => {
    texts.push(...unwrap(prose));
    prose = [];
  };

  lines.forEach((cells, i) => {
    const [first] = cells;
    const isRepeated = header && textOf(header) === textOf(cells);
    if (isRepeated || isHeader(cells, lines.slice(i + 1, i + 4), header)) {
      endProse();
      header = cells;
      // What stands above the row labels is often the unit.
      if (first.text.length > 20) texts.push(first.text);
    } else if (header && cells.length > 1 && matchColumns(cells, header).slice(1).every(Boolean)) {
      endProse();
      lastRow = i;
      const names = matchColumns(cells, header).map((column) =>
        column && column.text.length <= 40 ? column.text : '',
      );
      const values = cells.map(({ text }) => text);
      texts.push(rowText(names, values));
    } else {
      const apart =
        previous &&
        (Math.abs(previous.y - first.y) > first.height * 1.8 ||
          Math.abs(previous.height - first.height) > first.height * 0.2);
      if (apart) endProse();
      prose.push(textOf(cells));
    }
    previous = first;
  });
  endProse();
  return { texts: texts.map(dehyphenate), open: lines.length - 1 - lastRow <= MAX_MARGIN_LINES ? header : undefined };
}

const dehyphenate = (text: string) => text.replace(/(\p{Ll}{2})- (?!and |or |und |oder )(?=\p{Ll}{2})/gu, '$1');

function isAligned(row: Run[], header: Run[]): boolean {
  const columns = matchColumns(row, header).slice(1);
  return row.length > 1 && columns.every(Boolean) && new Set(columns).size === columns.length;
}

/** The header cell above each cell: the nearest one that it overlaps, or nearly does. */
function matchColumns(cells: Run[], header: Run[]): (Run | undefined)[] {
  return cells.map((cell) => {
    const gaps = header.map((column) => Math.max(column.x - cell.x - cell.width, cell.x - column.x - column.width));
    const least = Math.min(...gaps);
    return least < cell.height * 2.5 ? header[gaps.indexOf(least)] : undefined;
  });
}

/** A line of short labels over lines that share its columns. Inside a table, only figures below make it a new header. */
function isHeader(cells: Run[], below: Run[][], current?: Run[]): boolean {
  if (cells.length < 2 || cells.some(isValue) || cells.slice(1).some(({ text }) => text.length > 40)) return false;
  const rows = below.filter((row) => isAligned(row, cells));
  if (!current || !isAligned(cells, current)) return rows.length >= Math.min(2, below.length) && rows.length > 0;
  return cells.length >= current.length && rows.length > 0 && rows.every((row) => row.slice(1).every(isValue));
}
