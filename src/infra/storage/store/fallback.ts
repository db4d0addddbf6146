import { LRUCache } from 'lru-cache';
import { errorMessage, NewsdeskError } from '../../../errors.ts';
import { createBreakers } from '../../async/breaker.ts';
import type { Log } from '../../log.ts';
import { explainStorageFailure } from '../failures.ts';
import type { Backend } from './store.ts';

const MAX_HELD_WRITES = 30_000;
/** A tombstone: the value of a deleted or absent key. */
const DELETED = '';

/**
 * Wraps a backend so that it never fails, for records without which people should still get their answer. What cannot be
 * written is held in this process, and what cannot be read counts as absent.
 */
export function withFallback(backend: Backend, log: Log): Backend & { throwIfFailed(): void } {
  // A locked database or a silent Redis costs seconds a call, so one failure opens the circuit breaker.
  const breakers = createBreakers({ failuresToOpen: 1 });
  const held = new LRUCache<string, string>({ max: MAX_HELD_WRITES });
  let lastError: unknown;

  function attempt<R>(kind: 'read' | 'write', call: () => Promise<R>, fallback: () => R): Promise<R> {
    return breakers(kind, call).catch((err) => {
      if (err !== lastError) log.error({ err }, 'Carrying on without storage');
      lastError = err;
      return fallback();
    });
  }

  /** Throws if a value is damaged, so that this counts as a failed read and not as a fault of the caller. */
  const checked = (json: string) => (JSON.parse(json) ? json : DELETED);
  const read = (key: string) => backend.keyv.get(key).then((json) => (json ? checked(String(json)) : DELETED));
  const get = async (key: string) =>
    held.get(key) ??
    attempt(
      'read',
      () => read(key),
      () => DELETED,
    );
  const write = (key: string, value: string, call: () => Promise<unknown>) =>
    attempt(
      'write',
      () => call().then(() => held.delete(key)),
      () => Boolean(held.set(key, value)),
    );

  const keyv: Backend['keyv'] = {
    ...backend.keyv,
    get: async <Value>(key: string) => ((await get(key)) || undefined) as Value | undefined,
    set: (key, value, ttlMs) => write(key, value, () => backend.keyv.set(key, value, ttlMs)).then(() => true),
    delete: (key) => write(key, DELETED, () => backend.keyv.delete(key)),
  };

  return {
    keyv,

    async setIfAbsent(key, value, ttlMs) {
      if (held.get(key)) return false;
      const wasSet = await attempt<boolean | undefined>(
        'write',
        () => backend.setIfAbsent(key, value, ttlMs),
        () => undefined,
      );
      if (wasSet === false) return false;
      if (wasSet) held.delete(key);
      const stored = await get(key);
      // Another call may have taken the key while this one was reading.
      if (!wasSet && (stored || held.get(key))) return false;
      // The record is held too when it was written but cannot be read back.
      if (!stored) held.set(key, value);
      return true;
    },

    increment: (key, amount, ttlMs) =>
      attempt(
        'write',
        () => backend.increment(key, amount, ttlMs),
        () => amount,
      ),

    count: (prefix) =>
      attempt(
        'read',
        () => backend.count(prefix),
        () => 0,
      ),

    async scan(prefix) {
      const scan = async () => (await backend.scan(prefix)).map(([key, json]) => [key, checked(json)] as const);
      const stored = await attempt('read', scan, () => []);
      const merged = new Map([...stored, ...[...held].filter(([key]) => key.startsWith(prefix))]);
      return [...merged].filter(([, value]) => value !== DELETED);
    },

    /** Reports a failure after all, for a command that is about to exit and lose the writes held in memory. */
    throwIfFailed() {
      if (!lastError) return;
      const message = explainStorageFailure(lastError) ?? `The store failed: ${errorMessage(lastError)}`;
      throw new NewsdeskError(message, { code: 'storage', cause: lastError });
    },
  };
}
