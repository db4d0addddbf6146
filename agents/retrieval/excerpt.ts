import { coverage } from '../../src/knowledge/search/quote.ts';
import { contentWords, stem, terms } from '../../src/text/language.ts';
import { sentences } from '../../src/text/sentences.ts';
import { clip } from '../../src/text/text.ts';

const queryTerms = (query: string) =>
  [...new Set(contentWords(query))].map((word) => ({ forms: [stem(word)], weight: 1 }));

/** The share of a query's words that a text holds. */
export const relevance = (text: string, query: string) => coverage(queryTerms(query), new Set(terms(text)));

/**
 * The indexes, in order, of the best-scoring texts that fit in `maxChars` with `gapChars` beside each. The best is always
 * taken, and early ones win ties.
 */
export function chooseBest(texts: string[], scores: number[], maxChars: number, gapChars = 0): number[] {
  const chosen: number[] = [];
  let length = 0;
  for (const i of [...texts.keys()].sort((a, b) => (scores[b] ?? 0) - (scores[a] ?? 0))) {
    length += (texts[i]?.length ?? 0) + gapChars;
    if (length > maxChars && chosen.length > 0) break;
    chosen.push(i);
  }
  return chosen.sort((a, b) => a - b);
}

/** The sentences of a text most relevant to `query`, in order and within `max` characters. */
export function excerpt(text: string, query: string, max: number): string {
  if (text.length <= max) return text;
  const wanted = queryTerms(query);
  const all = text
    .slice(0, 60_000)
    .split('\n')
    // Each sentence keeps what set it apart from the one before, so that the rows of a table do not run together.
    .flatMap((line) => sentences(line.slice(0, 10_000)).map((sentence, i) => (i > 0 ? ' ' : '\n') + sentence));
  const scores = all.map((sentence) => coverage(wanted, new Set(terms(sentence))) - (sentence.length < 25 ? 0.2 : 0));
  const chosen = chooseBest(all, scores, max, 3);
  const parts = chosen.map((i, at) => (at > 0 && chosen[at - 1] !== i - 1 ? ` …${all[i]}` : all[i]));
  return clip(parts.join('').trimStart(), max);
}
