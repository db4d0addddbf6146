import { contentWords, languageOf, stem } from '../../infra/language.ts';
import { pieces, words } from '../../infra/words.ts';
import type { Vocabulary } from './vocabulary.ts';

export interface QueryTerm {
  /** The word as each language of the corpus would index it. */
  forms: string[];
  /** The number of passages that hold it. */
  frequency: number;
  /** Inverse document frequency. */
  weight: number;
}

const MAX_TERMS = 48;

/** Any text is a valid query: only its words reach the index, never its punctuation. */
export function parseQuery(text: string, vocabulary: Vocabulary): QueryTerm[] {
  const all = words(text);
  const content = contentWords(text, languageOf(all, vocabulary.languages));
  const terms = new Map<string, QueryTerm>();
  for (const word of (content.length > 0 ? content : all).flatMap(pieces)) {
    if (terms.size === MAX_TERMS) break;
    const forms = [...new Set(vocabulary.languages.map((language) => stem(word, language)))];
    const frequency = Math.min(
      vocabulary.passages,
      forms.reduce((sum, form) => sum + vocabulary.frequency(form), 0),
    );
    const weight = Math.log(1 + (vocabulary.passages - frequency + 0.5) / (frequency + 0.5));
    terms.set(forms.join(), { forms, frequency, weight });
  }
  return [...terms.values()];
}
