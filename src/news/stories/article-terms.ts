import { contentWords, detectLanguage, stem } from '../../text/language.ts';
import { bigrams, words } from '../../text/words.ts';
import type { Article } from '../article.ts';

/** The stemmed terms of an article, by which it is compared with others. */
export interface ArticleTerms {
  title: Set<string>;
  /** Terms of the summary that are not in the title. */
  summary: Set<string>;
  /** The terms of the title and of the summary, in order and with their repeats. */
  sequences: [string[], string[]];
  /** Terms of the title that may be names: "Veeam", "jsPDF", "n8n". */
  capitals: Set<string>;
  /** Terms that the title or the summary writes in lower case. */
  lowercase: Set<string>;
}

const MAX_SUMMARY_TERMS = 60;

const NEWS_STOP_WORDS = new Set(
  'new say said report live video watch update latest news today year first day week amid continue read reading'
    .split(' ')
    .map((word) => stem(word)),
);

/** Hacker News labels posts by their kind, which says nothing of their subject. */
const POST_LABEL = /^\w+ HN: /;
/** A name such as "T-Mobile" is one term. Split, it would lose its letter and pass for an ordinary word. */
const INITIAL = /(?<![\p{L}\p{N}.'’-])(\p{Lu})[-‑](?=[\p{Lu}\p{N}])/gu;
const TOKEN = /[\p{L}\p{N}\p{M}]+/gu;

export function extractTerms(article: Article): ArticleTerms {
  const bareTitle = article.title.replace(POST_LABEL, '').replace(INITIAL, '$1');
  const summary = article.summary.replace(INITIAL, '$1');
  const text = `${bareTitle} ${summary}`;
  const language = detectLanguage(words(text));
  const toTerms = (some: string) =>
    contentWords(some, language)
      .flatMap((word) => bigrams(stem(word, language)))
      .filter((term) => !NEWS_STOP_WORDS.has(term));
  const writtenAs = (shape: RegExp, some: string) =>
    new Set(toTerms((some.match(TOKEN) ?? []).filter((token) => shape.test(token)).join(' ')));

  const [headline, opening] = [toTerms(bareTitle), toTerms(summary).slice(0, MAX_SUMMARY_TERMS)];
  const title = new Set(headline);
  return {
    title,
    summary: new Set(opening.filter((term) => !title.has(term))),
    sequences: [headline, opening],
    capitals: writtenAs(/\p{Lu}|\p{Ll}\d/u, bareTitle),
    lowercase: writtenAs(/^\p{Ll}+$/u, text),
  };
}

/** A text's terms, stemmed as English whatever its language, since that of a bare headline is often misjudged. */
export const termsIn = (text: string) => new Set(contentWords(text).flatMap((word) => bigrams(stem(word))));

export const mentions = ({ title, summary }: ArticleTerms, term: string) => title.has(term) || summary.has(term);
