import { DAY } from '../../infra/clock.ts';
import { oneLine } from '../../text/text.ts';
import type { Cell } from '../tables/table.ts';
import { findTarget, NO_SAVED_RESULT, type OfficeFile, type Relations } from './file.ts';
import { applyPattern, builtInPattern, showsDate } from './number-format.ts';
import { joinSpans, POSITIONS } from './spans.ts';
import { child, elements, isOn, isTrue, setting, textContent, wholeNumber, type XmlElement } from './xml.ts';

/** Dates are stored as days since 1900, or in old Mac workbooks since 1904. */
const DAYS_FROM_1900_TO_1904 = 1462;
const DAYS_FROM_1900_TO_1970 = 25_569;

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

const isoDateToDays = (iso: string) => Date.parse(iso.replace(/(T[\d:.]+)$/, '$1Z')) / DAY + DAYS_FROM_1900_TO_1970;

function readStyles(root: XmlElement | undefined, is1904: boolean): CellStyle[] {
  const fonts = elements(child(root, 'fonts'));
  const patterns = new Map(
    elements(child(root, 'numFmts')).map(({ attributes }) => [Number(attributes.numFmtId), attributes.formatCode]),
  );
  return elements(child(root, 'cellXfs')).map(({ attributes }) => {
    const id = wholeNumber(attributes.numFmtId, 0);
    const pattern = (patterns.get(id) || builtInPattern(id)).replace(/^general$/i, 'General');
    const font = fonts[wholeNumber(attributes.fontId, 0)];
    return {
      pattern,
      offsetDays: is1904 && showsDate(pattern) ? DAYS_FROM_1900_TO_1904 : 0,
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
