import { coverage, selectQuote } from './quote.ts';
import type { Retrieval } from './retrieve.ts';
import { givesFigure, isAbout, scoreHeadings } from './topicality.ts';

/**
 * A logistic regression that decides whether a passage answers. Fitted on the XQuAD articles that the `answers` suite does
 * not index, and on its handbook questions. It uses keywords only: no cosine threshold tells an answer from a near miss.
 */
const WEIGHTS = { inOneSentence: 9.3, inPassage: 3.6, rareWords: 1.6 };
const THRESHOLD = 7.7;

const TOP_PASSAGES = 5;
/** Added to a passage's search score. A figure counts because a short question mostly asks for an amount or a date. */
const BONUS = { sentence: 0.3, heading: 0.3, figure: 0.15 };
/** A question is short if its total IDF is below this many times the maximum. In a large corpus it can match by chance. */
const SHORT_QUESTION_IDF_RATIO = 2;
/** The maximum IDF at about 300 passages. In a smaller corpus, the `isAbout` check loses more answers than it saves. */
const LARGE_CORPUS_IDF = 6.5;

/** The text that answers the query and the rank of its passage, unless the documents do not answer. */
export function findAnswer({ query, ranked }: Retrieval): { text: string; rank: number } | undefined {
  if (!query.hasSubject) return undefined;
  const { terms } = query;
  const information = terms.reduce((sum, { weight }) => sum + weight, 0) / query.maxIdf;
  const isShort = information < SHORT_QUESTION_IDF_RATIO;
  const [choice] = ranked
    .slice(0, TOP_PASSAGES)
    .map((passage, rank) => {
      const { text, bestCoverage } = selectQuote(passage.text, terms, passage.language, passage.head.split(' '));
      const [title, heading] = scoreHeadings(passage, terms);
      const figure = Number(isShort && givesFigure(passage, text, terms));
      const score =
        passage.score + BONUS.sentence * bestCoverage + BONUS.heading * (title + heading) + BONUS.figure * figure;
      return { passage, rank, text, bestCoverage, score };
    })
    .sort((a, b) => b.score - a.score);
  const mayBeChance = isShort && query.maxIdf > LARGE_CORPUS_IDF;
  if (!choice || (mayBeChance && !isAbout(choice.passage, choice.text, terms))) return undefined;

  const inPassage = coverage(terms, new Set(`${choice.passage.head} ${choice.passage.body}`.split(' ')));
  const evidence =
    WEIGHTS.inOneSentence * choice.bestCoverage +
    WEIGHTS.inPassage * inPassage +
    WEIGHTS.rareWords * inPassage * information;
  return evidence > THRESHOLD ? choice : undefined;
}
