const KINDS = Object.entries({
  year: /^(19|20)\d\d$/,
  date: /^(\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{2,4}\b)/,
  figure: /^[-–+(\p{Sc}\s]*\d[-\d.,:/()\s]*(%|\p{Sc}|[A-Z]{3})?$/u,
  email: /^\S+@\S+\.\S+$/,
  address: /^https?:\/\//,
});
const SAMPLE_ROWS = 50;

const kindOf = (cell = '') => KINDS.find(([, pattern]) => pattern.test(cell.trim()))?.[0];

/** A number, date or address, as opposed to a word that could name a column. */
export const isDatum = (cell: string) => kindOf(cell) !== undefined;

/**
 * What the first row is, where the file does not say. A column of numbers, dates or addresses tells: a header is
 * unlike it, and a record is like it. Columns of words tell nothing.
 */
export function firstRowRole([first = [], ...rest]: string[][]): 'header' | 'record' | undefined {
  const sample = rest.slice(0, SAMPLE_ROWS);
  const alike = first.flatMap((cell, column) => {
    const kinds = sample.filter((row) => row[column]?.trim()).map((row) => kindOf(row[column]));
    const usual = kinds.find((kind) => kind && kinds.filter((other) => other === kind).length >= kinds.length * 0.8);
    return usual && cell.trim() ? usual === kindOf(cell) : [];
  });
  if (alike.length === 0) return undefined;
  return alike.every(Boolean) ? 'record' : 'header';
}
