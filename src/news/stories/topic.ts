import { contentWords, detectLanguage, isStopWord, type Language, stem, terms } from '../../text/language.ts';
import { bigrams, fold, words } from '../../text/words.ts';
import type { Article } from '../article.ts';

interface Index {
  /** The terms between spaces, by each language that the article may be in. */
  stems: [Language, string][];
  acronyms: string[];
}

const indexed = new WeakMap<Article, Index>();

/** "U.S." gives "US". */
const undotted = (text: string) => text.replace(/\b(?:[A-Z]\.){2,5}/g, (letters) => `${letters.replaceAll('.', '')} `);
const capitalsIn = (text: string): string[] => text.match(/(?<![\p{L}\p{N}])\p{Lu}{2,}(?=s?(?![\p{L}\p{N}]))/gu) ?? [];

function indexOf(article: Article): Index {
  const text = undotted(`${article.title} ${article.summary}`);
  // A headline is little to tell a language by, so English always applies too.
  const languages = new Set<Language>(['english', detectLanguage(words(text))]);
  return {
    stems: [...languages].map((language) => [language, ` ${terms(text, language).join(' ')} `]),
    acronyms: capitalsIn(text).map(fold),
  };
}

/** "US" is not "us" and "ICE" is not "ice", but "NATO" is "Nato", and a phrase typed in capitals is only loud. */
function acronymsOf(topic: string): string[] {
  if (!/\p{Ll}/u.test(topic) && words(topic).length > 2) return [];
  return capitalsIn(topic)
    .map(fold)
    .filter((word) => word.length <= 3 || isStopWord(word));
}

/** Whether an article holds a topic's words: all of them, or three in four of a long topic's. */
export function topicMatcher(typed: string): (article: Article) => boolean {
  const topic = undotted(typed);
  const acronyms = acronymsOf(topic);
  const subject = [...acronyms, ...contentWords(topic)];
  const wanted = [...new Set((subject.length > 0 ? subject : words(topic)).flatMap(bigrams))];
  const needed = wanted.length > 3 ? Math.ceil(wanted.length * 0.75) : Math.max(1, wanted.length);
  return (article) => {
    const index = indexed.get(article) ?? indexOf(article);
    indexed.set(article, index);
    const holds = (word: string) =>
      acronyms.includes(word)
        ? index.acronyms.includes(word)
        : index.stems.some(([language, text]) => text.includes(` ${stem(word, language)} `));
    return wanted.filter(holds).length >= needed;
  };
}
