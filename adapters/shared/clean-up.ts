import type { DeliveryError } from '../../src/chat/types.ts';
import { type Clock, SECOND } from '../../src/infra/clock.ts';
import type { Log } from '../../src/infra/log.ts';

/** With the doubling pause, these span about a quarter of an hour. */
const MAX_RETRIES = 10;

/** Removes a sign of work. Resolves after the first try, and never rejects. */
export type CleanUp = (remove: () => Promise<unknown>) => Promise<void>;

/** Retries run in the background, because a rate limit on removing a reaction must not hold up the thread's next answer. */
export function createCleanUp(explain: (error: unknown) => DeliveryError, clock: Clock, log: Log): CleanUp {
  async function attempt(remove: () => Promise<unknown>, retries: number): Promise<void> {
    try {
      await remove();
    } catch (cause) {
      const { permanent, retryAfterMs = 0, message } = explain(cause);
      if (permanent || retries >= MAX_RETRIES) log.warn(`A draft or reaction could not be removed: ${message}`);
      else clock.sleep(Math.max(retryAfterMs, SECOND * 2 ** retries)).then(() => attempt(remove, retries + 1));
    }
  }
  return (remove) => attempt(remove, 0);
}
