import type { ChatMessage } from '../memory/memory.ts';
import { contentStems } from '../text/language.ts';

/** The stems that people brought into the conversation themselves, before any answer had them. */
export function collectOwnStems(text: string, history: ChatMessage[]): Set<string> {
  const [own, answered] = [new Set<string>(), new Set<string>()];
  for (const message of [...history, { role: 'user', text }]) {
    for (const term of contentStems(message.text)) {
      if (message.role === 'assistant') answered.add(term);
      else if (!answered.has(term)) own.add(term);
    }
  }
  return own;
}

/** Whether a text has a word that the conversation first had from an answer. */
export function repeatsAnswer(text: string, history: ChatMessage[]): boolean {
  const own = collectOwnStems(text, history);
  return contentStems(text).some((term) => !own.has(term));
}
