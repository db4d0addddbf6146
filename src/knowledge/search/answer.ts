import { DAY } from '../../infra/clock.ts';
import type { Outline } from './outline.ts';
import { asksForSteps, PROCEDURE_TERMS } from './procedure.ts';
import { type Quotation, quoteProcedure } from './procedure-quote.ts';
import type { Query } from './query.ts';
import { coverage, selectQuote } from './quote.ts';
import type { Ranked } from './rank.ts';
import type { Retrieval } from './retrieve.ts';
import { givesFigure, isAbout, scoreHeadings } from './topicality.ts';

/**
 * A logistic regression that decides whether a passage answers. Fitted on the training queries of the `pages` suite, and
 * on the handbook questions and the XQuAD articles that the `answers` suite does not index.
 */
const WEIGHTS = { inPassage: 0.8, matchedInSentence: 1.5, missing: -1.15, lead: 4.6, title: 1.3 };
const THRESHOLD = 2.45;
/** A lead over the next page counts up to this share of the best score. */
const MAX_LEAD = 0.4;

const TOP_PASSAGES = 5;
/** Added to a passage's search score. A figure counts because a short question mostly asks for an amount or a date. */
const BONUS = { sentence: 0.3, heading: 0.3, figure: 0.15 };
/** A question is short if it holds less information than this many words that occur nowhere. */
const SHORT_QUESTION_WORDS = 2;
/** "What is Kubernetes?" is not answered by a sentence that merely uses the word. */
const ASKS_FOR_DEFINITION = /^\W*(?:(?:what|who)(?:['’]s| is| are) (?!the |our |my )|define |was (?:ist|sind) )/i;

/** The query's total IDF, in units of a word that occurs nowhere. */
const measureInformation = ({ terms, maxIdf }: Query) => terms.reduce((sum, { weight }) => sum + weight, 0) / maxIdf;

/** How far a passage's score is ahead of the best rival page's, as a share of the best score. */
function measureLead(passage: Ranked, { ranked, usedDates }: Retrieval): number {
  // A copy of the passage is no rival, nor is a page of another day when the question asks by date.
  const rival = ranked.find(
    ({ document, text, date }) =>
      document !== passage.document && text !== passage.text && !(usedDates && Math.abs(date - passage.date) >= DAY),
  );
  return Math.min(MAX_LEAD, Math.max(0, passage.score - (rival?.score ?? 0)) / (ranked[0]?.score || 1));
}

/** The best of the top passages once their sentences and headings count, with its quote. */
function choosePassage({ query: { terms }, ranked }: Retrieval, outline: Outline, isShort: boolean) {
  function examine(passage: Ranked, title: number, baseScore: number) {
    const procedures = outline.procedures(passage);
    // A numbered list answers "What are the steps…?" without using that word.
    const head = [...passage.head.split(' '), ...(procedures.length > 0 ? PROCEDURE_TERMS : [])];
    const { text, bestCoverage } = selectQuote(passage.text, terms, passage.language, head);
    const figure = Number(isShort && givesFigure(passage, text, terms));
    const score = baseScore + BONUS.sentence * bestCoverage + BONUS.figure * figure;
    return { passage, procedures, head, text, bestCoverage, title, score };
  }

  let best: ReturnType<typeof examine> | undefined;
  for (const passage of ranked.slice(0, TOP_PASSAGES)) {
    const [title, heading] = scoreHeadings(passage, terms);
    const baseScore = passage.score + BONUS.heading * (title + heading);
    // Quoting is slow, so a passage is skipped if it would lose even with all of its words in one sentence.
    const covered = coverage(terms, new Set([...`${passage.head} ${passage.body}`.split(' '), ...PROCEDURE_TERMS]));
    if (best && baseScore + BONUS.sentence * covered + BONUS.figure * Number(isShort && covered === 1) <= best.score)
      continue;
    const examined = examine(passage, title, baseScore);
    if (!best || examined.score > best.score) best = examined;
  }
  return best;
}

/** The text that answers the question, unless the documents do not answer or it is unsure which of them does. */
export function findAnswer(
  question: string,
  retrieval: Retrieval,
  outline: Outline,
): (Quotation & { confidence: number }) | undefined {
  const { query } = retrieval;
  if (!query.hasSubject) return undefined;
  const { terms } = query;
  const information = measureInformation(query);
  const isShort = information < SHORT_QUESTION_WORDS;
  const choice = choosePassage(retrieval, outline, isShort);
  if (!choice) return undefined;
  const { passage, text } = choice;
  if (isShort && ASKS_FOR_DEFINITION.test(question) && !isAbout(passage, text, terms)) return undefined;

  const inPassage = coverage(terms, new Set([...choice.head, ...passage.body.split(' ')]));
  const evidence =
    WEIGHTS.inPassage * inPassage +
    WEIGHTS.matchedInSentence * choice.bestCoverage * information +
    WEIGHTS.missing * (1 - inPassage) * information +
    WEIGHTS.lead * measureLead(passage, retrieval) +
    WEIGHTS.title * choice.title;
  if (evidence <= THRESHOLD) return undefined;
  return {
    ...quoteProcedure(text, passage, choice.procedures, terms, asksForSteps(question)),
    confidence: evidence - THRESHOLD,
  };
}
