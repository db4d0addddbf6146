const SPACELESS = String.raw`\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}ー\p{sc=Hangul}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}`;
const SPACELESS_RUN = new RegExp(`[${SPACELESS}]+`, 'gu');
const IS_SPACELESS = new RegExp(`^[${SPACELESS}]`, 'u');
const WORD = /[\p{L}\p{N}\p{M}]+(?:[-_.,/:][\p{L}\p{N}\p{M}]+)*/gu;
/** What WORD matches in folded text whose letters and digits are all ASCII. It is several times as fast. */
const ASCII_WORD = /[a-z\d]+(?:[-_.,/:][a-z\d]+)*/g;
/** Any character but ASCII and the usual dashes, quotes and bullets. Text without one needs no Unicode tables. */
const UNUSUAL = /[^\t\n -~–—‘’“”•]/;
const JOINER = /[-_.,/:]/;
/** C, C# and C++ differ only in signs, which the index drops, so the signs are spelt out. */
const SIGNED_NAME = /(?<![\p{L}\p{N}])(?:[a-z]#(?!\p{L})|[cg]\+\+)/gu;
const MAX_WORD_CHARS = 64;
const LETTERS: Record<string, string> = { ß: 'ss', æ: 'ae', œ: 'oe', ø: 'o', ł: 'l', đ: 'd', ı: 'i' };

const segmenter = new Intl.Segmenter(undefined, { granularity: 'word' });

/** Lower case, without accents, ligatures or invisible characters. */
export function fold(text: string): string {
  if (!UNUSUAL.test(text)) return text.toLowerCase();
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
  let folded = fold(text);
  const isPlain = !UNUSUAL.test(folded);
  if (!isPlain) folded = folded.replace(SPACELESS_RUN, (run) => ` ${segmentWords(run)} `);
  if (folded.includes('#') || folded.includes('++'))
    folded = folded.replace(SIGNED_NAME, (name) => `${name.replace('#', 'sharp').replace('++', 'pp')} `);
  for (const word of folded.match(isPlain ? ASCII_WORD : WORD) ?? []) {
    if (!JOINER.test(word)) {
      if (word.length <= MAX_WORD_CHARS) found.push(word);
      continue;
    }
    const parts = word.split(JOINER);
    for (const part of parts) if (part.length <= MAX_WORD_CHARS) found.push(part);
    if (word.length <= MAX_WORD_CHARS && /[\d_]/.test(word)) found.push(parts.join(''));
  }
  return found;
}

function segmentWords(run: string): string {
  return Array.from(segmenter.segment(run), ({ segment }) => segment).join(' ');
}

/** Whether a word is of a script without spaces. The first of those in Unicode is Thai. */
export const isSpaceless = (word: string) => word.charCodeAt(0) >= 0xe00 && IS_SPACELESS.test(word);

/** Splits a word of a script without spaces into character pairs, because segmentation of a name varies with context. */
export function bigrams(word: string): string[] {
  if (word.length < 3 || !isSpaceless(word)) return [word];
  const characters = [...word];
  return characters.slice(1).map((character, i) => characters[i] + character);
}
