import { contentWords, detectLanguage, stem } from '../../text/language.ts';
import { bigrams, words } from '../../text/words.ts';
import { correctSpelling } from './spelling.ts';
import type { Vocabulary } from './vocabulary.ts';

export interface QueryTerm {
  /** The word as each language of the corpus would index it. */
  forms: string[];
  /** The number of passages that hold it. */
  frequency: number;
  /** Inverse document frequency (IDF). */
  weight: number;
  /** True when the corpus lacks the word, and `forms` holds its spelling correction. */
  isCorrected: boolean;
}

export interface Query {
  terms: QueryTerm[];
  /** False for a text such as "Why not?", which holds only stop words. */
  hasSubject: boolean;
  /** The IDF of a word that is in no passage. */
  maxIdf: number;
}

const MAX_TERMS = 48;
const MAX_CORRECTIONS = 4;
/** Added to the passage count in the IDF formula, so that in a tiny corpus one unknown word cannot outweigh the rest. */
const IDF_SMOOTHING = 30;

/** Turns text into weighted terms. Punctuation is dropped, so no input can be read as FTS5 syntax. */
export function parseQuery(text: string, vocabulary: Vocabulary, correctsTypos = true): Query {
  const all = words(text);
  const content = contentWords(text, detectLanguage(all, vocabulary.languages));
  const idf = (frequency: number) => Math.log((vocabulary.passages + IDF_SMOOTHING + 1) / (frequency + 0.5));
  function toTerm(forms: string[], isCorrected: boolean): QueryTerm {
    const frequency = Math.min(
      vocabulary.passages,
      forms.reduce((sum, form) => sum + vocabulary.frequency(form), 0),
    );
    return { forms, frequency, weight: idf(frequency), isCorrected };
  }

  let corrections = 0;
  const terms = [...new Set((content.length > 0 ? content : all).flatMap(bigrams))]
    .slice(0, MAX_TERMS)
    .flatMap((word) => {
      const term = toTerm([...new Set(vocabulary.languages.map((language) => stem(word, language)))], false);
      const corrected =
        correctsTypos && term.frequency === 0 && corrections++ < MAX_CORRECTIONS
          ? correctSpelling(word, vocabulary)
          : [];
      return corrected.length > 0 ? corrected.map((form) => toTerm([form], true)) : term;
    });
  const distinct = new Map(terms.map((term) => [term.forms.join(), term]));
  return { terms: [...distinct.values()], hasSubject: content.length > 0, maxIdf: idf(0) };
}
