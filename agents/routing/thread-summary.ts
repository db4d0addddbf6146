import type { ThreadMessage } from '../../src/chat/types.ts';
import { contentWords, stem } from '../../src/text/language.ts';
import { clip, oneLine } from '../../src/text/text.ts';

const SUMMARY =
  /^(?:(?:please|can you|could you) )*(summari[sz]e|sum up|tl;?dr|recap|catch me up)(?: (?:on|of|this|that|the|above|thread|discussion|link|page|article|post|pdf|conversation|so far|for me|for us|please))*\W*$/i;
const MAX_KEY_MESSAGES = 4;

export const asksForSummary = (text: string) => SUMMARY.test(text);

/** An extractive summary of a thread: the opening message, and those that share the most words with the rest. */
export function keyMessages(thread: ThreadMessage[]): string[] {
  const terms = thread.map(({ text }) => new Set(contentWords(text).map((word) => stem(word))));
  const countSharedTerms = (i: number) =>
    [...(terms[i] ?? [])].reduce((sum, term) => sum + terms.filter((other) => other.has(term)).length, 0);
  const weights = thread.map((_, i) => (i === 0 ? Number.POSITIVE_INFINITY : countSharedTerms(i)));
  const chosen = [...thread.keys()].sort((a, b) => (weights[b] ?? 0) - (weights[a] ?? 0)).slice(0, MAX_KEY_MESSAGES);
  return thread.filter((_, i) => chosen.includes(i)).map(({ text }) => clip(oneLine(text), 200));
}
