import { contentWords, detectLanguage, stem } from '../../text/language.ts';
import { bigrams, fold, words } from '../../text/words.ts';
import type { Article } from '../article.ts';

/** The stemmed terms of an article, by which it is compared with others. */
export interface ArticleTerms {
  title: Set<string>;
  /** Terms of the summary that are not in the title. */
  summary: Set<string>;
  /** Terms of the title that begin with a capital. */
  capitals: Set<string>;
  /** Adjacent capitalised terms, such as "donald trump". */
  pairs: string[];
  /** Terms that the title or the summary writes in lower case. */
  lowercase: string[];
  /** In Title Case, a capital does not mark a name. */
  isTitleCase: boolean;
}

const MAX_SUMMARY_TERMS = 20;

const NEWS_STOP_WORDS = new Set(
  'new say said report live video watch update latest news today year first day week amid continue read reading'
    .split(' ')
    .map((word) => stem(word)),
);

export function extractTerms(article: Article): ArticleTerms {
  const language = detectLanguage(words(`${article.title} ${article.summary}`));
  const toTerms = (some: string[]) =>
    some.flatMap((word) => bigrams(stem(word, language))).filter((term) => !NEWS_STOP_WORDS.has(term));
  const title = new Set(toTerms(contentWords(article.title, language)));
  const opening = toTerms(contentWords(article.summary, language)).slice(0, MAX_SUMMARY_TERMS);

  const capitals = new Set<string>();
  const pairs: string[] = [];
  const lowercase = toTerms(words(article.summary.match(/(?<!\S)\p{Ll}+/gu)?.join(' ') ?? ''));
  let previous: string | undefined;
  for (const [token] of article.title.matchAll(/[\p{L}\p{N}\p{M}]+|[,:;|]/gu)) {
    const term = stem(fold(token), language);
    const isCapital = /^\p{Lu}/u.test(token);
    // A stop word does not end a name such as "Bank of England", but "in" does end "Trump in Paris".
    if (/^(of|de|von|van)$/i.test(token)) continue;
    if (title.has(term) && isCapital) {
      capitals.add(term);
      if (previous) pairs.push(`${previous} ${term}`);
      previous = term;
    } else {
      if (title.has(term) && /^\p{Ll}/u.test(token)) lowercase.push(term);
      previous = undefined;
    }
  }
  const summary = new Set(opening.filter((term) => !title.has(term)));
  return {
    title,
    summary,
    capitals,
    pairs,
    lowercase,
    isTitleCase: !lowercase.some((term) => title.has(term) && !capitals.has(term)),
  };
}

export const mentions = ({ title, summary }: ArticleTerms, term: string) => title.has(term) || summary.has(term);
