import { chooseLanguage, type Language, stopWordLanguages, terms } from '../../text/language.ts';
import { cachedByToken } from '../../text/token-cache.ts';
import { words } from '../../text/words.ts';

interface Token {
  text: string;
  wordCount: number;
  /** A language for each time that one of its words is a stop word of that language. */
  stopWordOf?: Language[];
  /** Its terms, in the language of the document in which it was last seen. */
  terms: string;
  language?: Language;
}

/** No word reaches across white space, so a text's words and terms are those of its tokens, which mostly recur. */
const tokenize = cachedByToken((text): Token => {
  const found = words(text);
  const languages = found.flatMap(stopWordLanguages);
  return {
    text,
    wordCount: found.length,
    stopWordOf: languages.length > 0 ? languages : undefined,
    terms: '',
    language: undefined,
  };
});

/** The same as `detectLanguage(words(text))`, and much faster over many documents. */
export function detectTextLanguage(text: string): Language {
  const counts = new Map<Token, number>();
  let wordCount = 0;
  for (const token of tokenize(text)) {
    wordCount += token.wordCount;
    if (token.stopWordOf) counts.set(token, (counts.get(token) ?? 0) + 1);
  }
  const hits = new Map<Language, number>();
  for (const [{ stopWordOf = [] }, count] of counts)
    for (const language of stopWordOf) hits.set(language, (hits.get(language) ?? 0) + count);
  return chooseLanguage((language) => hits.get(language) ?? 0, wordCount);
}

/** The same as `terms(text, language).join(' ')`, and much faster over many documents. */
export function joinTerms(text: string, language: Language): string {
  const found: string[] = [];
  for (const token of tokenize(text)) {
    if (token.language !== language) {
      token.terms = terms(token.text, language).join(' ');
      token.language = language;
    }
    if (token.terms) found.push(token.terms);
  }
  return found.join(' ');
}

/** The number of terms in what `joinTerms` returned. */
export function countTerms(joined: string): number {
  let count = 1;
  for (let at = joined.indexOf(' '); at >= 0; at = joined.indexOf(' ', at + 1)) count++;
  return count;
}
