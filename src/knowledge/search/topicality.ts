import { contentWords, isStopWord, stem } from '../../text/language.ts';
import { bigrams, words } from '../../text/words.ts';
import type { QueryTerm } from './query.ts';
import { containsTerm, coverage, isRow, splitUnits } from './quote.ts';
import type { Ranked } from './rank.ts';

/** Both count content words, without stop words. */
const NEARBY_WORDS = 3;
const OPENING_WORDS = 2;
const MIN_HEADING_FIT = 0.5;

const isForm = (term: string, { forms }: QueryTerm) => containsTerm(new Set([term]), forms);

const contentTerms = (text: string, { language }: Pick<Ranked, 'language'>) =>
  contentWords(text, language).flatMap((word) => bigrams(stem(word, language)));

/** Scores the title and the passage's own heading from 0 to 1, where 1 means all of the query and no other word. */
export function scoreHeadings(passage: Ranked, query: QueryTerm[]): [title: number, heading: number] {
  function fit(name: string): number {
    const terms = contentTerms(name, passage);
    const asked = terms.filter((term) => query.some((wanted) => isForm(term, wanted)));
    return coverage(query, new Set(terms)) * (asked.length / (terms.length || 1));
  }
  return [fit(passage.title), fit(passage.headings.at(-1) ?? passage.title)];
}

/** Whether one sentence of the quote holds the whole query and a figure. */
export const givesFigure = (passage: Ranked, quote: string, query: QueryTerm[]) =>
  splitUnits(quote).some(
    ({ text }) => /\d/.test(text.replace(/^\d+\. /, '')) && coverage(query, new Set(contentTerms(text, passage))) === 1,
  );

/** Whether the quote is about the query's rarest word, and does not just mention it. */
export function isAbout(passage: Ranked, quote: string, query: QueryTerm[]): boolean {
  const known = query.filter(({ frequency }) => frequency > 0).sort((a, b) => b.weight - a.weight);
  const [rarest, ...others] = known;
  if (!rarest) return true;
  const names = query.length > 1 ? passage.head.split(' ') : contentTerms(passage.title, passage);
  if (containsTerm(new Set(names), rarest.forms) || Math.max(...scoreHeadings(passage, query)) >= MIN_HEADING_FIT)
    return true;

  return splitUnits(quote).some(({ text }) => {
    const terms = contentTerms(text, passage);
    if (!containsTerm(new Set(terms), rarest.forms)) return false;
    // A match in a table row, or of a term with digits such as an error code, is never a passing mention.
    if (isRow(text) || /\d/.test(rarest.forms.join())) return true;
    if (query.length === 1) return isSubject(text, rarest, passage);
    const isAnchored = (at: number) => {
      const around = new Set(terms.slice(Math.max(0, at - NEARBY_WORDS), at + NEARBY_WORDS + 1));
      return at < OPENING_WORDS || others.some(({ forms }) => containsTerm(around, forms));
    };
    return coverage(known, new Set(terms)) === 1 || terms.some((term, at) => isForm(term, rarest) && isAnchored(at));
  });
}

/** "Parking is free" and "Parking: level 2" are about parking. "Paid accounts are dear" is not about being paid. */
function isSubject(sentence: string, wanted: QueryTerm, { language }: Pick<Ranked, 'language'>): boolean {
  const [clause = ''] = sentence.replace(/^\d+\. /, '').split(/[:(]| [-–—] /);
  const all = words(clause);
  const at = all.findIndex((word) => !isStopWord(word, language));
  const next = all[at + 1];
  // English writes a compound as two words, so there the next word may make it another thing.
  const endsName = next === undefined || isStopWord(next, language) || language !== 'english';
  return endsName && bigrams(stem(all[at] ?? '', language)).some((term) => isForm(term, wanted));
}
