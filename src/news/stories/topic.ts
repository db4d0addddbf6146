import { contentWords, detectLanguage, isStopWord, type Language, stem, terms } from '../../text/language.ts';
import { bigrams, fold, words } from '../../text/words.ts';
import type { Article } from '../article.ts';

interface Index {
  /** The space-delimited stems, for each language that the article may be in. */
  stems: [Language, string][];
  acronyms: string[];
}

const indexCache = new WeakMap<Article, Index>();

/** "U.S." gives "US". */
const undotted = (text: string) => text.replace(/\b(?:[A-Z]\.){2,5}/g, (letters) => `${letters.replaceAll('.', '')} `);
const capitalsIn = (text: string): string[] => text.match(/(?<![\p{L}\p{N}])\p{Lu}{2,}(?=s?(?![\p{L}\p{N}]))/gu) ?? [];

function buildIndex(article: Article): Index {
  const text = undotted(`${article.title} ${article.summary}`);
  // Language detection is unreliable on a headline, so English always applies too.
  const languages = new Set<Language>(['english', detectLanguage(words(text))]);
  return {
    stems: [...languages].map((language) => [language, ` ${terms(text, language).join(' ')} `]),
    acronyms: capitalsIn(text).map(fold),
  };
}

/** Acronyms that must match in capitals: "US" or "ICE", but not "NATO" ("Nato") or a phrase typed in all caps. */
function findAcronyms(topic: string): string[] {
  if (!/\p{Ll}/u.test(topic) && words(topic).length > 2) return [];
  return capitalsIn(topic)
    .map(fold)
    .filter((word) => word.length <= 3 || isStopWord(word));
}

/** Returns a test for whether an article has a topic's words: all of them, or 75% if there are more than three. */
export function topicMatcher(typed: string): (article: Article) => boolean {
  const topic = undotted(typed);
  const acronyms = findAcronyms(topic);
  const subject = [...acronyms, ...contentWords(topic)];
  const wanted = [...new Set((subject.length > 0 ? subject : words(topic)).flatMap(bigrams))];
  const needed = wanted.length > 3 ? Math.ceil(wanted.length * 0.75) : Math.max(1, wanted.length);
  return (article) => {
    const index = indexCache.get(article) ?? buildIndex(article);
    indexCache.set(article, index);
    const holds = (word: string) =>
      acronyms.includes(word)
        ? index.acronyms.includes(word)
        : index.stems.some(([language, text]) => text.includes(` ${stem(word, language)} `));
    return wanted.filter(holds).length >= needed;
  };
}
