const SPACELESS = String.raw`\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}ー\p{sc=Hangul}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}`;
const SPACELESS_RUN = new RegExp(`[${SPACELESS}]+`, 'gu');
const IS_SPACELESS = new RegExp(`^[${SPACELESS}]`, 'u');
const WORD = /[\p{L}\p{N}\p{M}]+(?:[-_.,/:][\p{L}\p{N}\p{M}]+)*/gu;
const JOINER = /[-_.,/:]/;
/** C, C# and C++ differ only in signs, which the index drops, so the signs are spelt out. */
const SIGNED_NAME = /(?<![\p{L}\p{N}])(?:[a-z]#(?!\p{L})|[cg]\+\+)/gu;
const MAX_WORD_CHARS = 64;
const LETTERS: Record<string, string> = { ß: 'ss', æ: 'ae', œ: 'oe', ø: 'o', ł: 'l', đ: 'd', ı: 'i' };

const segmenter = new Intl.Segmenter(undefined, { granularity: 'word' });

/** Lower case, without accents, ligatures or invisible characters. */
export function fold(text: string): string {
  return text
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[\u0300-\u036f]|\p{Cf}/gu, '')
    .replace(/[ßæœøłđı]/g, (letter) => LETTERS[letter] ?? letter)
    .normalize('NFC');
}

/**
 * The folded words of a text. An identifier gives its parts and also itself in one piece, so that "ERR-42", "err_42"
 * and "ERR42" match. Scripts written without spaces are segmented by dictionary.
 */
export function words(text: string): string[] {
  const found: string[] = [];
  for (const [word] of fold(text)
    .replace(SPACELESS_RUN, (run) => ` ${segmentWords(run)} `)
    .replace(SIGNED_NAME, (name) => `${name.replace('#', 'sharp').replace('++', 'pp')} `)
    .matchAll(WORD)) {
    const parts = word.split(JOINER);
    for (const part of parts) if (part.length <= MAX_WORD_CHARS) found.push(part);
    if (parts.length > 1 && word.length <= MAX_WORD_CHARS && /[\d_]/.test(word)) found.push(parts.join(''));
  }
  return found;
}

function segmentWords(run: string): string {
  return Array.from(segmenter.segment(run), ({ segment }) => segment).join(' ');
}

/** Splits a word of a script without spaces into character pairs, because segmentation of a name varies with context. */
export function bigrams(word: string): string[] {
  if (word.length < 3 || !IS_SPACELESS.test(word)) return [word];
  const characters = [...word];
  return characters.slice(1).map((character, i) => characters[i] + character);
}
