import { oneLine } from '../../text/text.ts';
import { readingOrder } from './bidi.ts';
import { type Run, right } from './geometry.ts';
import { STRUCK } from './visible.ts';

/** The narrowest gaps between spaced-out letters and between words, as multiples of the font size. */
const MIN_TRACKING_EM = 0.05;
const MIN_WORD_GAP_EM = 0.12;
/** A symbol that its font does not name is most likely a bullet, where it leads a cell. */
const UNNAMED_SYMBOL = /^[\uf000-\uf0ff]/;
/** Raised text that reads the same on the baseline. */
const PLAIN_WHEN_RAISED = /^(st|nd|rd|th|e|er|re|[ºª°®™©*†‡]+)$/;

/** A glyph that is no space, with whether a space was drawn before it. */
export type Letter = Run & { isSpaced: boolean };

/** The gap between all letters of a heading that is set as "S U M M A R Y", or else 0. */
function letterSpacing(letters: Letter[]): number {
  const touches = (letter: Run, i: number) => letter.x - right(letters[i] as Run) < letter.height * MIN_TRACKING_EM;
  const isWholeWord = letters.every(({ isSpaced }, i) => isSpaced === (i === 0));
  if ((letters.length < 4 && !isWholeWord) || letters.slice(1, 4).every(touches)) return 0;
  if (letters.filter(({ text }) => /\p{L}/u.test(text)).length < letters.length * 0.6) return 0;
  const gaps = letters.slice(1).map((letter, i) => letter.x - right(letters[i] as Run));
  const spacing = gaps.sort((a, b) => a - b)[Math.floor(gaps.length / 3)] ?? 0;
  const isHeading = letters.every(({ text }) => !/\p{Ll}/u.test(text)) || letters.length > 6;
  return isHeading && spacing > (letters[0] as Run).height * MIN_TRACKING_EM ? spacing : 0;
}

/** Joins letters into words, with the spaces and the marks for raised text that their places imply. */
export function toCell(letters: [Letter, ...Letter[]], isPageRightToLeft: boolean): Run {
  const [first] = letters;
  const isOneSize = letters.every(({ height }) => height === first.height);
  const bySize = isOneSize ? letters : letters.toSorted((a, b) => b.height - a.height);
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
  const text = readingOrder(tokens, isPageRightToLeft).replaceAll(STRUCK, ' ').replace(UNNAMED_SYMBOL, '•');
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
