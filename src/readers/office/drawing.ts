import type { Block } from '../types.ts';
import { equationText } from './equation.ts';
import type { Part } from './file.ts';
import { readGraphic } from './graphics.ts';
import { type DocumentCell, documentTableBlocks } from './grid.ts';
import { BULLET, formatNumeral, type NumeralStyle } from './numerals.ts';
import { joinBlocks, joinSpans, paragraphBlocks, type Span } from './spans.ts';
import { child, descendants, elements, isTrue, textContent, wholeNumber, type XmlElement } from './xml.ts';

const MAX_LIST_DEPTH = 8;
const NUMERAL_STYLES: Record<string, NumeralStyle> = { alphaLc: 'a', alphaUc: 'A', romanLc: 'i', romanUc: 'I' };

export const isShape = ({ name }: XmlElement) => /^(sp|pic|graphicFrame)$/.test(name);

export const isHiddenShape = (shape: XmlElement) => isTrue(child(elements(shape)[0], 'cNvPr')?.attributes.hidden);

/** The visible shapes, pictures and frames in the order of the file, with groups opened. */
export function listShapes(parent: XmlElement | undefined): XmlElement[] {
  return elements(parent).flatMap((element) => {
    if (isHiddenShape(element)) return [];
    return isShape(element) ? element : listShapes(element);
  });
}

export function readShape(shape: XmlElement, part: Part): Block[] {
  const graphic = child(shape, 'graphic', 'graphicData');
  const table = child(graphic, 'tbl');
  if (table) return readTable(table, part);
  if (graphic) return readGraphic(graphic, part);
  if (shape.name === 'pic') part.file.omit('picture');
  return readTextBody(child(shape, 'txBody'), part);
}

function readTextBody(body: XmlElement | undefined, part: Part): Block[] {
  const counts: number[] = [];
  const listStyle = child(body, 'lstStyle');
  return elements(body, 'p').flatMap((paragraph) => {
    const text = joinSpans(elements(paragraph).flatMap((run) => readRun(run, part)));
    if (!text) return [];
    const properties = child(paragraph, 'pPr');
    const depth = Math.min(wholeNumber(properties?.attributes.lvl, 0), MAX_LIST_DEPTH);
    const bullet = [...elements(properties), ...elements(child(listStyle, `lvl${depth + 1}pPr`))].find(({ name }) =>
      /^bu(None|Char|Blip|AutoNum)$/.test(name),
    );
    const count = bullet?.name === 'buAutoNum' ? (counts[depth] ?? 0) + 1 : 0;
    counts[depth] = count;
    counts.length = depth + 1;
    if (!bullet || bullet.name === 'buNone') return paragraphBlocks(text);
    return paragraphBlocks(text, count ? numberMarker(bullet, count) : BULLET);
  });
}

/** The marker of a list's nth item. The type names the numerals and then the punctuation, as in "alphaLcParenR". */
function numberMarker({ attributes: { type = '', startAt } }: XmlElement, nth: number): string {
  const numeral = formatNumeral(wholeNumber(startAt, 1) + nth - 1, NUMERAL_STYLES[type.slice(0, 7)]);
  if (type.endsWith('ParenBoth')) return `(${numeral})`;
  return numeral + (type.endsWith('ParenR') ? ')' : '.');
}

function readRun(run: XmlElement, { file, relations }: Part): Span[] {
  if (run.name === 'br') return [{ text: ' ' }];
  if (run.name === 'm') return [{ text: equationText(elements(run)[0]) }];
  const format = child(run, 'rPr');
  const { strike = 'noStrike', baseline = '0' } = format?.attributes ?? {};
  if (strike !== 'noStrike') return [];
  const shift = Number.parseFloat(baseline);
  const url = relations.get(child(format, 'hlinkClick')?.attributes.id)?.target;
  file.countOutput(url?.length ?? 0);
  const text = textContent(child(run, 't'));
  return text ? [{ text, url, position: shift > 0 ? 'raised' : shift < 0 ? 'lowered' : undefined }] : [];
}

function readTable(table: XmlElement, part: Part): Block[] {
  const hasHeader = isTrue(child(table, 'tblPr')?.attributes.firstRow);
  const cells = elements(table, 'tr').flatMap((rowElement, row) =>
    elements(rowElement, 'tc').flatMap((element, column): DocumentCell[] => {
      const { hMerge, vMerge, rowSpan, gridSpan } = element.attributes;
      if (isTrue(hMerge) || isTrue(vMerge)) return [];
      const blocks = readTextBody(child(element, 'txBody'), part);
      const isBold =
        blocks.length > 0 && descendants(element, 'r').every((run) => isTrue(child(run, 'rPr')?.attributes.b));
      const [rows, columns] = [wholeNumber(rowSpan, 1) || 1, wholeNumber(gridSpan, 1) || 1];
      return [
        { row, column, rows, columns, blocks, text: joinBlocks(blocks), isHeader: hasHeader && row === 0, isBold },
      ];
    }),
  );
  return documentTableBlocks(part.file, cells);
}
