import { contentWords, stem } from '../../text/language.ts';
import { coverage, quoteFrom } from './quote.ts';
import type { Ranked } from './rank.ts';
import type { Retrieval } from './retrieve.ts';

const MIN_WORDS = 3;
const MIN_COVERAGE = 0.6;
const MIN_HEADING_COVERAGE = 0.3;

/**
 * A passage on the very subject of a headline. Either one of its sentences holds most of the headline, or the headline
 * holds the whole of its document's title. Silence is better than a weak match.
 */
export function findRelated({ query, ranked }: Retrieval): Ranked | undefined {
  // A guessed word counts as missing.
  const wanted = query.terms.map((term) => (term.isCorrected ? { ...term, forms: [], weight: query.topWeight } : term));
  const heldBy = (present: string[]) => wanted.filter(({ forms }) => forms.some((form) => present.includes(form)));
  return ranked.find(({ title, text, head, body, language }) => {
    const titleTerms = contentWords(title, language).map((word) => stem(word, language));
    const named = heldBy(titleTerms).length;
    const isNamed =
      named >= Math.max(2, titleTerms.length * 0.75) &&
      (named >= MIN_WORDS || coverage(wanted, new Set(titleTerms)) >= MIN_HEADING_COVERAGE);
    return (
      isNamed ||
      (heldBy(`${head} ${body}`.split(' ')).length >= MIN_WORDS &&
        quoteFrom(text, wanted, language, head.split(' ')).best >= MIN_COVERAGE)
    );
  });
}
