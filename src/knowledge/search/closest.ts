import { coverage } from './quote.ts';
import type { Ranked } from './rank.ts';
import type { Retrieval } from './retrieve.ts';

export const MAX_RELATED_PAGES = 4;
const TOP_PASSAGES = 10;
/** Tuned on the training queries of the `pages` suite, with the other half of XQuAD as questions off the subject. */
const MIN_CLOSENESS = 0.3;
const UNKNOWN_WORD_PENALTY = 0.5;
/** A page needs this share of the best score. */
const MIN_SCORE = 0.4;

/** Whether some passage holds a fair share of the question, less the words that the documents never use. */
function isAnythingClose({ query: { terms, hasSubject }, ranked }: Retrieval): boolean {
  const sumWeights = (some: typeof terms) => some.reduce((sum, { weight }) => sum + weight, 0);
  const unknown =
    sumWeights(terms.filter(({ frequency, isCorrected }) => frequency === 0 || isCorrected)) / sumWeights(terms);
  const isClose = ({ head, body }: Ranked) =>
    coverage(terms, new Set(`${head} ${body}`.split(' '))) - UNKNOWN_WORD_PENALTY * unknown >= MIN_CLOSENESS;
  return hasSubject && ranked.slice(0, TOP_PASSAGES).some(isClose);
}

/** The best passage of each of the pages closest to the question, starting with the `quoted` one. */
export function findClosestPages(retrieval: Retrieval, quoted?: Ranked): Ranked[] {
  const { ranked } = retrieval;
  const close = isAnythingClose(retrieval)
    ? ranked.filter(({ score }) => score >= MIN_SCORE * (ranked[0]?.score ?? 0))
    : [];
  return [...(quoted ? [quoted] : []), ...close]
    .filter(({ document }, i, all) => all.findIndex((other) => other.document === document) === i)
    .slice(0, MAX_RELATED_PAGES);
}
