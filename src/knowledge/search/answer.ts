import { coverage, quoteFrom } from './quote.ts';
import type { Retrieval } from './retrieve.ts';

/**
 * A logistic regression, fitted on the XQuAD articles that the benchmark leaves out of its index and on the handbook
 * questions. It looks at words alone, because no cosine separates an answer from a near miss.
 */
const WEIGHTS = { inOneSentence: 9.3, inPassage: 3.6, rareWords: 1.6 };
const THRESHOLD = 7.7;

const CONSIDERED = 5;

/** The text that answers the query and the rank of its passage, unless the documents do not answer. */
export function findAnswer({ query, ranked }: Retrieval): { text: string; rank: number } | undefined {
  if (!query.hasSubject) return undefined;
  const [choice] = ranked
    .slice(0, CONSIDERED)
    .map((passage, rank) => ({
      passage,
      rank,
      ...quoteFrom(passage.text, query.terms, passage.language, passage.head.split(' ')),
    }))
    .sort((a, b) => b.passage.score + 0.3 * b.best - (a.passage.score + 0.3 * a.best));
  if (!choice) return undefined;

  const inPassage = coverage(query.terms, new Set(`${choice.passage.head} ${choice.passage.body}`.split(' ')));
  const rareWords = (inPassage * query.terms.reduce((sum, { weight }) => sum + weight, 0)) / query.topWeight;
  const evidence = WEIGHTS.inOneSentence * choice.best + WEIGHTS.inPassage * inPassage + WEIGHTS.rareWords * rareWords;
  return evidence > THRESHOLD ? choice : undefined;
}
