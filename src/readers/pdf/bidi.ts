import { centre, type Run } from './geometry.ts';

const RIGHT_TO_LEFT = /^\s*(?=\p{L})[\p{scx=Arabic}\p{scx=Hebrew}\p{scx=Syriac}\p{scx=Thaana}]/u;
const MIRRORED: Record<string, string> = { '(': ')', ')': '(', '[': ']', ']': '[' };

export const isRightToLeft = (text: string) => text >= '\u0590' && RIGHT_TO_LEFT.test(text);
const isLatinLike = (text: string) => /^\s*\p{L}/u.test(text) && !isRightToLeft(text);
const isDigit = (text: string) => /^\p{N}/u.test(text);

/** Whether most letters belong to a script that is written from right to left. */
export function isMostlyRightToLeft(texts: string[]): boolean {
  const count = texts.filter(isRightToLeft).length;
  return count > 0 && count >= texts.filter(isLatinLike).length;
}

/** Orders a line's glyphs from left to right, however they were drawn. Each vowel mark joins the nearest letter. */
export function sortVisually(glyphs: Run[]): Run[] {
  const isMark = ({ text }: Run) => /^\s?\p{M}+$/u.test(text);
  const bases = glyphs.filter((glyph) => !isMark(glyph)).sort((a, b) => centre(a) - centre(b));
  const letters = bases.filter(({ text }) => isRightToLeft(text));
  for (const mark of glyphs.filter(isMark)) {
    const distance = (letter: Run) => Math.abs(centre(letter) - centre(mark));
    const base = letters.reduce((best, letter) => (distance(letter) < distance(best) ? letter : best));
    base.text += mark.text.trim();
  }
  return bases;
}

/** Reverses each stretch of tokens that starts and ends with one that `belongs`, and has none that `ends` it. */
function reverseStretches(tokens: string[], belongs: (text: string) => boolean, ends: (at: number) => boolean): void {
  for (let start = 0; start < tokens.length; start++) {
    if (!belongs(tokens[start] as string)) continue;
    let last = start;
    for (let at = start; at < tokens.length && !ends(at); at++) if (belongs(tokens[at] as string)) last = at;
    tokens.splice(start, last - start + 1, ...tokens.slice(start, last + 1).reverse());
    start = last;
  }
}

/**
 * Turns glyph texts in left-to-right order into text in reading order. Glyphs are moved whole, so that the letters of a
 * ligature keep their order.
 */
export function readingOrder(visual: string[], isPageRightToLeft: boolean): string {
  if (!visual.some(isRightToLeft)) return visual.join('');
  const changesScript = (a = '', b = '') => isRightToLeft(a) && isLatinLike(b);
  const tokens = visual.flatMap((text, i) =>
    changesScript(text, visual[i + 1]) || changesScript(visual[i + 1], text) ? [text, ' '] : text,
  );
  const isReversed = isPageRightToLeft || isMostlyRightToLeft(visual);
  if (!isReversed) {
    reverseStretches(tokens, isRightToLeft, (at) => isLatinLike(tokens[at] as string));
    return tokens.join('').replace(/(?<=[\u0590-\u06ff] ?)\d[\d.,]*(?= ?[\u0590-\u06ff])/g, reverseText);
  }
  tokens.reverse();
  // Latin words run together from left to right. Numbers do so one at a time, unless a Latin word leads them.
  const isAmongLatin = (at: number) =>
    isLatinLike(tokens.slice(at).find((text) => isLatinLike(text) || isRightToLeft(text)) ?? '');
  reverseStretches(
    tokens,
    (text) => isLatinLike(text) || isDigit(text),
    (at) => isRightToLeft(tokens[at] as string) || (tokens[at] === ' ' && !isAmongLatin(at)),
  );
  const text = tokens.join('');
  // Some files name a bracket by its shape and others by its meaning.
  return /^[^([]*[)\]].*[([]/.test(text) ? text.replace(/[()[\]]/g, (bracket) => MIRRORED[bracket] ?? '') : text;
}

const reverseText = (text: string) => [...text].reverse().join('');
