import { parse } from 'csv-parse/sync';
import { errorMessage, UsageError } from '../errors.ts';

const DELIMITERS = ['\t', ';', ',', '|'];
const SAMPLE_ROWS = 50;
const SAMPLE_CHARS = 100_000;
const QUOTED_CELL = /(?<=^|[\t;,|]) *"(?:[^"]|"")*"(?= *(?:[\t;,|]|$))/gm;

const isFilled = (row: string[]) => row.some((cell) => cell.trim());

/** Picks the delimiter that gives the most rows the same number of columns. */
function detectDelimiter(text: string): string {
  const lines = text.slice(0, SAMPLE_CHARS).replace(QUOTED_CELL, 'quoted').split('\n');
  const scores = DELIMITERS.map((delimiter) => {
    const rows = lines.map((line) => line.split(delimiter)).filter(isFilled);
    const widths = rows.slice(0, SAMPLE_ROWS).map((row) => row.length);
    const alike = (width: number) => (width > 1 ? widths.filter((other) => other === width).length + width / 1000 : 0);
    // A file may hold tables of several widths, and a row is then only like its neighbours.
    const inTables = widths.filter((width, y) => width > 1 && (width === widths[y - 1] || width === widths[y + 1]));
    return Math.max(inTables.length, ...widths.map(alike)) / (widths.length || 1);
  });
  const best = Math.max(...scores);
  // With no delimiter in most rows there is one column, and its commas are prose.
  return best > 0.5 ? (DELIMITERS[scores.indexOf(best)] as string) : '\0';
}

/** Escapes each quote that opens a cell and is never closed, so that it does not swallow the rows below. */
function escapeStrayQuotes(text: string, delimiter: string): string {
  const endsCell = (at: number) => at < 0 || at >= text.length || text[at] === '\n' || text[at] === delimiter;
  const skipSpaces = (at: number, step: number) => {
    let next = at;
    while (text[next] === ' ') next += step;
    return next;
  };
  const pieces: string[] = [];
  let copied = 0;
  for (let open = text.indexOf('"'); open >= 0; ) {
    let end = open + 1;
    if (endsCell(skipSpaces(open - 1, -1))) {
      let close = text.indexOf('"', end);
      while (close >= 0 && text[close + 1] === '"') close = text.indexOf('"', close + 2);
      if (close >= 0 && endsCell(skipSpaces(close + 1, 1))) {
        end = close + 1;
      } else {
        while (!endsCell(end)) end++;
        pieces.push(text.slice(copied, open), `"${text.slice(open, end).replaceAll('"', '""')}"`);
        copied = end;
      }
    }
    open = text.indexOf('"', end);
  }
  return pieces.join('') + text.slice(copied);
}

function parseRows(whole: string, repair?: typeof escapeStrayQuotes): string[][] {
  const hint = /^"?sep=(.)"?.*\n/i.exec(whole);
  const text = whole.slice(hint?.[0].length);
  const delimiter = hint?.[1] ?? detectDelimiter(text);
  try {
    return parse(repair?.(text, delimiter) ?? text, {
      delimiter,
      ltrim: delimiter !== '\t',
      relax_column_count: true,
      relax_quotes: true,
    });
  } catch (cause) {
    throw new UsageError(`it is not valid CSV (${errorMessage(cause)})`, { cause });
  }
}

/** The rows of a CSV or TSV text that are not empty, whatever its delimiter. An unclosed quote is an error. */
export const csvRows = (text: string) => parseRows(text).filter(isFilled);

/** A CSV or TSV text as a spreadsheet shows it: empty rows stay, and an unclosed quote is part of its cell. */
export const csvSheet = (text: string) => parseRows(text, escapeStrayQuotes);
