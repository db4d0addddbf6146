import { createYielder } from '../../infra/async/yielder.ts';

/** Some vectors, end to end, with their row ids. */
export interface VectorPage {
  ids: number[];
  values: Float32Array;
}

export interface Neighbour {
  id: number;
  score: number;
}

export type IdFilter = (id: number) => boolean;

export const bestOf = (found: Neighbour[], limit: number) =>
  found.sort((a, b) => b.score - a.score || a.id - b.id).slice(0, limit);

/** Adds the page's vectors that score above `floor` to `found`. */
function scanPage(
  { ids, values }: VectorPage,
  query: Float32Array,
  floor: number,
  found: Neighbour[],
  allows?: IdFilter,
) {
  for (let row = 0; row < ids.length; row++) {
    const id = ids[row] as number;
    if (allows && !allows(id)) continue;
    let score = 0;
    for (let i = 0, at = row * query.length; i < query.length; i++)
      score += (query[i] as number) * (values[at++] as number);
    if (score > floor) found.push({ id, score });
  }
}

/** The exact nearest vectors by inner product, best first. */
export async function scan(pages: Iterable<VectorPage>, query: Float32Array, limit: number, allows?: IdFilter) {
  const yieldIfDue = createYielder();
  let found: Neighbour[] = [];
  for (const page of pages) {
    scanPage(page, query, found[limit - 1]?.score ?? Number.NEGATIVE_INFINITY, found, allows);
    found = bestOf(found, limit);
    await yieldIfDue();
  }
  return found;
}
