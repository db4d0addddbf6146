import { LRUCache } from 'lru-cache';

const MAX_ENTRIES = 5000;

/** Wraps `lookUp` so that each key is looked up at most once in `ttlMs`. A failure is not cached. */
export function cached<T>(ttlMs: number, lookUp: (key: string) => Promise<T>): (key: string) => Promise<T> {
  const cache = new LRUCache<string, { value: T }>({
    max: MAX_ENTRIES,
    ttl: ttlMs,
    // The value is wrapped because the cache cannot hold `undefined`, which is a result too.
    fetchMethod: async (key) => ({ value: await lookUp(key) }),
  });
  return async (key) => (await cache.forceFetch(key)).value;
}
