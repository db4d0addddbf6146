import { createYielder } from '../../infra/async/yielder.ts';
import { type Article, timeOf } from '../article.ts';
import { dot, type Link, linkArticles, type Vector } from './links.ts';

interface Group {
  members: number[];
  sum: Vector;
  /** The squared length of `sum`. */
  square: number;
}

/** The likeness needed to merge, lowered step by step so that the surest merges come first. */
const BARS = [0.7, 0.55, 0.45, 0.38, 0.32, 0.28, 0.25, 0.22, 0.2, 0.18, 0.16, 0.14, 0.12, 0.1];

/** Mostly average linkage, with a part of the centroids' cosine, without which large stories fall apart. */
function likeness(x: Group, y: Group, product: number): number {
  return product / ((x.members.length * y.members.length) ** 0.7 * Math.sqrt(x.square * y.square) ** 0.3);
}

/** Groups the articles that are about one event, in time that grows about linearly with their number. */
export async function groupArticles(unordered: Article[]): Promise<Article[][]> {
  const articles = unordered.toSorted((a, b) => timeOf(a) - timeOf(b));
  const { vectors, links } = await linkArticles(articles);
  const groups: Group[] = vectors.map((sum, i) => ({ members: [i], sum, square: 1 }));
  const yieldIfDue = createYielder();

  /** False while the link still joins two groups. */
  function close({ a, b }: Link, bar: number): boolean {
    const [large, small] = ([groups[a], groups[b]] as [Group, Group]).sort(
      (x, y) => y.members.length - x.members.length,
    );
    if (large === small) return true;
    const product = dot(large.sum, small.sum);
    if (likeness(large, small, product) < bar) return false;
    for (const [term, weight] of small.sum) large.sum.set(term, (large.sum.get(term) ?? 0) + weight);
    large.square += small.square + 2 * product;
    for (const member of small.members) {
      large.members.push(member);
      groups[member] = large;
    }
    return true;
  }

  let open = links;
  for (const bar of BARS) {
    const left: Link[] = [];
    for (const [i, link] of open.entries()) {
      if (link.similarity < bar * 0.8 || !close(link, bar)) left.push(link);
      if (i % 64 === 0) await yieldIfDue();
    }
    open = left;
  }
  return [...new Set(groups)].map(({ members }) => members.map((i) => articles[i] as Article));
}
