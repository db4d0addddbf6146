import { type ArticleTerms, mentions } from './article-terms.ts';

/** One shared word or name shows only a shared subject, such as a company, not a shared event. */
export const MIN_SHARED_TERMS = 2;
/** A summary with fewer terms is too short for a lack of overlap to count against a link. */
const MIN_SUMMARY_TERMS = 3;
/** Summaries confirm a link with this many terms in common beyond those that the titles share. */
const CONFIRMING_TERMS = 2;
/** The number of such terms needed when the titles share only a name. */
const NAME_ONLY_CONFIRMING_TERMS = 4;
/** The fraction of the shorter title that must be shared when the summaries do not confirm the link. */
const UNCONFIRMED_SHARE = 0.5;

/**
 * Whether two articles with terms in common may report one event. `shared` is the weighted count of those terms.
 * `lowercaseTerms` holds the terms that some article writes in lower case, which are therefore not names.
 */
export function mayShareEvent(a: ArticleTerms, b: ArticleTerms, shared: number, lowercaseTerms: Set<string>): boolean {
  const common = [...a.title].filter((term) => b.title.has(term)).length;
  const further = [...a.title, ...a.summary].filter((term) => mentions(b, term)).length - common;
  const sharedPairs = a.pairs.filter((pair) => b.pairs.includes(pair)).length;
  const repeats = a.isTitleCase && b.isTitleCase ? Math.min(sharedPairs, 1) : sharedPairs;
  if (shared - repeats < MIN_SHARED_TERMS) return further >= NAME_ONLY_CONFIRMING_TERMS;
  if (further >= CONFIRMING_TERMS) return true;

  const uniqueTerms = (x: ArticleTerms, y: ArticleTerms) => [...x.title].filter((term) => !mentions(y, term));
  const isName = (x: ArticleTerms) => (term: string) => x.capitals.has(term) && !lowercaseTerms.has(term);
  const namesDiffer = uniqueTerms(a, b).some(isName(a)) && uniqueTerms(b, a).some(isName(b));
  if (Math.min(a.summary.size, b.summary.size) >= MIN_SUMMARY_TERMS)
    return !namesDiffer && common - repeats >= (Math.min(a.title.size, b.title.size) - repeats) * UNCONFIRMED_SHARE;

  // With titles alone, reject only headlines that follow one template with different names and numbers.
  const differsOnlyInNames = (x: ArticleTerms, y: ArticleTerms) =>
    !x.isTitleCase && uniqueTerms(x, y).every((term) => isName(x)(term) || /^\d/.test(term));
  return !(namesDiffer && differsOnlyInNames(a, b) && differsOnlyInNames(b, a));
}
