import { type Entry, entryAt, type Row, SAMPLE_ROWS } from './grid.ts';

const KINDS = Object.entries({
  year: /^(19|20)\d\d$/,
  date: /^(\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{2,4}\b|(\d\d?[ -]\p{L}{3,9}\.?|\p{L}{3,9}\.? \d\d?,)[ -]\d{2,4}$)/u,
  figure: /^([A-Z]{3} )?[-–−+(\p{Sc}\s]*\d[-\d.,'’:/()\s]*(%|\p{Sc}|[A-Z]{3})?$/u,
  // A figure with a unit, such as "25 working days" or "0.45 per km". "2026 budget" and "7 day average" are names.
  quantity:
    /^(?!(19|20)\d\d |\d+(st|nd|rd|th)\b)\p{Sc}?\d[-–\d.,'’]*( ?[%\p{Sc}])?( ?\p{Ll}+²?( \p{Ll}+s)?| ?[KMGT]i?B)?(( per | an? |\/)\p{L}+)?$/u,
  email: /^[^\s@]+@[^\s@.]+\.\S+$/,
  url: /^https?:\/\//,
});
/** What people type where a value is missing. It says nothing about the kind of its column. */
const PLACEHOLDER = /^([-–—?]+|#?n\/?a|tb[acd]|none|null|unknown|pending)$/i;
/** A column is of a kind if this share of its cells is. */
const USUAL_SHARE = 0.8;

export const detectKind = (text: string) => KINDS.find(([, pattern]) => pattern.test(text))?.[0];

/** A number, date, e-mail address or URL, as opposed to a word that could name a column. */
export const isDatum = ({ text }: Entry) => detectKind(text) !== undefined;

export const isDateOrQuantity = ({ text }: Entry) => ['date', 'quantity'].includes(detectKind(text) ?? '');

export const isPlaceholder = ({ text }: Entry) => PLACEHOLDER.test(text);

/** Whether every cell of a row could name a column. Years often do. */
export const couldNameColumns = (row: Row) => row.every(({ text }) => (detectKind(text) ?? 'year') === 'year');

/**
 * Judges a row by the records of a table. In a column of numbers, dates or addresses, a header is of another kind than
 * the cells below it. Undefined if there is no such column.
 */
export function detectRole(row: Row, records: Row[]): 'header' | 'record' | undefined {
  const sample = records.slice(0, SAMPLE_ROWS);
  const alike = row.flatMap(({ text, from }) => {
    const values = sample.flatMap((record) => entryAt(record, from)?.text ?? []);
    const isRepeatedHeader = (value: string) => value === text && !detectKind(text);
    const kinds = values.filter((value) => !PLACEHOLDER.test(value) && !isRepeatedHeader(value)).map(detectKind);
    const isUsual = (some: unknown[]) => some.length > 0 && some.length >= kinds.length * USUAL_SHARE;
    if (PLACEHOLDER.test(text) || !isUsual(kinds.filter(Boolean))) return [];
    const kind = detectKind(text);
    return kind === 'year' ? isUsual(kinds.filter((other) => other === kind)) : kind !== undefined;
  });
  if (alike.length === 0) return undefined;
  return alike.filter(Boolean).length * 2 >= alike.length ? 'record' : 'header';
}
