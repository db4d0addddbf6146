import { stem } from '../../text/language.ts';
import { closest } from '../../text/spelling.ts';
import type { Vocabulary } from './vocabulary.ts';

const MIN_PART_CHARS = 4;

/** Finds indexed terms to replace an unknown word: its spelling correction, or the two parts of a compound. */
export function correctSpelling(word: string, vocabulary: Vocabulary): string[] {
  // Short words have too many neighbours, and a code that differs by one digit is another code.
  if (word.length < 5 || !/^[\p{sc=Latin}\p{sc=Cyrillic}\p{sc=Greek}]+$/u.test(word)) return [];
  const stemsOf = (text: string) => vocabulary.languages.map((language) => stem(text, language));
  const known = (text: string) =>
    stemsOf(text).find((term) => term.length >= MIN_PART_CHARS - 1 && vocabulary.frequency(term) > 0);

  // A typo may change where the stemmer cuts, so swapped and doubled letters are undone before stemming.
  const undone = [...word.slice(1)].map(
    (next, i) => word.slice(0, i) + next + (next === word[i] ? '' : word[i]) + word.slice(i + 2),
  );
  const exact = undone.map(known).find(Boolean);
  if (exact || word.length < 6) return exact ? [exact] : [];

  const neighbours = vocabulary.startingWith(word.slice(0, 2));
  const near = [...stemsOf(word), word]
    .map((form) => form.length > 4 && closest(form, neighbours, form.length < 9 ? 1 : 2))
    .find(Boolean);
  if (near) return [near];

  for (let at = MIN_PART_CHARS; at <= word.length - MIN_PART_CHARS; at++) {
    const [first, second] = [known(word.slice(0, at)), known(word.slice(at))];
    if (first && second) return [first, second];
  }
  // The typo may be in the ending, which the stemmer then failed to remove.
  return neighbours.filter((term) => term.length >= Math.max(5, word.length - 4) && word.startsWith(term)).slice(0, 1);
}
