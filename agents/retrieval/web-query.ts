import type { Question } from '../../src/chat/assistant.ts';
import { contentWords, stem, terms } from '../../src/text/language.ts';

const stems = (text: string) => contentWords(text).map((word) => stem(word));

/** The stems that people brought into the conversation themselves, before any answer had them. */
function collectOwnStems({ text, history }: Pick<Question, 'text' | 'history'>): Set<string> {
  const [own, answered] = [new Set<string>(), new Set<string>()];
  for (const message of [...history, { role: 'user', text }]) {
    for (const term of stems(message.text)) {
      if (message.role === 'assistant') answered.add(term);
      else if (!answered.has(term)) own.add(term);
    }
  }
  return own;
}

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
  const own = collectOwnStems(question);
  const secret = new Set(restricted.flatMap((text) => terms(text)));
  const isSafe = (word: string) => stems(word).every((term) => own.has(term) && !secret.has(term));
  const kept = query.split(/\s+/).filter(isSafe).join(' ');
  return stems(kept).length > 0 ? kept : undefined;
}
