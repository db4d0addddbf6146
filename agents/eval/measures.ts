import { type Answer, toPlainAnswer } from '../../src/chat/assistant.ts';
import { bigrams, words } from '../../src/text/words.ts';
import { NOT_FOUND } from '../answering/prompts.ts';
import { withoutCitations } from '../guards/citations.ts';

export const MEASURES = {
  referenceMatch: 'Reference match',
  citationValidity: 'Citation validity',
  faithfulness: 'Faithfulness',
  answerRelevancy: 'Answer relevancy',
} as const;
export type Measure = keyof typeof MEASURES;
export const MEASURE_NAMES = Object.keys(MEASURES) as Measure[];

/** From 0 to 1, or null where there is nothing to score or the judge failed. */
export type Scores = Record<Measure, number | null>;

const ARTICLES = new Set(['a', 'an', 'the']);
const THOUSANDS = /(?<=\d),(?=\d{3}(?!\d))/g;

function extractTerms(text: string): Set<string> {
  // A decimal stays one word, or "1.5" would match "5.1" and "15".
  const all = words(
    text
      .replace(THOUSANDS, '')
      .replace(/\.0+\b/g, '')
      .replace(/(?<=\d)\.(?=\d)/g, 'point'),
  );
  const withoutArticles = all.filter((word) => !ARTICLES.has(word));
  return new Set((withoutArticles.length > 0 ? withoutArticles : all).flatMap(bigrams));
}

/** An answer's text without citations or the bot's notes, whose "no model" or "no source" could match a reference. */
export function stripAnswer(answer: Answer): string {
  return withoutCitations(toPlainAnswer(answer).answer).replace(/^Quoted from .*:\n\n|\n\n_From .*knowledge.*_$/gm, '');
}

export const expectsRefusal = (references: string[]) => references.includes(NOT_FOUND);

/** The share of the reference's words that the answer holds. Recall, since a right answer may well say more. */
export function referenceMatch(answer: Answer, references: string[]): number | null {
  if (references.length === 0) return null;
  if (answer.isRefusal) return Number(expectsRefusal(references));
  const answerTerms = extractTerms(stripAnswer(answer));
  const shares = references
    .filter((reference) => reference !== NOT_FOUND)
    .map((reference) => [...extractTerms(reference)])
    .map((wanted) => wanted.filter((term) => answerTerms.has(term)).length / wanted.length);
  return Math.max(0, ...shares);
}

/** The share of citations that name a retrieved source. For a model's text, before the guard removed the others. */
export function citationValidity(answer: Answer): number | null {
  const { checks } = answer;
  if (checks) return checks.citations > 0 ? 1 - checks.unknownCitations / checks.citations : null;
  const { answer: text, sources } = toPlainAnswer(answer);
  const cited = Array.from(text.matchAll(/\[(\d+)\]/g), ([, n]) => Number(n));
  return cited.length > 0 ? cited.filter((n) => sources.some((source) => source.n === n)).length / cited.length : null;
}
