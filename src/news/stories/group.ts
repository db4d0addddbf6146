import { createYielder } from '../../infra/async/yielder.ts';
import { type Article, articleTime } from '../article.ts';
import { dot, type Link, linkArticles, type Vector } from './links.ts';

interface Group {
  members: number[];
  sum: Vector;
  /** The squared length of `sum`. */
  squaredLength: number;
}

/** Lowered pass by pass, so that the surest merges come first. Grouping was tuned on the `stories` benchmark. */
const MERGE_THRESHOLDS = [0.7, 0.55, 0.45, 0.38, 0.32, 0.28, 0.25, 0.22, 0.2, 0.18, 0.16, 0.14, 0.12, 0.1];

/** Average linkage blended with the centroids' cosine similarity, without which large stories split. */
function groupSimilarity(x: Group, y: Group, product: number): number {
  return product / ((x.members.length * y.members.length) ** 0.7 * Math.sqrt(x.squaredLength * y.squaredLength) ** 0.3);
}

/** Groups the articles that are about one event, in time that grows about linearly with their number. */
export async function groupArticles(unordered: Article[]): Promise<Article[][]> {
  const articles = unordered.toSorted((a, b) => articleTime(a) - articleTime(b));
  const { vectors, links } = await linkArticles(articles);
  const groups: Group[] = vectors.map((sum, i) => ({ members: [i], sum, squaredLength: 1 }));
  const yieldIfDue = createYielder();

  /** Merges the link's two groups if they are similar enough. Returns whether they are now one group. */
  function tryMerge({ a, b }: Link, threshold: number): boolean {
    const [large, small] = ([groups[a], groups[b]] as [Group, Group]).sort(
      (x, y) => y.members.length - x.members.length,
    );
    if (large === small) return true;
    const product = dot(large.sum, small.sum);
    if (groupSimilarity(large, small, product) < threshold) return false;
    for (const [term, weight] of small.sum) large.sum.set(term, (large.sum.get(term) ?? 0) + weight);
    large.squaredLength += small.squaredLength + 2 * product;
    for (const member of small.members) {
      large.members.push(member);
      groups[member] = large;
    }
    return true;
  }

  let pending = links;
  for (const threshold of MERGE_THRESHOLDS) {
    const unmerged: Link[] = [];
    for (const [i, link] of pending.entries()) {
      if (link.similarity < threshold * 0.8 || !tryMerge(link, threshold)) unmerged.push(link);
      if (i % 64 === 0) await yieldIfDue();
    }
    pending = unmerged;
  }
  return [...new Set(groups)].map(({ members }) => members.map((i) => articles[i] as Article));
}
