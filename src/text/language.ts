import { createRequire } from 'node:module';
import { memoize } from './memoize.ts';
import { bigrams, fold, isSpaceless, words } from './words.ts';

// Importing these two large CommonJS bundles takes three times as long as requiring them.
const require = createRequire(import.meta.url);
const snowball: typeof import('snowball-stemmers') = require('snowball-stemmers');
const lists: typeof import('stopword') = require('stopword');

/** Extra stop words, because the standard list lacks most of the filler words in questions. */
const ENGLISH_QUESTION_WORDS = `
  again am anyone anything cannot could d did didn do does doesn doing don down else having hello hers hey hi its just
  kindly let ll m may might mine myself no nor not ok okay once please re s shall she so someone something t tell thank
  thanks theirs us ve when whether whom whose why will won yes yours explain`;

const GERMAN_QUESTION_WORDS = `
  wozu wovon womit wofür wodurch worauf woraus worin worum wobei weshalb wieso wieviel wieviele heißen hieß hießen
  befindet befinden befand befanden lautet lautete nennt bitte`;

const STOP_WORDS = {
  english: [...lists.eng, ...ENGLISH_QUESTION_WORDS.trim().split(/\s+/)],
  german: [...lists.deu, ...GERMAN_QUESTION_WORDS.trim().split(/\s+/)],
  french: lists.fra,
  spanish: lists.spa,
  italian: lists.ita,
  portuguese: lists.por,
  dutch: lists.nld,
  swedish: lists.swe,
  danish: lists.dan,
  norwegian: lists.nob,
  finnish: lists.fin,
  russian: lists.rus,
  turkish: lists.tur,
};

export type Language = keyof typeof STOP_WORDS;

const LANGUAGES = Object.keys(STOP_WORDS) as Language[];
const folded = (list: string[]) => new Set(fold(list.join(' ')).split(' '));
const stopWords = new Map(LANGUAGES.map((language) => [language, folded(STOP_WORDS[language])]));
/** These cannot be mistaken for words of another language, so they always apply. */
const spacelessStopWords = folded([
  ...lists.zho,
  ...lists.jpn,
  ...lists.kor,
  ...lists.tha,
  '什么',
  '多少',
  '怎么',
  '如何',
  '吗',
  '何',
]);

export function isStopWord(word: string, language: Language = 'english'): boolean {
  return stopWords.get(language)?.has(word) || spacelessStopWords.has(word);
}

let allStopWords: Set<string> | undefined;

/** The languages for which a word counts when a language is detected. */
export function stopWordLanguages(word: string): Language[] {
  allStopWords ??= new Set([...stopWords.values()].flatMap((list) => [...list]));
  return word.length > 1 && allStopWords.has(word) ? LANGUAGES.filter((one) => stopWords.get(one)?.has(word)) : [];
}

/** Chooses by each language's stop words among `wordCount` words. English wins unless another is clearly ahead. */
export function chooseLanguage(hits: (language: Language) => number, wordCount: number, candidates = LANGUAGES) {
  let best = { language: 'english' as Language, hits: Math.max(hits('english') * 1.3, wordCount * 0.1) };
  for (const language of candidates) {
    if (hits(language) > best.hits) best = { language, hits: hits(language) };
  }
  return best.language;
}

/** Detects the language by counting stop words. */
export function detectLanguage(sample: string[], candidates?: Language[]): Language {
  const found = sample.flatMap(stopWordLanguages);
  return chooseLanguage((language) => found.filter((one) => one === language).length, sample.length, candidates);
}

const MAX_CACHED_STEMS = 200_000;

const stemmerFor = memoize(2 * LANGUAGES.length, (language) => {
  const stemmer = snowball.newStemmer(language);
  return memoize(MAX_CACHED_STEMS, (word) => (/\d/.test(word) ? word : stemmer.stem(word)) || word);
});

export const stem = (word: string, language: Language = 'english'): string => stemmerFor(language)(word);

/** The index terms of a text, in order: its stemmed words, or bigrams for scripts without spaces. */
export function terms(text: string, language: Language = 'english'): string[] {
  const stemmed = words(text).map(stemmerFor(language));
  return stemmed.some(isSpaceless) ? stemmed.flatMap(bigrams) : stemmed;
}

/** A text's words without stop words. Acronyms such as "IT" and "US" stay, although "it" and "us" do not. */
export function contentWords(text: string, language?: Language): string[] {
  const acronyms = /\p{Ll}/u.test(text) ? text.match(/\b[A-Z]{2,}\b/g)?.map(fold) : undefined;
  return words(text).filter((word) => !isStopWord(word, language) || acronyms?.includes(word));
}

/** The stems of an English text's content words. */
export const contentStems = (text: string) => contentWords(text).map((word) => stem(word));
