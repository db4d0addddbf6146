import { createYielder } from '../../infra/async/yielder.ts';
import { DAY } from '../../infra/clock.ts';
import { type Article, articleTime } from '../article.ts';
import { type ArticleTerms, extractTerms } from './article-terms.ts';
import { MIN_SHARED_TERMS, mayShareEvent } from './same-event.ts';

export type Vector = Map<string, number>;

/** Two articles, by index, that may be about one event. */
export interface Link {
  a: number;
  b: number;
  similarity: number;
}

const SUMMARY_WEIGHT = 0.3;
/** Added to the article count in the IDF formula, so that in a small store a story's own words do not look common. */
const IDF_SMOOTHING = 30;
const DUPLICATE_SIMILARITY = 0.99;
const MAX_GAP_MS = 3 * DAY;
/** These two limits keep the work per article constant. */
const MAX_POSTINGS_PER_TERM = 60;
const LINKS_PER_ARTICLE = 12;

const weighTerms = ({ title, summary }: ArticleTerms): Vector =>
  new Map([
    ...[...summary].map((term) => [term, SUMMARY_WEIGHT] as const),
    ...[...title].map((term) => [term, 1] as const),
  ]);

export function dot(a: Vector, b: Vector): number {
  if (a.size > b.size) return dot(b, a);
  let sum = 0;
  for (const [term, weight] of a) sum += weight * (b.get(term) ?? 0);
  return sum;
}

/** Builds unit TF-IDF vectors for articles sorted by time, and links each to its most similar earlier ones. */
export async function linkArticles(articles: Article[]): Promise<{ vectors: Vector[]; links: Link[] }> {
  const yieldIfDue = createYielder();
  const vectors: Vector[] = [];
  const articleTerms: ArticleTerms[] = [];
  const lowercaseTerms = new Set<string>();
  const frequency = new Map<string, number>();
  for (const article of articles) {
    const terms = extractTerms(article);
    articleTerms.push(terms);
    for (const term of terms.lowercase) lowercaseTerms.add(term);
    const vector = weighTerms(terms);
    for (const term of vector.keys()) frequency.set(term, (frequency.get(term) ?? 0) + 1);
    vectors.push(vector);
    await yieldIfDue();
  }

  const links: Link[] = [];
  const times = articles.map(articleTime);
  const postings = new Map<string, { b: number; weight: number; prominence: number }[]>();
  for (const [a, vector] of vectors.entries()) {
    const idf = (term: string) => Math.log(1 + (articles.length + IDF_SMOOTHING) / (frequency.get(term) ?? 1));
    const length = Math.hypot(...[...vector].map(([term, prominence]) => prominence * idf(term)));
    const near = new Map<number, Link & { shared: number }>();
    for (const [term, prominence] of vector) {
      const weight = (prominence * idf(term)) / length;
      vector.set(term, weight);
      const earlier = postings.get(term) ?? [];
      for (const other of earlier) {
        const link = near.get(other.b) ?? { a, b: other.b, similarity: 0, shared: 0 };
        link.similarity += weight * other.weight;
        // A word that only the summaries share counts for less, since feeds repeat their boilerplate there.
        link.shared += (prominence + other.prominence) ** 2 / 4;
        near.set(other.b, link);
      }
      if (earlier.push({ b: a, weight, prominence }) > MAX_POSTINGS_PER_TERM) earlier.shift();
      postings.set(term, earlier);
    }
    const isPlausible = ({ b, shared, similarity }: Link & { shared: number }) =>
      (times[a] ?? 0) - (times[b] ?? 0) < MAX_GAP_MS &&
      (similarity > DUPLICATE_SIMILARITY ||
        mayShareEvent(articleTerms[a] as ArticleTerms, articleTerms[b] as ArticleTerms, shared, lowercaseTerms));
    const nearest = [...near.values()]
      .filter(({ shared, similarity }) => shared >= MIN_SHARED_TERMS || similarity > DUPLICATE_SIMILARITY)
      .sort((x, y) => y.similarity - x.similarity);
    const enough = links.length + LINKS_PER_ARTICLE;
    for (const link of nearest) if (links.length < enough && isPlausible(link)) links.push(link);
    await yieldIfDue();
  }
  return { vectors, links };
}
