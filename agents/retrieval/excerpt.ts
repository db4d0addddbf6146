import { coverage } from '../../src/knowledge/search/quote.ts';
import { contentWords, stem, terms } from '../../src/text/language.ts';
import { sentences } from '../../src/text/sentences.ts';
import { clip } from '../../src/text/text.ts';

const queryTerms = (query: string) =>
  [...new Set(contentWords(query))].map((word) => ({ forms: [stem(word)], weight: 1 }));

/** The share of a query's words that a text holds. */
export const relevance = (text: string, query: string) => coverage(queryTerms(query), new Set(terms(text)));

/** The sentences of a text most relevant to `query`, in order and within `max` characters. Early ones win ties. */
export function excerpt(text: string, query: string, max: number): string {
  if (text.length <= max) return text;
  const wanted = queryTerms(query);
  const all = text
    .slice(0, 60_000)
    .split('\n')
    // Each sentence keeps what set it apart from the one before, so that the rows of a table do not run together.
    .flatMap((line) => sentences(line.slice(0, 10_000)).map((sentence, i) => (i > 0 ? ' ' : '\n') + sentence));
  const scores = all.map((sentence) => coverage(wanted, new Set(terms(sentence))) - (sentence.length < 25 ? 0.2 : 0));
  const chosen: number[] = [];
  let length = 0;
  for (const i of [...all.keys()].sort((a, b) => (scores[b] ?? 0) - (scores[a] ?? 0))) {
    length += (all[i]?.length ?? 0) + 3;
    if (length > max && chosen.length > 0) break;
    chosen.push(i);
  }
  chosen.sort((a, b) => a - b);
  const parts = chosen.map((i, at) => (at > 0 && chosen[at - 1] !== i - 1 ? ` …${all[i]}` : all[i]));
  return clip(parts.join('').trimStart(), max);
}
