import { csvRows, filledCells } from '../text/csv.ts';
import { firstRowRole, isDatum } from './header.ts';
import { recordBlocks, rowText } from './table.ts';
import { decodeTextFile } from './text.ts';
import type { Content } from './types.ts';

const SAMPLE_ROWS = 50;

export function readCsv(bytes: Buffer): Content {
  const rows = csvRows(decodeTextFile(bytes));
  const start = tableStart(rows.slice(0, SAMPLE_ROWS));
  const table = rows.slice(start);
  const hasHeader = table.length > 1 && firstRowRole(table) !== 'record';
  const [header = [], ...records] = hasHeader ? table : [[], ...table];
  const above = rows.slice(0, start);
  const notes = above.map((row) =>
    row
      .map((cell) => cell.trim())
      .filter(Boolean)
      .join(' '),
  );
  const title = above[0] && !isProperty(above[0]) ? notes.shift() : undefined;
  return { title, blocks: recordBlocks([...notes, ...records.map((cells) => rowText(header, cells))]) };
}

/** Whether a row is a label and its value, such as "Exported on:,2025-03-01". */
const isProperty = ([label = '', value = '']: string[]) => /:\s*$/.test(label) && /[^:\s]\s*$/.test(value);

/** Where the table begins, below any title and notes. */
function tableStart(rows: string[][]): number {
  // Most notes fill far fewer cells than the header does.
  const width = Math.max(...rows.map(filledCells));
  const wide = Math.max(
    0,
    rows.findIndex((row) => filledCells(row) >= Math.min(width, Math.max(2, width * 0.6))),
  );

  // A note of two cells is as wide as a narrow table. It is recognised by the plain header row below it.
  const mayBeNote = (row: string[]) =>
    filledCells(row) <= 2 && (isProperty(row) || row.some(isDatum) || row.length < width);
  for (let at = wide + 1; mayBeNote(rows[at - 1] ?? []) && at < rows.length - 1; at++) {
    const [note, row] = [rows[at - 1], rows[at]] as [string[], string[]];
    const isPlain = filledCells(row) === width && !row.some(isDatum) && !isProperty(row);
    if (isPlain && (isProperty(note) || firstRowRole(rows.slice(at)) === 'header' || (note.some(isDatum) && width > 2)))
      return at;
  }
  return wide;
}
