import { settlesWithin } from '../../infra/async/settles-within.ts';
import { SECOND, systemClock } from '../../infra/clock.ts';

/** Long enough for a small folder to be indexed in full. */
const MAX_WAIT_MS = 2 * SECOND;
/** A sync that has run for this long is of a large folder, and waiting for it would only delay each answer. */
const LARGE_AFTER_MS = 10 * SECOND;

/** Tracks a process's first sync, until whose end the index may lack documents. */
export function trackFirstSync() {
  let first: { end: Promise<unknown>; startedAt: number } | undefined;
  let isRunning = false;

  async function wait(maxMs: number): Promise<boolean> {
    const leftMs = first && isRunning ? first.startedAt + LARGE_AFTER_MS - performance.now() : 0;
    if (first && leftMs > 0) await settlesWithin(first.end, Math.min(maxMs, leftMs), systemClock);
    return leftMs > 0;
  }

  return {
    /** Takes note of a sync, if it is the first. */
    track<Result>(sync: Promise<Result>): Promise<Result> {
      if (first) return sync;
      isRunning = true;
      const finish = () => {
        isRunning = false;
      };
      first = { end: sync.then(finish, finish), startedAt: performance.now() };
      return sync;
    },
    isRunning: () => isRunning,
    waitBriefly: () => wait(MAX_WAIT_MS),
    /** Waits for as long as the folder may still be a small one. Resolves with whether it waited at all. */
    waitLonger: () => wait(LARGE_AFTER_MS),
  };
}
