import type { Clock } from '../clock.ts';

const MAX_ENTRIES = 5000;

/** Looks each key up at most once in `ttlMs`. A failure is not remembered. */
export function cached<T>(
  ttlMs: number,
  clock: Clock,
  lookUp: (key: string) => Promise<T>,
): (key: string) => Promise<T> {
  const entries = new Map<string, { expires: number; value: Promise<T> }>();
  return (key) => {
    const entry = entries.get(key);
    if (entry && entry.expires > clock.now()) return entry.value;
    if (entries.size >= MAX_ENTRIES) entries.clear();
    const value = lookUp(key);
    entries.set(key, { expires: clock.now() + ttlMs, value });
    value.catch(() => entries.delete(key));
    return value;
  };
}
