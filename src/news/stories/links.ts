import { DAY } from '../../infra/clock.ts';
import { contentWords, languageOf, stem } from '../../infra/language.ts';
import { pacer } from '../../infra/pace.ts';
import { pieces, words } from '../../infra/words.ts';
import { type Article, timeOf } from '../article.ts';

export type Vector = Map<string, number>;

/** Two articles, by position, that may be about one event. */
export interface Link {
  a: number;
  b: number;
  similarity: number;
}

const SUMMARY_WEIGHT = 0.3;
const SUMMARY_TERMS = 20;
/** Imagined further articles, so that a small store does not make a story's own words look common. */
const PADDING = 30;
/** One shared word is a shared subject, such as a company, and not yet a shared event. */
const MIN_SHARED_TERMS = 2;
const MAX_GAP_MS = 3 * DAY;
/** These two bounds keep the work per article constant. */
const LATEST_HOLDERS = 60;
const LINKS_PER_ARTICLE = 12;

const NEWS_SPEAK = new Set(
  'new say said report live video watch update latest news today year first day week amid continue read reading'
    .split(' ')
    .map((word) => stem(word)),
);

function termsOf({ title, summary }: Article): Vector {
  const language = languageOf(words(`${title} ${summary}`));
  const terms = (text: string) =>
    contentWords(text, language)
      .flatMap((word) => pieces(stem(word, language)))
      .filter((term) => !NEWS_SPEAK.has(term));
  return new Map([
    ...terms(summary)
      .slice(0, SUMMARY_TERMS)
      .map((term) => [term, SUMMARY_WEIGHT] as const),
    ...terms(title).map((term) => [term, 1] as const),
  ]);
}

export function dot(a: Vector, b: Vector): number {
  if (a.size > b.size) return dot(b, a);
  let sum = 0;
  for (const [term, weight] of a) sum += weight * (b.get(term) ?? 0);
  return sum;
}

/** TF-IDF vectors of length 1 for articles in order of time, and each one's links to its nearest earlier ones. */
export async function linkArticles(articles: Article[]): Promise<{ vectors: Vector[]; links: Link[] }> {
  const pace = pacer();
  const vectors: Vector[] = [];
  const frequency = new Map<string, number>();
  for (const article of articles) {
    const vector = termsOf(article);
    for (const term of vector.keys()) frequency.set(term, (frequency.get(term) ?? 0) + 1);
    vectors.push(vector);
    await pace();
  }

  const links: Link[] = [];
  const times = articles.map(timeOf);
  const holders = new Map<string, { b: number; weight: number; prominence: number }[]>();
  for (const [a, vector] of vectors.entries()) {
    const rarity = (term: string) => Math.log(1 + (articles.length + PADDING) / (frequency.get(term) ?? 1));
    const length = Math.hypot(...[...vector].map(([term, prominence]) => prominence * rarity(term)));
    const near = new Map<number, Link & { shared: number }>();
    for (const [term, prominence] of vector) {
      const weight = (prominence * rarity(term)) / length;
      vector.set(term, weight);
      const earlier = holders.get(term) ?? [];
      for (const other of earlier) {
        const link = near.get(other.b) ?? { a, b: other.b, similarity: 0, shared: 0 };
        link.similarity += weight * other.weight;
        // A word that only the summaries share counts for less, since feeds repeat their boilerplate there.
        link.shared += (prominence + other.prominence) ** 2 / 4;
        near.set(other.b, link);
      }
      if (earlier.push({ b: a, weight, prominence }) > LATEST_HOLDERS) earlier.shift();
      holders.set(term, earlier);
    }
    const plausible = [...near.values()].filter(
      ({ b, shared, similarity }) =>
        (shared >= MIN_SHARED_TERMS || similarity > 0.99) && (times[a] ?? 0) - (times[b] ?? 0) < MAX_GAP_MS,
    );
    links.push(...plausible.sort((x, y) => y.similarity - x.similarity).slice(0, LINKS_PER_ARTICLE));
    await pace();
  }
  return { vectors, links };
}
