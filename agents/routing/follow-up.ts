import type { Question } from '../../src/chat/assistant.ts';
import { contentWords } from '../../src/text/language.ts';
import { withoutPersonalData } from '../../src/text/mask.ts';

const CONTINUES = /^(and|but|also|what about|how about)\b/i;
/** Back-references. "That" counts at the end or after a verb or preposition, not in "the form that HR needs". */
const POINTS_BACK =
  /\b(it|its|they|them|their|these|those|he|she|him|his|her|one|this(?! (week|month|year|quarter)))\b|\b(that|there)\W*$|\b(is|was|does|do|did|about|for|of|with)\s+that\b/i;
/** A question with more content words than this has its own subject, whatever pronouns it holds. */
const MAX_OWN_WORDS = 3;
const MAX_BORROWED_WORDS = 6;
const MAX_CONTEXT_CHARS = 300;

/** Whether a question depends on earlier messages for its subject. */
export function isFollowUp(text: string): boolean {
  const own = contentWords(text).length;
  return own === 0 || (own <= MAX_OWN_WORDS && (CONTINUES.test(text) || POINTS_BACK.test(text.replace(/\bIT\b/g, ''))));
}

/** The search query for a question. A follow-up borrows words from the last self-contained question. */
export function searchQuery({ text, history, thread }: Question): string {
  if (!isFollowUp(text)) return text;
  const asked = [...history.filter(({ role }) => role === 'user'), ...(Array.isArray(thread) ? thread : [])].map(
    (message) => message.text,
  );
  const subject = asked.findLast((earlier) => !isFollowUp(earlier)) ?? asked[0] ?? '';
  const own = contentWords(text);
  // Masked first, since an email address that is split into words would no longer be recognised.
  const borrowed = [...new Set(contentWords(withoutPersonalData(subject)))].filter((word) => !own.includes(word));
  return [text, ...borrowed.slice(0, MAX_BORROWED_WORDS)].join(' ');
}

/** The last exchange, whose words help to rank passages for any next question. */
export const searchContext = ({ history }: Question) =>
  history
    .slice(-2)
    .map(({ text }) => text.replace(/^Quoted from .*/, '').slice(0, MAX_CONTEXT_CHARS))
    .join('\n');
