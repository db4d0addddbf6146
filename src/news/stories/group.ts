import { createYielder } from '../../infra/async/yielder.ts';
import type { Article } from '../article.ts';
import { type Link, linkArticles } from './links.ts';
import { add, buildProfiles, dot, type Profile, type Vector } from './profile.ts';
import { isNotice } from './same-event.ts';

interface Group {
  members: number[];
  sum: Vector;
  /** The squared length of `sum`. */
  squaredLength: number;
  /** The sum of the members' thresholds. */
  thresholds: number;
  /** For each name, the number of members with it in their title. */
  names: Vector;
  hasNotice: boolean;
}

/**
 * The similarity needed to merge, tuned on the `stories` benchmark. Bare headlines on one event share few words, while
 * summaries on different events share many, so the threshold rises with the summary's length.
 */
const HEADLINE_THRESHOLD = 0.07;
const SUMMARY_THRESHOLD = 0.2;
const FULL_SUMMARY_TERMS = 8;
/** Multiples of the threshold, lowered pass by pass, so that the surest merges come first. */
const PASSES = [6, 4, 3, 2.5, 2, 1.7, 1.5, 1.35, 1.2, 1.1, 1];
/** A link is tried once it reaches this fraction of the threshold, since its groups may be closer than its two articles. */
const LINK_SHARE = 0.8;
/** The weight of the centroids' cosine beside average linkage, without which large stories split. */
const CENTROID_WEIGHT = 0.3;
/** What remains of the similarity of groups that are about different names, such as flaws in two products. */
const OTHER_SUBJECT_FACTOR = 0.65;
/** Raises the similarity of groups that are about the same names, since a running story is told from many angles. */
const SAME_SUBJECT_FACTOR = 1.5;
/** In a smaller group, a name in most of the headlines may be chance. */
const MIN_SUBJECT_MEMBERS = 3;

function toGroup({ article, terms, vector, names }: Profile, index: number): Group {
  const fullness = Math.min(1, terms.sequences[1].length / FULL_SUMMARY_TERMS);
  return {
    members: [index],
    sum: new Map(vector),
    squaredLength: 1,
    thresholds: HEADLINE_THRESHOLD + (SUMMARY_THRESHOLD - HEADLINE_THRESHOLD) * fullness,
    names: new Map(names.map((name) => [name, 1])),
    hasNotice: isNotice(article),
  };
}

function absorb(large: Group, small: Group, product: number): void {
  for (const [term, weight] of small.sum) add(large.sum, term, weight);
  for (const [name, count] of small.names) add(large.names, name, count);
  for (const member of small.members) large.members.push(member);
  large.squaredLength += small.squaredLength + 2 * product;
  large.thresholds += small.thresholds;
  large.hasNotice ||= small.hasNotice;
}

function groupSimilarity(x: Group, y: Group, product: number): number {
  const [pairs, lengths] = [x.members.length * y.members.length, Math.sqrt(x.squaredLength * y.squaredLength)];
  return product / (pairs ** (1 - CENTROID_WEIGHT) * lengths ** CENTROID_WEIGHT);
}

const isSubject = (name: string, { names, members }: Group) => (names.get(name) ?? 0) > members.length / 2;

/** Whether most of `x`'s headlines have a name that `y` never mentions. */
const hasOwnSubject = (x: Group, y: Group) =>
  [...x.names.keys()].some((name) => isSubject(name, x) && !y.sum.has(name));

/** Whether most headlines of both groups have one name, and neither group has a subject of its own. */
const haveSameSubject = (x: Group, y: Group) =>
  Math.min(x.members.length, y.members.length) >= MIN_SUBJECT_MEMBERS &&
  [...x.names.keys()].some((name) => isSubject(name, x) && isSubject(name, y)) &&
  !hasOwnSubject(x, y) &&
  !hasOwnSubject(y, x);

/** Groups the articles that are about one event, in time that grows about linearly with their number. */
export async function groupArticles(articles: Article[]): Promise<Article[][]> {
  const yieldIfDue = createYielder();
  const profiles = await buildProfiles(articles);
  const groups: Group[] = [];
  for (const [i, profile] of profiles.entries()) {
    groups.push(toGroup(profile, i));
    if (i % 64 === 0) await yieldIfDue();
  }

  /** Merges the link's two groups if they are similar enough. Returns whether the link needs no further try. */
  function settle({ a, b, similarity }: Link, multiple: number): boolean {
    const [x, y] = [groups[a], groups[b]] as [Group, Group];
    if (x === y || (x.hasNotice && y.hasNotice)) return true;
    const threshold = (multiple * (x.thresholds / x.members.length + y.thresholds / y.members.length)) / 2;
    if (similarity < threshold * LINK_SHARE) return false;
    const product = dot(x.sum, y.sum);
    const closeness = groupSimilarity(x, y, product);
    if (closeness * SAME_SUBJECT_FACTOR < threshold) return false;
    if (closeness < threshold && !haveSameSubject(x, y)) return false;
    if (closeness * OTHER_SUBJECT_FACTOR < threshold && hasOwnSubject(x, y) && hasOwnSubject(y, x)) return false;

    const [large, small] = x.members.length < y.members.length ? [y, x] : [x, y];
    absorb(large, small, product);
    for (const member of small.members) groups[member] = large;
    return true;
  }

  let pending = await linkArticles(profiles, HEADLINE_THRESHOLD * LINK_SHARE);
  for (const multiple of PASSES) {
    const unsettled: Link[] = [];
    for (const [i, link] of pending.entries()) {
      if (!settle(link, multiple)) unsettled.push(link);
      if (i % 64 === 0) await yieldIfDue();
    }
    pending = unsettled;
  }
  return [...new Set(groups)].map(({ members }) => members.map((i) => (profiles[i] as Profile).article));
}
