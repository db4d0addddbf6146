import { parse } from 'csv-parse/sync';
import { messageOf } from '../../infra/errors.ts';
import { recordBlocks, rowText } from './table.ts';
import { textOf } from './text.ts';
import type { Content } from './types.ts';

const DELIMITERS = ['\t', ';', ',', '|'];
const SAMPLE_ROWS = 50;

const filled = (row: string[]) => row.filter((cell) => cell.trim()).length;

function rowsOf(text: string, delimiter: string, to?: number): string[][] {
  const rows: string[][] = parse(text, {
    delimiter,
    to,
    ltrim: delimiter !== '\t',
    relax_column_count: true,
    relax_quotes: true,
  });
  return rows.filter((row) => filled(row) > 0);
}

/** The delimiter that gives the most rows the same number of columns. */
function sniff(text: string): string {
  const scores = DELIMITERS.map((delimiter) => {
    try {
      const rows = rowsOf(text.replace(/"(?:[^"]|"")*"/g, 'quoted'), delimiter, SAMPLE_ROWS);
      const alike = (width: number) =>
        width > 1 ? rows.filter((row) => row.length === width).length + width / 1000 : 0;
      return Math.max(0, ...rows.map((row) => alike(row.length))) / rows.length;
    } catch {
      return 0;
    }
  });
  const best = Math.max(...scores);
  // With no delimiter in most rows there is one column, and its commas are prose.
  return best > 0.5 ? (DELIMITERS[scores.indexOf(best)] as string) : '\0';
}

export function readCsv(bytes: Buffer): Content {
  const whole = textOf(bytes);
  const hint = /^"?sep=(.)"?.*\n/i.exec(whole);
  const text = whole.slice(hint?.[0].length);
  let rows: string[][];
  try {
    rows = rowsOf(text, hint?.[1] ?? sniff(text.slice(0, 100_000)));
  } catch (cause) {
    throw new Error(`it is not valid CSV (${messageOf(cause)})`, { cause });
  }
  // A title or a note above the header fills fewer cells than the header does.
  const width = Math.max(...rows.slice(0, SAMPLE_ROWS).map(filled));
  const headerAt = rows.findIndex((row) => filled(row) >= Math.min(width, Math.max(2, width * 0.6)));
  const [header = [], ...records] = rows.slice(headerAt);
  const above = rows.slice(0, headerAt).map((row) => rowText([], row));
  const lines = records.length > 0 ? records.map((cells) => rowText(header, cells)) : [rowText([], header)];
  return { title: above[0], blocks: recordBlocks([...above.slice(1), ...lines]) };
}
