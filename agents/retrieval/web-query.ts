import type { Question } from '../../src/chat/assistant.ts';
import { collectOwnStems } from '../../src/chat/own-words.ts';
import { contentStems, terms } from '../../src/text/language.ts';

/**
 * Cuts a web query down to what cannot have come from a restricted document, for a channel that sees any. A model can
 * paraphrase what it has read, and people repeat what they were told, so a word stays only if a person wrote it first and
 * none of the `restricted` passages has it. Undefined if no word that means anything is left.
 */
export function withoutRestrictedWords(
  query: string,
  question: Pick<Question, 'text' | 'history'>,
  restricted: string[],
): string | undefined {
  const own = collectOwnStems(question.text, question.history);
  const secret = new Set(restricted.flatMap((text) => terms(text)));
  const isSafe = (word: string) => contentStems(word).every((term) => own.has(term) && !secret.has(term));
  const kept = query.split(/\s+/).filter(isSafe).join(' ');
  return contentStems(kept).length > 0 ? kept : undefined;
}
