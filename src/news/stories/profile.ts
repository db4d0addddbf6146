import { createYielder } from '../../infra/async/yielder.ts';
import { type Article, articleTime } from '../article.ts';
import { type ArticleTerms, extractTerms } from './article-terms.ts';

export type Vector = Map<string, number>;

/** An article as grouping sees it, with its terms weighed against the rest of the store. */
export interface Profile {
  article: Article;
  time: number;
  terms: ArticleTerms;
  /** TF-IDF, of unit length. */
  vector: Vector;
  /** The names in the title. */
  names: string[];
  /** Those of `names` that few articles mention. */
  rareNames: string[];
}

const SUMMARY_WEIGHT = 0.4;
/** Compared with plain TF-IDF, repeats count for less and rarity for more: rare words tell an event from its subject. */
const TF_POWER = 0.7;
const IDF_POWER = 1.4;
/** Added to the article count in the IDF formula, so that in a small store a story's own words do not look common. */
const IDF_SMOOTHING = 30;
/** A capitalised term is a name if no more than this share of its articles write it in lower case. */
const MAX_LOWERCASE_SHARE = 0.1;
/** A name is rare within both of these limits, so none is in a store too small to tell. */
const MAX_RARE_ARTICLES = 10;
const MAX_RARE_SHARE = 0.05;

export function add(counts: Map<string, number>, key: string, amount = 1): void {
  counts.set(key, (counts.get(key) ?? 0) + amount);
}

export function dot(a: Vector, b: Vector): number {
  if (a.size > b.size) return dot(b, a);
  let sum = 0;
  for (const [term, weight] of a) sum += weight * (b.get(term) ?? 0);
  return sum;
}

/** Returns the articles' profiles, oldest first. */
export async function buildProfiles(articles: Article[]): Promise<Profile[]> {
  const yieldIfDue = createYielder();
  const profiles: Profile[] = [];
  const [frequency, lowercase]: [Vector, Vector] = [new Map(), new Map()];
  for (const article of articles) {
    const terms = extractTerms(article);
    const vector: Vector = new Map([...terms.title].map((term) => [term, 1]));
    for (const term of terms.sequences[1]) add(vector, term, SUMMARY_WEIGHT);
    for (const term of vector.keys()) add(frequency, term);
    for (const term of terms.lowercase) add(lowercase, term);
    profiles.push({ article, time: articleTime(article), terms, vector, names: [], rareNames: [] });
    await yieldIfDue();
  }

  const rareLimit = Math.min(MAX_RARE_ARTICLES, articles.length * MAX_RARE_SHARE);
  const holders = (term: string) => frequency.get(term) ?? 0;
  const idf = (term: string) => Math.log((articles.length + IDF_SMOOTHING) / (holders(term) + 1));
  const isName = (term: string) => (lowercase.get(term) ?? 0) <= holders(term) * MAX_LOWERCASE_SHARE;
  for (const { vector, terms, names, rareNames } of profiles) {
    for (const [term, count] of vector) vector.set(term, count ** TF_POWER * idf(term) ** IDF_POWER);
    const length = Math.hypot(...vector.values());
    for (const [term, weight] of vector) vector.set(term, weight / length);
    names.push(...[...terms.capitals].filter(isName));
    rareNames.push(...names.filter((name) => holders(name) <= rareLimit));
    await yieldIfDue();
  }
  return profiles.sort((a, b) => a.time - b.time);
}
