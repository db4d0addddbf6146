import { createYielder } from '../../infra/async/yielder.ts';
import { DAY } from '../../infra/clock.ts';
import type { Profile } from './profile.ts';
import { mayShareEvent } from './same-event.ts';

/** Two articles, by index, that may be about one event. */
export interface Link {
  a: number;
  b: number;
  similarity: number;
}

const MAX_GAP_MS = 3 * DAY;
/** These three limits keep the work per article constant. */
const MAX_POSTINGS_PER_TERM = 60;
const CANDIDATES_PER_ARTICLE = 30;
const LINKS_PER_ARTICLE = 12;

/** Links each article to its most similar earlier ones, down to `minSimilarity`. */
export async function linkArticles(profiles: Profile[], minSimilarity: number): Promise<Link[]> {
  const yieldIfDue = createYielder();
  const strongestFirst = (x: Link, y: Link) => y.similarity - x.similarity;
  const links: Link[] = [];
  const postings = new Map<string, { b: number; weight: number }[]>();
  const similarities = new Float64Array(profiles.length);
  for (const [a, profile] of profiles.entries()) {
    const near: number[] = [];
    for (const [term, weight] of profile.vector) {
      const earlier = postings.get(term) ?? [];
      for (const other of earlier) {
        const sum = similarities[other.b] as number;
        if (sum === 0) near.push(other.b);
        similarities[other.b] = sum + weight * other.weight;
      }
      if (earlier.push({ b: a, weight }) > MAX_POSTINGS_PER_TERM) earlier.shift();
      postings.set(term, earlier);
    }

    const candidates: Link[] = [];
    for (const b of near) {
      const similarity = similarities[b] as number;
      similarities[b] = 0;
      if (similarity >= minSimilarity && profile.time - (profiles[b] as Profile).time < MAX_GAP_MS)
        candidates.push({ a, b, similarity });
    }
    const enough = links.length + LINKS_PER_ARTICLE;
    for (const link of candidates.sort(strongestFirst).slice(0, CANDIDATES_PER_ARTICLE))
      if (links.length < enough && mayShareEvent(profile, profiles[link.b] as Profile)) links.push(link);
    await yieldIfDue();
  }
  return links;
}
