import type { ThreadLine } from '../../src/chat/assistant.ts';
import { contentStems } from '../../src/text/language.ts';
import { clip, oneLine } from '../../src/text/text.ts';

const MAX_KEY_MESSAGES = 4;
/** A word of the question counts as much as this many words that a message shares with the others. */
const QUESTION_WORD_WEIGHT = 100;
const DECISION = /\b(?:decided?|decision|agreed?|let['’]s|we(?:['’]ll| will))\b/i;

const stems = (text: string) => new Set(contentStems(text));

/**
 * An extractive summary of a thread: the opening message, and those that match the question, state a decision, or share
 * the most words with the rest.
 */
export function keyMessages(thread: ThreadLine[], question: string, labels: Record<string, string> = {}): string[] {
  const texts = thread.map(({ text, attachments }) => text || (attachments?.[0]?.text ?? attachments?.[0]?.name ?? ''));
  const terms = thread.map(({ user }, i) => stems(`${labels[user] ?? ''} ${texts[i]}`));
  const wanted = stems(question);
  const frequency = new Map<string, number>();
  for (const term of terms.flatMap((own) => [...own])) frequency.set(term, (frequency.get(term) ?? 0) + 1);
  const weigh = (term: string) => (wanted.has(term) ? QUESTION_WORD_WEIGHT : 0) + (frequency.get(term) ?? 0);
  const weights = terms.map((own, i) =>
    i === 0
      ? Number.POSITIVE_INFINITY
      : [...own].reduce((sum, term) => sum + weigh(term), DECISION.test(texts[i] ?? '') ? QUESTION_WORD_WEIGHT : 0),
  );
  const chosen = [...thread.keys()].sort((a, b) => (weights[b] ?? 0) - (weights[a] ?? 0)).slice(0, MAX_KEY_MESSAGES);
  return texts.filter((_, i) => chosen.includes(i)).map((text) => clip(oneLine(text), 200));
}
