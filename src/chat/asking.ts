import { words } from '../text/words.ts';

const QUESTION_START =
  /^\W*(?:(?:and|but|also|so|please)\b|(?:what|why|how|who|when|where|which|is|are|do|does|did|can|could|should|will|would|explain|tell|show|give|find|list|compare|search)\b)/i;

/** Whether a message asks for something, as opposed to stating it. */
export const asksSomething = (text: string) => /[?？]/.test(text) || QUESTION_START.test(text);

const PLEA_WORDS = new Set(
  'idea ideas thought thoughts advice clue suggestions tips pointers help answer know think above'.split(' '),
);
const SUPPORTING_WORDS = new Set(
  'a any anybody anyone can could do does have here it me on one please question see somebody someone that the this us what who with you your'.split(
    ' ',
  ),
);

/** Whether a sentence asks for help and names no subject, as "Any ideas?" and "Who can help me?" do. */
export function isPlea(sentence: string): boolean {
  const all = words(sentence);
  return (
    all.some((word) => PLEA_WORDS.has(word)) && all.every((word) => PLEA_WORDS.has(word) || SUPPORTING_WORDS.has(word))
  );
}
