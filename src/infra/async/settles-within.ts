import type { Clock } from '../clock.ts';

/** Waits for `work` for at most `ms`, and resolves with whether it has succeeded or failed by then. */
export function settlesWithin(work: Promise<unknown>, ms: number, clock: Clock): Promise<boolean> {
  const waiting = new AbortController();
  const settled = Promise.allSettled([work]).then(() => true);
  return Promise.race([settled, clock.sleep(ms, waiting.signal).then(() => false)]).finally(() => waiting.abort());
}
