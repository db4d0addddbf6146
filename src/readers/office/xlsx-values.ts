import { format, getFormatFromId, isDateFormat } from 'numfmt';
import { oneLine } from '../../text/text.ts';
import type { Cell } from '../table.ts';
import { findTarget, NO_SAVED_RESULT, type OfficeFile, type Relations } from './file.ts';
import { joinSpans, type Span } from './spans.ts';
import { child, elements, isOn, isTrue, setting, textContent, wholeNumber, type XmlElement } from './xml.ts';

const DAY_MS = 86_400_000;
/** Dates are stored as days since 1900, or in old Mac workbooks since 1904. */
const DAYS_FROM_1900_TO_1904 = 1462;
const DAYS_FROM_1900_TO_1970 = 25_569;
const MAX_PATTERN_CHARS = 255;
/** Excel shows these formats in each reader's own order of day and month. ISO order cannot be misread. */
const LOCAL_DATE_PATTERNS = new Map([
  [14, 'yyyy-mm-dd'],
  [22, 'yyyy-mm-dd hh:mm'],
]);
/** The built-in formats that are dates in Chinese, Japanese and Korean versions of Excel. */
const isAsianDate = (id: number) => (id >= 27 && id <= 31) || id === 36 || (id >= 50 && id <= 58);
const POSITIONS: Record<string, Span['position']> = { superscript: 'raised', subscript: 'lowered' };

interface CellStyle {
  pattern: string;
  /** The days to add to a stored number before it is formatted. */
  offsetDays: number;
  isBold: boolean;
  isStruck: boolean;
}
const PLAIN: CellStyle = { pattern: 'General', offsetDays: 0, isBold: false, isStruck: false };

/** A string as it shows in a plain cell, and in a struck-out one, where only runs with their own font are left. */
interface RichText {
  plain: string;
  struck: string;
}

export type CellReader = (cell: XmlElement) => Cell;

/** Gives a function that turns a `c` element into the text that Excel shows for it. */
export function createCellReader(file: OfficeFile, workbook: XmlElement, relations: Relations): CellReader {
  const styles = readStyles(
    file.xml(findTarget(relations, 'styles')),
    isTrue(child(workbook, 'workbookPr')?.attributes.date1904),
  );
  const strings: RichText[] = [];
  file.xml(
    findTarget(relations, 'sharedStrings'),
    (element) => element.name === 'si' && strings.push(readRichText(element)) > 0,
  );

  function displayText(cell: XmlElement, { pattern, offsetDays, isStruck }: CellStyle): string {
    const type = cell.attributes.t;
    const value = textContent(child(cell, 'v'));
    if (type === 's' || child(cell, 'is')) {
      const rich = type === 's' ? strings[wholeNumber(value.trim(), -1)] : readRichText(child(cell, 'is'));
      return applyPattern(pattern, (isStruck ? rich?.struck : rich?.plain) ?? '');
    }
    if (!value && child(cell, 'f') && !(type === 'str' && child(cell, 'v'))) file.omit('formula', NO_SAVED_RESULT);
    if (isStruck || !value) return '';
    if (type === 'b') return isTrue(value) ? 'TRUE' : 'FALSE';
    if (type === 'str') return applyPattern(pattern, oneLine(unescapeText(value)));
    const number = type === 'd' ? isoDateToDays(value) : Number(value) + offsetDays;
    return Number.isFinite(number) ? applyPattern(pattern, number) : oneLine(value);
  }

  return (cell) => {
    const style = styles[wholeNumber(cell.attributes.s, 0)] ?? PLAIN;
    return { text: displayText(cell, style), isBold: style.isBold };
  };
}

const isoDateToDays = (iso: string) => Date.parse(iso.replace(/(T[\d:.]+)$/, '$1Z')) / DAY_MS + DAYS_FROM_1900_TO_1970;

function applyPattern(pattern: string, value: string | number): string {
  // A long whole number is an id, which is of no use as "1.23457E+12".
  if (value === '' || (pattern === 'General' && (typeof value === 'string' || Number.isSafeInteger(value))))
    return String(value);
  try {
    return oneLine(format(pattern, value));
  } catch {
    // The stored value is the best that is left of a cell whose format is not valid.
    return String(value);
  }
}

function readStyles(root: XmlElement | undefined, is1904: boolean): CellStyle[] {
  const fonts = elements(child(root, 'fonts'));
  const patterns = new Map(
    elements(child(root, 'numFmts')).map(({ attributes }) => [Number(attributes.numFmtId), attributes.formatCode]),
  );
  return elements(child(root, 'cellXfs')).map(({ attributes }) => {
    const id = wholeNumber(attributes.numFmtId, 0);
    const written = patterns.get(id) ?? LOCAL_DATE_PATTERNS.get(isAsianDate(id) ? 14 : id) ?? getFormatFromId(id);
    const pattern = !written || written.length > MAX_PATTERN_CHARS || /^general$/i.test(written) ? 'General' : written;
    const isDuration = /\[(h+|m+|s+)\]/i.test(pattern);
    const font = fonts[wholeNumber(attributes.fontId, 0)];
    return {
      pattern,
      offsetDays: is1904 && !isDuration && isDateFormat(pattern) ? DAYS_FROM_1900_TO_1904 : 0,
      isBold: isOn(child(font, 'b')),
      isStruck: isOn(child(font, 'strike')),
    };
  });
}

/** Excel writes a character that XML forbids as "_x000D_". */
const unescapeText = (text: string) =>
  text.replace(/_x([\dA-F]{4})_/gi, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));

function readRichText(item: XmlElement | undefined): RichText {
  const runs = elements(item, 'r').filter((run) => !isOn(child(run, 'rPr', 'strike')));
  const readText = (parent: XmlElement | undefined) => unescapeText(textContent(child(parent, 't')));
  if (runs.length === 0) return { plain: oneLine(readText(item)).normalize('NFC'), struck: '' };
  const toSpan = (run: XmlElement | undefined) => ({
    text: readText(run),
    position: POSITIONS[setting(run, 'rPr', 'vertAlign') ?? ''],
  });
  return {
    plain: joinSpans([item, ...runs].map(toSpan)),
    struck: joinSpans(runs.filter((run) => child(run, 'rPr')).map(toSpan)),
  };
}
