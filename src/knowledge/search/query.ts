import { contentWords, detectLanguage, stem } from '../../text/language.ts';
import { bigrams, words } from '../../text/words.ts';
import { correctSpelling } from './spelling.ts';
import type { Vocabulary } from './vocabulary.ts';

export interface QueryTerm {
  /** The word as each language of the corpus would index it. */
  forms: string[];
  /** The number of passages that hold it. */
  frequency: number;
  /** Inverse document frequency. */
  weight: number;
  /** True when the corpus lacks the word, and `forms` holds one that it may be a slip for. */
  isCorrected: boolean;
}

export interface Query {
  terms: QueryTerm[];
  /** False for a text such as "Why not?", which holds only stop words. */
  hasSubject: boolean;
  /** The weight of a word that no passage holds. */
  topWeight: number;
}

const MAX_TERMS = 48;
const MAX_GUESSES = 4;
/** Imagined passages that hold none of the words. Without them, a word missing from a tiny corpus outweighs all others. */
const IDF_SMOOTHING = 30;

/** Any text is a valid query: only its words reach the index, never its punctuation. */
export function parseQuery(text: string, vocabulary: Vocabulary, mayGuess = true): Query {
  const all = words(text);
  const content = contentWords(text, detectLanguage(all, vocabulary.languages));
  const weightOf = (frequency: number) => Math.log((vocabulary.passages + IDF_SMOOTHING + 1) / (frequency + 0.5));
  function termOf(forms: string[], isCorrected: boolean): QueryTerm {
    const frequency = Math.min(
      vocabulary.passages,
      forms.reduce((sum, form) => sum + vocabulary.frequency(form), 0),
    );
    return { forms, frequency, weight: weightOf(frequency), isCorrected };
  }

  let guesses = 0;
  const terms = [...new Set((content.length > 0 ? content : all).flatMap(bigrams))]
    .slice(0, MAX_TERMS)
    .flatMap((word) => {
      const term = termOf([...new Set(vocabulary.languages.map((language) => stem(word, language)))], false);
      const isCorrected =
        mayGuess && term.frequency === 0 && guesses++ < MAX_GUESSES ? correctSpelling(word, vocabulary) : [];
      return isCorrected.length > 0 ? isCorrected.map((form) => termOf([form], true)) : term;
    });
  const distinct = new Map(terms.map((term) => [term.forms.join(), term]));
  return { terms: [...distinct.values()], hasSubject: content.length > 0, topWeight: weightOf(0) };
}
