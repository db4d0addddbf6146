/** Follows a hyphen that ended a line, until `mendHyphens` has seen the whole document and can decide on it. */
const LINE_END = '\u00ad';
const BROKEN_WORD = /(?<![\p{L}-])([\p{L}-]*\p{L})-\u00ad(\p{L}*)(-?)/gu;
const SPACELESS = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}ー、。，]/u;
/** English words that start a hyphenated compound more often than a longer word. */
const COMPOUND_START =
  /^(self|non|well|third|first|second|full|half|long|short|high|low|cross|real|two|three|four|five|e|anti|year|built)$/;
const COMPOUND_END = /^(based|related|specific|term|party|owned|only|free|level|friendly|facing|driven|up)$/;
/** The shortest half of a broken word that is likely to be a word itself, and not a syllable. */
const MIN_PART_CHARS = 4;

/** Joins a line to the one that it wraps onto. */
export function joinWrapped(line: string, next: string): string {
  if (/[\p{L}\p{N}]-$/u.test(line.slice(-2)) && !/^(and|or|und|oder) /.test(next))
    return /\p{L}-$/u.test(line.slice(-2)) ? line + LINE_END + next : line + next;
  return SPACELESS.test(line.slice(-1)) && SPACELESS.test(next.slice(0, 1)) ? line + next : `${line} ${next}`;
}

/**
 * Decides for each hyphen at the end of a line whether it broke a word or belongs to it, above all by how the document
 * spells that word elsewhere. Where that is a guess, `otherSpellings` has the alternative, for search to find.
 */
export function mendHyphens(texts: string[]): { texts: string[]; otherSpellings: string[] } {
  const unbroken = texts.join(' ').replace(BROKEN_WORD, ' ').toLowerCase();
  const known = new Set(unbroken.match(/\p{L}+(-\p{L}+)*/gu));
  const otherSpellings = new Set<string>();

  function mend(_: string, before: string, after: string, hyphen: string): string {
    const [start, end] = [before.toLowerCase(), after.toLowerCase()];
    const [kept, mended] = [`${before}-${after}${hyphen}`, before + after + hyphen];
    if (known.has(`${start}-${end}`)) return kept;
    if (known.has(start + end)) return mended;
    if (!/^\p{Ll}/u.test(after) || /\p{Lu}$/u.test(before)) return kept;
    const areLong = Math.min(start.length, end.length) >= MIN_PART_CHARS;
    const areWords = areLong && known.has(start) && known.has(end);
    const isCompound = areWords || COMPOUND_START.test(start) || COMPOUND_END.test(end) || /-/.test(start + hyphen);
    if (isCompound || areLong) otherSpellings.add(isCompound ? mended : kept);
    return isCompound ? kept : mended;
  }

  return {
    texts: texts.map((text) => text.replace(BROKEN_WORD, mend).replaceAll(LINE_END, '')),
    otherSpellings: [...otherSpellings],
  };
}
