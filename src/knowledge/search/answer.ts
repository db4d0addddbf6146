import { coverage, quoteFrom } from './quote.ts';
import type { Retrieval } from './retrieve.ts';
import { givesFigure, headingFits, isAbout } from './topicality.ts';

/**
 * A logistic regression, fitted on the XQuAD articles that the benchmark leaves out of its index and on the handbook
 * questions. It looks at words alone, because no cosine separates an answer from a near miss.
 */
const WEIGHTS = { inOneSentence: 9.3, inPassage: 3.6, rareWords: 1.6 };
const THRESHOLD = 7.7;

const CONSIDERED = 5;
/** Added to a passage's search score. A figure counts because a short question mostly asks for an amount or a date. */
const BONUS = { sentence: 0.3, heading: 0.3, figure: 0.15 };
/** In rarest words. A question that says less than this is met by chance somewhere in a large corpus. */
const SHORT_QUESTION = 2;
/** The top weight at about 300 passages. In a smaller corpus, doubting mentions lost more answers than it saved. */
const LARGE_CORPUS = 6.5;

/** The text that answers the query and the rank of its passage, unless the documents do not answer. */
export function findAnswer({ query, ranked }: Retrieval): { text: string; rank: number } | undefined {
  if (!query.hasSubject) return undefined;
  const { terms } = query;
  const information = terms.reduce((sum, { weight }) => sum + weight, 0) / query.topWeight;
  const isShort = information < SHORT_QUESTION;
  const [choice] = ranked
    .slice(0, CONSIDERED)
    .map((passage, rank) => {
      const { text, best } = quoteFrom(passage.text, terms, passage.language, passage.head.split(' '));
      const [title, heading] = headingFits(passage, terms);
      const figure = Number(isShort && givesFigure(passage, text, terms));
      const merit = passage.score + BONUS.sentence * best + BONUS.heading * (title + heading) + BONUS.figure * figure;
      return { passage, rank, text, best, merit };
    })
    .sort((a, b) => b.merit - a.merit);
  const mayBeChance = isShort && query.topWeight > LARGE_CORPUS;
  if (!choice || (mayBeChance && !isAbout(choice.passage, choice.text, terms))) return undefined;

  const inPassage = coverage(terms, new Set(`${choice.passage.head} ${choice.passage.body}`.split(' ')));
  const evidence =
    WEIGHTS.inOneSentence * choice.best + WEIGHTS.inPassage * inPassage + WEIGHTS.rareWords * inPassage * information;
  return evidence > THRESHOLD ? choice : undefined;
}
