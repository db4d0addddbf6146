import { contentWords, stem } from '../../text/language.ts';
import { coverage, selectQuote } from './quote.ts';
import type { Ranked } from './rank.ts';
import type { Retrieval } from './retrieve.ts';

const TOP_PASSAGES = 3;
const MIN_WORDS = 3;
const MIN_COVERAGE = 0.6;
const MIN_HEADING_COVERAGE = 0.3;

/**
 * Finds a passage on the same subject as a headline: one of its sentences contains most of the headline, or the headline
 * contains most of its document's title. The thresholds are strict, because no link is better than a wrong one.
 */
export function findRelated({ query, ranked }: Retrieval): Ranked | undefined {
  // A word whose spelling was corrected counts as missing.
  const wanted = query.terms.map((term) => (term.isCorrected ? { ...term, forms: [], weight: query.maxIdf } : term));
  const heldBy = (present: string[]) => wanted.filter(({ forms }) => forms.some((form) => present.includes(form)));
  return ranked.slice(0, TOP_PASSAGES).find(({ title, text, head, body, language }) => {
    const titleTerms = contentWords(title, language).map((word) => stem(word, language));
    const named = heldBy(titleTerms).length;
    const isNamed =
      named >= Math.max(2, titleTerms.length * 0.75) &&
      (named >= MIN_WORDS || coverage(wanted, new Set(titleTerms)) >= MIN_HEADING_COVERAGE);
    return (
      isNamed ||
      (heldBy(`${head} ${body}`.split(' ')).length >= MIN_WORDS &&
        selectQuote(text, wanted, language, head.split(' ')).bestCoverage >= MIN_COVERAGE)
    );
  });
}
