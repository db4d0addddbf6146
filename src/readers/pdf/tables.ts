import { CELL_SEPARATOR, rowText } from '../table.ts';
import { type Line, lineBox, lineText, type Run } from './geometry.ts';
import { columnNames, isAligned, isHeader, isPairs, matchColumns, subdivide } from './headers.ts';

/** A line of prose, or the finished text of a table row. */
export type Part = Run | string;

/** The widest step from one row to the next, as a multiple of the font size. */
const MAX_ROW_STEP_EM = 3;
/** How many lines may stand between a table and the foot of its page, for it to go on overleaf. */
const MAX_TRAILING_LINES = 2;
/** How many lines after a header are searched for its rows. Section labels may stand among them. */
const LOOKAHEAD_LINES = 5;
/** Longer text above the row labels is a title or a unit, and worth a line of its own. */
const MAX_CORNER_CHARS = 20;

/** Finds the tables on each page, and gives each row its headers. A table may go on from one page to the next. */
export function readTables(pages: Line[][]): Part[][] {
  let open: Line | undefined;
  return pages.map((lines) => {
    const page = readPage(lines, open && continuesTable(lines, open) ? open : undefined);
    open = page.open;
    return page.parts;
  });
}

/** True when the page starts in the columns of `header`, apart from a "continued". */
function continuesTable(lines: Line[], header: Line): boolean {
  const first = lines.find((line) => !/\bcont(inued|'d)\b/i.test(lineText(line)));
  return first !== undefined && first.length >= header.length - 1 && isAligned(first, header);
}

function pairsText(line: Line): string {
  const pairs = line.map(({ text }, i) =>
    i % 2 === 0 ? `${text.replace(/[:：]$/, '')}: ${line[i + 1]?.text ?? ''}` : '',
  );
  return pairs.filter(Boolean).join(CELL_SEPARATOR).trim();
}

/** `open` is the header of a table that reaches the foot of the page. */
function readPage(lines: Line[], carried?: Line): { parts: Part[]; open?: Line } {
  const parts: Part[] = [];
  let header = carried;
  /** The last line that belonged to the table, and its header while that still lacks a row. */
  let lastRow = -1;
  let unused: Line | undefined;
  const setHeader = (line?: Line) => {
    if (unused) parts.push(lineText(unused));
    header = line;
    unused = line;
  };

  for (const [i, line] of lines.entries()) {
    const [first] = line;
    const [previous, next] = [lines[i - 1], lines[i + 1]];
    const stepFrom = (other?: Line) => (other ? Math.abs(other[0].y - first.y) / first.height : 0);
    const rowStep = lines[lastRow - 1] ? stepFrom(lines[lastRow - 1]) - stepFrom(lines[lastRow]) : 0;
    const distance = stepFrom(lines[lastRow]);
    const isAfterBreak = distance > Math.max(MAX_ROW_STEP_EM, Math.max(rowStep, stepFrom(next)) * 2.2);
    const above = stepFrom(previous) <= MAX_ROW_STEP_EM ? previous : undefined;
    const subdivided = header && unused && lastRow === i - 1 ? subdivide(header, line) : undefined;
    const isRow = header !== undefined && line.length > 1 && matchColumns(line, header).slice(1).every(Boolean);

    if (subdivided) {
      unused = undefined;
      setHeader(subdivided);
      lastRow = i;
    } else if (header && lineText(header) === lineText(line)) {
      lastRow = i;
    } else if (isPairs(line, isRow)) {
      parts.push(pairsText(line));
    } else if (
      isHeader(line, { below: lines.slice(i + 1, i + 1 + LOOKAHEAD_LINES), above, current: header, isAfterBreak })
    ) {
      setHeader(line);
      lastRow = i;
      if (first.text.length > MAX_CORNER_CHARS) parts.push(first.text);
    } else if (header && isRow) {
      const values = line.map(({ text }) => text);
      parts.push(rowText(columnNames(line, header), values));
      unused = undefined;
      lastRow = i;
    } else if (line.length > 1 && [previous, next].some((other) => other && other.length > 1)) {
      parts.push(line.map(({ text }) => text).join(CELL_SEPARATOR));
    } else {
      // A heading ends a table, so that its header cannot name the cells of another.
      if (header && lastRow >= 0 && first.height > header[0].height * 1.15) setHeader(undefined);
      parts.push({ ...lineBox(line), text: lineText(line) });
    }
  }
  if (unused) parts.push(lineText(unused));
  return { parts, open: lines.length - 1 - lastRow <= MAX_TRAILING_LINES ? header : undefined };
}
