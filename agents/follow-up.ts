import type { Question } from '../src/chat/assistant.ts';
import { contentWords } from '../src/infra/language.ts';

const POINTS_BACK =
  /\b(it|its|they|them|their|this|that|these|those|he|she|him|his|her)\b|^(and|but|also|what about|how about)\b/i;
const MAX_BORROWED = 8;

export const leansOnContext = (text: string) =>
  POINTS_BACK.test(text.replace(/\bIT\b/g, '')) || contentWords(text).length === 0;

/** What to search for. A follow-up borrows the subject of the last question that stood on its own. */
export function searchQuery({ text, history, thread }: Question): string {
  if (!leansOnContext(text)) return text;
  const asked = [...history.filter(({ role }) => role === 'user'), ...(Array.isArray(thread) ? thread : [])].map(
    (remark) => remark.text,
  );
  const subject = asked.findLast((earlier) => !leansOnContext(earlier)) ?? asked[0] ?? '';
  const own = contentWords(text);
  const borrowed = [...new Set(contentWords(subject))].filter((word) => !own.includes(word)).slice(0, MAX_BORROWED);
  return [text, ...borrowed].join(' ');
}
