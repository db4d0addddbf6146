import { parse } from 'csv-parse/sync';
import { errorMessage, UsageError } from '../errors.ts';

const DELIMITERS = ['\t', ';', ',', '|'];
const SAMPLE_ROWS = 50;

export const filledCells = (row: string[]) => row.filter((cell) => cell.trim()).length;

function parseRows(text: string, delimiter: string, to?: number): string[][] {
  const rows: string[][] = parse(text, {
    delimiter,
    to,
    ltrim: delimiter !== '\t',
    relax_column_count: true,
    relax_quotes: true,
  });
  return rows.filter((row) => filledCells(row) > 0);
}

/** Picks the delimiter that gives the most rows the same number of columns. */
function detectDelimiter(text: string): string {
  const scores = DELIMITERS.map((delimiter) => {
    try {
      const rows = parseRows(text.replace(/"(?:[^"]|"")*"/g, 'quoted'), delimiter, SAMPLE_ROWS);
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

/** The rows of a CSV or TSV text that are not empty, whatever its delimiter. */
export function csvRows(whole: string): string[][] {
  const hint = /^"?sep=(.)"?.*\n/i.exec(whole);
  const text = whole.slice(hint?.[0].length);
  try {
    return parseRows(text, hint?.[1] ?? detectDelimiter(text.slice(0, 100_000)));
  } catch (cause) {
    throw new UsageError(`it is not valid CSV (${errorMessage(cause)})`, { cause });
  }
}
