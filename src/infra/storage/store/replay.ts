import { isDeepStrictEqual } from 'node:util';
import { isLive, timeLeft, type Write } from './held-writes.ts';
import { type Backend, listSubjects, tableOf } from './store.ts';

/** Joins a held value, or a deletion, with the stored one. Merging the result with that value again must change nothing. */
export type Merge<T = never> = (key: string, stored: T | undefined, held: T | undefined) => Promise<unknown>;

export interface ReplayRules {
  /** By table. In any other, a held value replaces the stored one, unless that could not be read. */
  merges: Record<string, Merge>;
  /** Whether the user or channel with this id has been erased since the time `at`. */
  isErased(id: string, at: number): Promise<boolean>;
}

const MAX_SWAPS = 10;

/** A record as Keyv serialised it, or undefined if it is absent or damaged. */
export function parseRecord<T = never>(json: string | undefined): { value: T; expires?: number } | undefined {
  try {
    return (json && JSON.parse(json)) || undefined;
  } catch {
    return undefined;
  }
}

/** Applies a write that is late, to a store that other replicas may have changed meanwhile. */
export async function replay(backend: Backend, write: Write, { merges, isErased }: ReplayRules): Promise<void> {
  const { key, kind, at } = write;
  const table = tableOf(key);
  const merge = merges[table];
  const read = () => backend.keyv.get<string>(key) as Promise<string | undefined>;
  const erased = await Promise.all(listSubjects(key, write.value).map((id) => isErased(id, at)));
  const isWanted = isLive(write) && !erased.includes(true);

  async function resolve(json: string | undefined): Promise<Pick<Write, 'value' | 'expires'>> {
    const stored = parseRecord(json);
    if (!merge) return stored && (kind === 'claim' || kind === 'blind') ? { value: json } : write;
    const held = isWanted ? parseRecord(write.value) : undefined;
    const value = await merge(key.slice(table.length + 1), stored?.value, held?.value);
    const expires = Math.max(stored?.expires ?? 0, held?.expires ?? 0) || undefined;
    return { value: value === undefined ? undefined : JSON.stringify({ value, expires }), expires };
  }

  if (!isWanted && !merge && kind !== 'delete') return;
  if (kind === 'add') {
    const json = await read();
    // A damaged counter would refuse the sum for ever, and hold up every later write.
    if (json && !parseRecord(json)) await backend.keyv.delete(key);
    await backend.increment(key, write.amount ?? 0, timeLeft(write) ?? 0);
    return;
  }
  // The record is read again after a swap that succeeded too, because a `forget` may have passed it on the way.
  for (let swaps = 0; swaps < MAX_SWAPS; swaps++) {
    const json = await read();
    const next = await resolve(json);
    if (next.value === json || (json && isDeepStrictEqual(parseRecord(next.value) ?? null, parseRecord(json)))) return;
    await backend.swap(key, json, next.value, timeLeft(next));
  }
  throw new Error(`A record of the table "${table}" does not stay as it was written.`);
}
