import { CELL_SEPARATOR, rowText } from '../tables/table.ts';
import { isWordy, startsLowerCase } from './cell-text.ts';
import { type Line, lineBox, lineText, MAX_ROW_STEP_EM, type Run, stepEm } from './geometry.ts';
import { repairHeaders } from './header-lines.ts';
import { columnNames, isAligned, isHeader, isPairs, linesBelow, matchColumns } from './headers.ts';

/** A line of prose, or the finished text of a table row. */
export type Part = Run | string;

/** A space of this many steps ends a table. A section label within it takes only two. */
const BREAK_STEPS = 2.2;
/** How many lines may stand between a table and the foot of its page, for it to go on overleaf. */
const MAX_TRAILING_LINES = 2;

/** Finds the tables on each page, and gives each row its headers. A table may go on from one page to the next. */
export function readTables(pages: Line[][]): Part[][] {
  let open: Line | undefined;
  return pages.map((lines) => {
    const page = readPage(repairHeaders(lines), open && continuesTable(lines, open) ? open : undefined);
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

/** A sentence or a caption, as stands before a table. A section label within one is neither. */
const isIntroduction = (line?: Line) =>
  line?.length === 1 && ((isWordy(line[0]) && /[.:]$/.test(line[0].text)) || /^tab\p{L}+ \d/iu.test(line[0].text));

/** Whether the line at `at` is much further from the table's last row than rows are from each other. */
function isSetApart(lines: Line[], at: number, lastRow: number): boolean {
  const [line, next, row, rowBefore] = [lines[at], lines[at + 1], lines[lastRow], lines[lastRow - 1]];
  if (!line || !row) return false;
  const usualStep = Math.max(next ? stepEm(line, next) : 0, rowBefore ? stepEm(row, rowBefore) : 0);
  return stepEm(line, row) > Math.max(MAX_ROW_STEP_EM, usualStep * BREAK_STEPS);
}

/** `open` is the header of a table that reaches the foot of the page. */
function readPage(lines: Line[], carried?: Line): { parts: Part[]; open?: Line } {
  const parts: (Part | Line)[] = [];
  const named = new Set<string>();
  let header = carried;
  let lastRow = -1;

  for (const [i, line] of lines.entries()) {
    const [first] = line;
    const [previous, next] = [lines[i - 1], lines[i + 1]];
    const above = previous && stepEm(line, previous) <= MAX_ROW_STEP_EM ? previous : undefined;
    const isAfterBreak = isSetApart(lines, i, lastRow) || (lastRow < i - 1 && isIntroduction(previous));
    const isRow = header !== undefined && line.length > 1 && matchColumns(line, header).slice(1).every(Boolean);
    const texts = line.map(({ text }) => text);

    if (header && lineText(header) === lineText(line)) {
      lastRow = i;
    } else if (isPairs(line, isRow)) {
      parts.push(pairsText(line));
    } else if (isHeader(line, { below: linesBelow(lines, i), above, current: header, isAfterBreak })) {
      header = line;
      lastRow = i;
      parts.push(line);
    } else if (header && isRow) {
      const names = columnNames(line, header);
      for (const name of names) named.add(name);
      parts.push(rowText(names, texts));
      lastRow = i;
    } else if (line.length > 1 && [previous, next].some((other) => other && other.length > 1)) {
      parts.push(texts.join(CELL_SEPARATOR));
    } else {
      // A heading or a paragraph ends a table, so that its header cannot name the cells of another.
      const isHeading = header && first.height > header[0].height * 1.15;
      const runsOn = previous?.length === 1 && isWordy(previous[0]) && isWordy(first) && startsLowerCase(first);
      if (isHeading || runsOn || (isAfterBreak && /\p{Ll}\.$/u.test(first.text))) header = undefined;
      parts.push({ ...lineBox(line), text: lineText(line) });
    }
  }
  // Header cells that no row took, such as a unit or an empty column, stay as a line of their own.
  const unnamed = (line: Line) => lineText(line.filter(({ text }) => !named.has(text.replace(/:$/, ''))));
  return {
    parts: parts.map((part) => (Array.isArray(part) ? unnamed(part) : part)).filter(Boolean),
    open: lines.length - 1 - lastRow <= MAX_TRAILING_LINES ? header : undefined,
  };
}
