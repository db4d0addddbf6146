const KINDS = Object.entries({
  year: /^(19|20)\d\d$/,
  date: /^(\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{2,4}\b)/,
  figure: /^[-–+(\p{Sc}\s]*\d[-\d.,:/()\s]*(%|\p{Sc}|[A-Z]{3})?$/u,
  email: /^\S+@\S+\.\S+$/,
  url: /^https?:\/\//,
});
const SAMPLE_ROWS = 50;

const detectKind = (cell = '') => KINDS.find(([, pattern]) => pattern.test(cell.trim()))?.[0];

/** A number, date, e-mail address or URL, as opposed to a word that could name a column. */
export const isDatum = (cell: string) => detectKind(cell) !== undefined;

/**
 * Detects whether a table's first row is a header. In a column of numbers, dates or addresses, a header cell has another
 * type than the cells below it. Undefined if there is no such column.
 */
export function firstRowRole([first = [], ...rest]: string[][]): 'header' | 'record' | undefined {
  const sample = rest.slice(0, SAMPLE_ROWS);
  const alike = first.flatMap((cell, column) => {
    const kinds = sample.filter((row) => row[column]?.trim()).map((row) => detectKind(row[column]));
    const usual = kinds.find((kind) => kind && kinds.filter((other) => other === kind).length >= kinds.length * 0.8);
    return usual && cell.trim() ? usual === detectKind(cell) : [];
  });
  if (alike.length === 0) return undefined;
  return alike.every(Boolean) ? 'record' : 'header';
}
