import { type ArticleTerms, mentions } from './article-terms.ts';

/** One shared word or name is a shared subject, such as a company, and not yet a shared event. */
export const MIN_SHARED_TERMS = 2;
/** A shorter summary says too little for its silence to count. */
const TELLING_SUMMARY = 3;
/** Summaries confirm a link with this many terms in common beyond those that the titles share. */
const CONFIRMING_TERMS = 2;
/** It takes this many where the titles share only a name. */
const CONVINCING_TERMS = 4;
/** The part of the shorter title that must be shared when the summaries do not confirm the link. */
const UNCONFIRMED_SHARE = 0.5;

/**
 * Whether two articles with words in common may report one event. `shared` counts those words, and `ordinary` holds
 * the terms that some article writes in lower case, which are therefore no names.
 */
export function mayShareEvent(a: ArticleTerms, b: ArticleTerms, shared: number, ordinary: Set<string>): boolean {
  const common = [...a.title].filter((term) => b.title.has(term)).length;
  const further = [...a.title, ...a.summary].filter((term) => mentions(b, term)).length - common;
  const joined = a.pairs.filter((pair) => b.pairs.includes(pair)).length;
  const repeats = a.isTitleCase && b.isTitleCase ? Math.min(joined, 1) : joined;
  if (shared - repeats < MIN_SHARED_TERMS) return further >= CONVINCING_TERMS;
  if (further >= CONFIRMING_TERMS) return true;

  const own = (x: ArticleTerms, y: ArticleTerms) => [...x.title].filter((term) => !mentions(y, term));
  const isName = (x: ArticleTerms) => (term: string) => x.capitals.has(term) && !ordinary.has(term);
  const haveRivalNames = own(a, b).some(isName(a)) && own(b, a).some(isName(b));
  if (Math.min(a.summary.size, b.summary.size) >= TELLING_SUMMARY)
    return !haveRivalNames && common - repeats >= (Math.min(a.title.size, b.title.size) - repeats) * UNCONFIRMED_SHARE;

  // With titles alone, the sure sign of two events is one sentence with other names and figures filled in.
  const isFilledIn = (x: ArticleTerms, y: ArticleTerms) =>
    !x.isTitleCase && own(x, y).every((term) => isName(x)(term) || /^\d/.test(term));
  return !(haveRivalNames && isFilledIn(a, b) && isFilledIn(b, a));
}
