import { type Language, terms as termsOf } from '../../infra/language.ts';
import { sentences } from '../../infra/sentences.ts';
import { clip } from '../../infra/text.ts';
import type { QueryTerm } from './query.ts';

/** With the line that introduces it and its citation, a quoted answer stays within 600 characters. */
export const MAX_QUOTE = 520;

/** The share of the query's weight that a text's terms cover. */
export function coverage(query: Pick<QueryTerm, 'forms' | 'weight'>[], present: Set<string>): number {
  const total = (terms: typeof query) => terms.reduce((sum, term) => sum + term.weight, 0);
  return total(query.filter(({ forms }) => forms.some((form) => present.has(form)))) / (total(query) || 1);
}

/** The sentence of `text` that matches best, and those after it that fit. */
export function quoteFrom(text: string, query: Pick<QueryTerm, 'forms' | 'weight'>[], language?: Language): string {
  const all = text.split('\n').flatMap(sentences);
  const scores = all.map((sentence) => coverage(query, new Set(termsOf(sentence, language))));
  const [best = '', ...rest] = all.slice(scores.indexOf(Math.max(...scores)));
  let quote = clip(best, MAX_QUOTE);
  for (const sentence of rest) {
    if (quote.length + sentence.length >= MAX_QUOTE) break;
    quote += ` ${sentence}`;
  }
  return quote;
}
