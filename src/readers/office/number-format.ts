import { format, getFormatFromId, isDateFormat, isValidFormat } from 'numfmt';
import { oneLine } from '../../text/text.ts';

/** Excel's own limit. */
const MAX_PATTERN_CHARS = 255;
/** Excel shows these formats in each reader's own order of day and month. ISO order cannot be misread. */
const LOCAL_DATE_PATTERNS = new Map([
  [14, 'yyyy-mm-dd'],
  [22, 'yyyy-mm-dd hh:mm'],
]);
/** The built-in formats that are dates in Chinese, Japanese and Korean versions of Excel. */
const isAsianDate = (id: number) => (id >= 27 && id <= 31) || id === 36 || (id >= 50 && id <= 58);

/** The pattern of a format that a workbook names by number alone. */
export const builtInPattern = (id: number) =>
  LOCAL_DATE_PATTERNS.get(isAsianDate(id) ? 14 : id) ?? (getFormatFromId(id) || 'General');

/** Whether a pattern shows a date, as opposed to a number or a duration such as "[h]:mm". */
export const showsDate = (pattern: string) =>
  pattern.length <= MAX_PATTERN_CHARS &&
  isValidFormat(pattern) &&
  isDateFormat(pattern) &&
  !/\[(h+|m+|s+)\]/i.test(pattern);

/** Turns "[$€-407]" into "[$€]". The formatter would take its separators from that locale, which Excel does not. */
const removeLocale = (pattern: string) =>
  pattern.replace(/\[\$([^\]-]*)-[^\]]*\]/g, (_, currency) => (currency ? `[$${currency}]` : ''));

/** A value as a number format such as "0.0%" displays it. */
export function applyPattern(pattern: string, value: string | number): string {
  // A long whole number is an id, which is of no use as "1.23457E+12".
  const isAsStored = pattern === 'General' && (typeof value === 'string' || Number.isSafeInteger(value));
  if (value === '' || isAsStored || pattern.length > MAX_PATTERN_CHARS) return String(value);
  try {
    return oneLine(format(isDateFormat(pattern) ? pattern : removeLocale(pattern), value));
  } catch {
    // The stored value is the best that is left of a cell whose format is not valid.
    return String(value);
  }
}
