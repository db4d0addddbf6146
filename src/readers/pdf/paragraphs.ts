import { isListItem, isWordy, startsLowerCase } from './cell-text.ts';
import { gapBetween, isSameSize, type Run, right } from './geometry.ts';
import { joinWrapped } from './hyphens.ts';
import type { Part } from './tables.ts';

export interface Paragraph {
  text: string;
  page: number;
  /** The last line, unless this is a table row. */
  last?: Run;
}

const MAX_LEADING_EM = 1.8;
/** A line this long has reached the margin. In a narrow column, a shorter one has if the next is no longer. */
const FULL_LINE_EM = 24;
const FULL_NARROW_LINE_EM = 12;
const SENTENCE_END = /[.!?:。！？؟]["”’')]*$/;
const FIRST_SENTENCE = /^.*?(?:[.!?؟]["”’')]*(?= \P{Ll})|[。！？])/u;

/** Joins lines of prose into paragraphs. A sentence that a page break splits is kept whole, on the page of its start. */
export function joinParagraphs(pages: Part[][]): Paragraph[] {
  const joined: Paragraph[] = [];
  let previous: Paragraph[] = [];
  for (const [i, parts] of pages.entries()) {
    const paragraphs = pageParagraphs(parts, i + 1);
    const [first] = paragraphs;
    const [top] = parts;
    if (first && typeof top === 'object') {
      // Footnotes, in smaller type, may stand after the start of the sentence.
      const open = previous.findLast(({ last }) => !last || last.height > top.height * 0.95);
      if (open?.last && continuesSentence(open.last, top)) {
        const rest = FIRST_SENTENCE.exec(first.text)?.[0] ?? first.text;
        open.text = joinWrapped(open.text, rest);
        first.text = first.text.slice(rest.length).trim();
      }
    }
    previous = paragraphs.filter(({ text }) => text);
    for (const paragraph of previous) joined.push(paragraph);
  }
  return joined;
}

function pageParagraphs(parts: Part[], page: number): Paragraph[] {
  const paragraphs: Paragraph[] = [];
  for (const part of parts) {
    const open = paragraphs.at(-1);
    if (typeof part === 'string') paragraphs.push({ text: part, page });
    else if (open?.last && continuesParagraph(open.last, part)) {
      open.text = joinWrapped(open.text, part.text);
      open.last = part;
    } else paragraphs.push({ text: part.text, page, last: part });
  }
  return paragraphs;
}

function continuesParagraph(last: Run, line: Run): boolean {
  const drop = last.y - line.y;
  // The top of the next column, or the next line of widely spaced text.
  if (Math.abs(drop) > line.height * MAX_LEADING_EM)
    return (drop < 0 || drop < line.height * 3) && continuesSentence(last, line);
  if (isListItem(line) || line.angle !== last.angle || Math.abs(last.height - line.height) > line.height * 0.2)
    return false;
  if (startsLowerCase(line) || /\p{L}-$/u.test(last.text)) return true;
  if (gapBetween(last, line) > 0) return false;
  const isJustified = Math.abs(right(last) - right(line)) < 0.5 && last.width > last.height * FULL_NARROW_LINE_EM;
  return isJustified || (isFull(last, line) && (last.isBold === line.isBold || !last.isBold));
}

const isFull = (last: Run, line: Run) =>
  last.width > last.height * FULL_LINE_EM ||
  (last.width > Math.max(last.height * FULL_NARROW_LINE_EM, line.width * 0.85) && !SENTENCE_END.test(last.text));

function continuesSentence(last: Run, line: Run): boolean {
  if (SENTENCE_END.test(last.text) || isListItem(line) || !isSameSize(last, line)) return false;
  if (startsLowerCase(line)) return / |-$/.test(last.text);
  const breaksOff = /[\p{Ll}\p{Lo},]$/u.test(last.text) && isFull(last, line);
  return breaksOff && last.isBold === line.isBold && (isWordy(line) || SENTENCE_END.test(line.text));
}
