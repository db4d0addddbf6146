import { LRUCache } from 'lru-cache';
import type { Log } from '../../log.ts';

const MAX_RECORDS = 30_000;
const MAX_CHARS = 32_000_000;

export interface Write {
  key: string;
  /** A "claim" is a `setIfAbsent`. A "blind" write comes from a caller that could not read the record that it replaces. */
  kind: 'set' | 'claim' | 'blind' | 'delete' | 'add';
  value?: string;
  /** What an "add" adds to its counter. */
  amount?: number;
  at: number;
  expires?: number;
}

export const isLive = ({ expires }: Pick<Write, 'expires'>) => !expires || expires > Date.now();
export const timeLeft = ({ expires }: Pick<Write, 'expires'>) => expires && Math.max(1, expires - Date.now());

/** The writes that the store has yet to take, oldest first and one for each key. Past the bound, the oldest are lost. */
export function createHeldWrites(log: Log) {
  let lost = 0;
  let isOverflowing = false;
  const writes = new LRUCache<string, Write>({
    max: MAX_RECORDS,
    maxSize: MAX_CHARS,
    sizeCalculation: ({ key, value = '' }) => key.length + value.length,
    dispose(_write, _key, reason) {
      if (reason !== 'evict') return;
      if (!isOverflowing) log.error('Too many writes are held, so the oldest are being lost');
      isOverflowing = true;
      lost++;
    },
  });

  return {
    size: () => writes.size,
    lost: () => lost,
    get: (key: string) => writes.peek(key),
    oldest: (): Write | undefined => writes.rvalues().next().value ?? undefined,
    list: (prefix = '') => [...writes.rkeys()].flatMap((key) => (key.startsWith(prefix) && writes.peek(key)) || []),

    add(write: Write): void {
      const earlier = writes.peek(write.key);
      if (write.kind === 'add' && earlier?.kind === 'add' && isLive(earlier)) {
        writes.set(write.key, { ...earlier, amount: (earlier.amount ?? 0) + (write.amount ?? 0) });
        return;
      }
      // A call that timed out is held late, perhaps after a newer write.
      if (earlier && earlier.at > write.at) return;
      // A value may carry on what the earlier one held, so it counts as that old when it is checked against erasures.
      writes.set(write.key, { ...write, at: earlier?.value ? earlier.at : write.at });
    },

    /** Lets go of a write that the store has taken, and keeps what was written to its key meanwhile. */
    release(write: Write): void {
      const current = writes.peek(write.key);
      if (current === write) writes.delete(write.key);
      else if (current?.kind === 'add') current.amount = (current.amount ?? 0) - (write.amount ?? 0);
      if (writes.size === 0) isOverflowing = false;
    },
  };
}

export type HeldWrites = ReturnType<typeof createHeldWrites>;
