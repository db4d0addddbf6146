import { oneLine } from '../../text/text.ts';
import { isMostlyRightToLeft, isRightToLeft, readingOrder, sortVisually } from './bidi.ts';
import { type Line, type Run, right, splitWhere } from './geometry.ts';
import { STRUCK } from './visible.ts';

/** Gaps, as multiples of the font size. */
const MIN_WORD_GAP_EM = 0.12;
const MIN_CELL_GAP_EM = 0.8;

/** Word draws its bullets from symbol fonts, whose characters are in the private use area. */
const BULLET = /^[•●○◦▪▫■□◆◇‣⁃∙·►▶➢➤❖\uf000-\uf0ff]/;
/** A first cell that only numbers or ticks the text after it. */
const LIST_MARKER = /^([•o*+–-]|\(?(\d{1,3}|[a-z]|[ivx]+)[.)])$/;
const PREFIX = /^(\p{Sc}|•|\[[x ]\])$/u;
/** Raised text that reads the same on the baseline. */
const PLAIN_WHEN_RAISED = /^(st|nd|rd|th|e|er|re|[ºª°®™©*†‡]+)$/;

/** A glyph that is no space, with whether a space was drawn before it. */
type Letter = Run & { isSpaced: boolean };

/** Joins glyphs into lines, in the order in which the file draws them, which follows columns of prose. */
export function buildLines(glyphs: Run[]): Line[] {
  const isPageRightToLeft = isMostlyRightToLeft(glyphs.map(({ text }) => text));
  return splitBaselines(glyphs).flatMap((baseline) => {
    const hasRightToLeft = baseline.some(({ text }) => isRightToLeft(text));
    const letters = removeSpaces(hasRightToLeft ? sortVisually(baseline) : baseline);
    const stepsBack = (letter: Run, before: Run[]) => letter.x < (before.at(-1) as Run).x - letter.height;
    return splitWhere(letters, stepsBack).flatMap((line) => {
      const cells = splitWhere(line, startsCell).map((cell) => toCell(cell, isPageRightToLeft));
      // A right-to-left page is mirrored, so that its columns and list markers are found like any others.
      const ordered = isPageRightToLeft ? cells.map((cell) => ({ ...cell, x: -right(cell) })).reverse() : cells;
      const [first, ...rest] = attachMarkers(ordered.filter(({ text }) => text));
      return first ? [[first, ...rest] satisfies Line] : [];
    });
  });
}

function splitBaselines(glyphs: Run[]): Run[][] {
  return splitWhere(glyphs, (glyph, line) => {
    const last = line.at(-1) as Run;
    const isFar = glyph.x - right(last) > glyph.height * MIN_CELL_GAP_EM;
    const reach = Math.max(glyph.height, last.height) * (isFar ? 0.5 : 0.6);
    return glyph.angle !== last.angle || Math.abs(glyph.y - last.y) > reach;
  });
}

function removeSpaces(glyphs: Run[]): Letter[] {
  const letters: Letter[] = [];
  let isSpaced = false;
  for (const glyph of glyphs) {
    const isSpace = !glyph.text.trim();
    if (!isSpace) letters.push({ ...glyph, isSpaced });
    isSpaced = isSpace;
  }
  return letters;
}

function startsCell(letter: Run, cell: Run[]): boolean {
  const last = cell.at(-1) as Run;
  return letter.x - right(last) > Math.max(letter.height, last.height) * MIN_CELL_GAP_EM;
}

/** The gap between all letters of a heading that is set as "S U M M A R Y", or else 0. */
function letterSpacing(letters: Letter[]): number {
  if (letters.length < 4 || letters.filter(({ text }) => /\p{L}/u.test(text)).length < letters.length * 0.6) return 0;
  const gaps = letters.slice(1).map((letter, i) => letter.x - right(letters[i] as Run));
  const spacing = gaps.sort((a, b) => a - b)[Math.floor(gaps.length / 3)] ?? 0;
  const isHeading = letters.every(({ text }) => !/\p{Ll}/u.test(text)) || letters.length > 6;
  return isHeading && spacing > (letters[0] as Run).height * 0.05 ? spacing : 0;
}

function toCell(letters: [Letter, ...Letter[]], isPageRightToLeft: boolean): Run {
  const [first] = letters;
  const bySize = letters.toSorted((a, b) => b.height - a.height);
  // The largest glyph may be a bullet or an initial, and the smallest are raised or lowered.
  const body = bySize[Math.floor((letters.length - 1) / 4)] as Run;
  const spacing = letterSpacing(letters);
  const tokens: string[] = [];
  let base: Run = body;
  let previous: Run | undefined;
  const isRaised = (letter: Run) => letter.height < base.height * 0.9 && letter.y - base.y > base.height * 0.2;
  for (const [i, letter] of letters.entries()) {
    const gap = previous ? letter.x - right(previous) - spacing : 0;
    const isSpaced = gap > body.height * (letter.isSpaced ? 0.03 : MIN_WORD_GAP_EM);
    if (isSpaced) tokens.push(' ');
    if (previous && isRaised(letter) && !isRaised(previous) && !isSpaced) {
      const end = letters.findIndex((other, at) => at > i && !isRaised(other));
      tokens.push(raisedPrefix(letters.slice(i, end < 0 ? undefined : end)));
    } else if (previous && isRaised(previous) && !isRaised(letter) && /^[\p{L}\p{N}]/u.test(letter.text)) {
      tokens.push(' ');
    }
    tokens.push(letter.text);
    if (!isRaised(letter) && letter.height >= body.height * 0.9) base = letter;
    previous = letter;
  }
  const text = readingOrder(tokens, isPageRightToLeft).replaceAll(STRUCK, ' ').replace(BULLET, '• ');
  return {
    text: oneLine(composeAccents(text).replace(/[\p{Cc}\p{Co}]/gu, ' ')),
    x: first.x,
    y: body.y,
    width: right(letters.at(-1) as Run) - first.x,
    height: body.height,
    angle: first.angle,
    isBold: letters.filter(({ isBold }) => isBold).length > letters.length * 0.7,
  };
}

/** What sets raised text apart from the text before it, so that 2 to the 16th is not read as 216. */
function raisedPrefix(raised: Run[]): string {
  const text = raised.map((letter) => letter.text).join('');
  if (PLAIN_WHEN_RAISED.test(text)) return '';
  return /^[([]/.test(text) ? ' ' : '^';
}

const COMBINING: Record<string, string> = { '´': '\u0301', '¨': '\u0308', ˆ: '\u0302', '˜': '\u0303', ˇ: '\u030c' };

/** TeX draws an accent as a glyph of its own, before its letter. */
function composeAccents(text: string): string {
  return text
    .replace(/([´¨ˆ˜ˇ])([aeiouyncz])/gi, (_, accent: string, letter: string) => letter + COMBINING[accent])
    .normalize('NFC');
}

/** Joins a list marker, tick box or currency sign to the cell after it. */
function attachMarkers(cells: Run[]): Run[] {
  const joined: Run[] = [];
  for (const cell of cells) {
    const last = joined.at(-1);
    const isListItem = last && cells.length === 2 && LIST_MARKER.test(last.text);
    if (last && (isListItem || PREFIX.test(last.text))) {
      const text = `${last.text.replace(/^o$/, '•')} ${cell.text}`;
      joined[joined.length - 1] = { ...cell, text, x: last.x, width: right(cell) - last.x };
    } else joined.push(cell);
  }
  return joined;
}
