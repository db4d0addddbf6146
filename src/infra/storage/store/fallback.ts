import { messageOf, NewsdeskError } from '../../../errors.ts';
import { createBreakers } from '../../async/breaker.ts';
import type { Clock } from '../../clock.ts';
import type { Log } from '../../log.ts';
import { explainStorageFailure } from '../failures.ts';
import type { Store, Table } from './store.ts';

const MAX_HELD = 10_000;

/**
 * A store that never fails, for the things without which people should still get their answer. What cannot be written
 * is held in this process, and what cannot be read counts as absent.
 */
export function createFallbackStore(store: Store, clock: Clock, log: Log): Store & { throwIfFailed(): void } {
  // A locked database or a silent Redis costs seconds a call, so one failure is enough to stop asking for a while.
  const breakers = createBreakers(clock, () => true, 1);
  const heldByTable = new Map<string, Map<string, unknown>>();
  let reported: unknown;

  function attempt<R>(kind: 'read' | 'write', call: () => Promise<R>, instead: () => R): Promise<R> {
    return breakers(kind, call).catch((error) => {
      if (error !== reported)
        log.error(`Carrying on without storage. ${explainStorageFailure(error) ?? messageOf(error)}`);
      reported = error;
      return instead();
    });
  }

  return {
    throwIfFailed() {
      if (reported)
        throw new NewsdeskError(explainStorageFailure(reported) ?? `The store failed: ${messageOf(reported)}`);
    },

    table<T>(name: string): Table<T> {
      const table = store.table<T>(name);
      // A deletion is held as undefined.
      const held = (heldByTable.get(name) ?? new Map()) as Map<string, T | undefined>;
      heldByTable.set(name, held);
      function hold(key: string, value: T | undefined): void {
        if (held.size >= MAX_HELD) held.delete(held.keys().next().value as string);
        held.set(key, value);
      }
      const write = (key: string, value: T | undefined, call: () => Promise<void>) =>
        attempt(
          'write',
          () => call().then(() => void held.delete(key)),
          () => hold(key, value),
        );
      const get = async (key: string) =>
        held.has(key)
          ? held.get(key)
          : attempt(
              'read',
              () => table.get(key),
              () => undefined,
            );

      return {
        get,
        set: (key, value, ttlMs) => write(key, value, () => table.set(key, value, ttlMs)),
        delete: (key) => write(key, undefined, () => table.delete(key)),
        async setIfAbsent(key, value, ttlMs) {
          if (held.get(key) !== undefined) return false;
          const won = await attempt<boolean | undefined>(
            'write',
            () => table.setIfAbsent(key, value, ttlMs),
            () => undefined,
          );
          if (won) held.delete(key);
          // A claim that cannot be read back is not safe where it is.
          if (
            won &&
            (await attempt(
              'read',
              () => table.get(key).then(() => false),
              () => true,
            ))
          )
            hold(key, value);
          if (won !== undefined) return won;
          if ((await get(key)) !== undefined || held.get(key) !== undefined) return false;
          hold(key, value);
          return true;
        },
        increment: (key, amount, ttlMs) =>
          attempt(
            'write',
            () => table.increment(key, amount, ttlMs),
            () => amount,
          ),
        size: () =>
          attempt(
            'read',
            () => table.size(),
            () => 0,
          ),
        async entries(prefix = '') {
          const stored = await attempt(
            'read',
            () => table.entries(prefix),
            () => [],
          );
          const merged = new Map([...stored, ...[...held].filter(([key]) => key.startsWith(prefix))]);
          return [...merged].filter((entry): entry is [string, T] => entry[1] !== undefined);
        },
      };
    },
  };
}
