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

/** The inner product with the vector at `start`. It keeps four sums, so that no addition waits for the one before. */
function dotAt(query: Float32Array, values: Float32Array, start: number): number {
  let a = 0;
  let b = 0;
  let c = 0;
  let d = 0;
  let i = 0;
  for (; i + 4 <= query.length; i += 4) {
    a += (query[i] as number) * (values[start + i] as number);
    b += (query[i + 1] as number) * (values[start + i + 1] as number);
    c += (query[i + 2] as number) * (values[start + i + 2] as number);
    d += (query[i + 3] as number) * (values[start + i + 3] as number);
  }
  for (; i < query.length; i++) a += (query[i] as number) * (values[start + i] as number);
  return a + b + c + d;
}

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
    const score = dotAt(query, values, row * query.length);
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
