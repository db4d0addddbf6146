import { type Clock, HOUR, SECOND } from '../infra/clock.ts';
import { ModelError } from './errors.ts';

/** Most rate limits count by the minute, so this outlasts them. */
const MAX_WAIT_MS = 65 * SECOND;
const MAX_WAITS = 5;
const RETRY_PAUSE_MS = SECOND / 2;

export interface RetryOptions {
  signal?: AbortSignal;
  /** Fails at once, with no retry and no wait for a rate limit. */
  isUrgent?: boolean;
}

/**
 * Runs calls to one model, which reject with a ModelError. A retryable error is retried once. When a rate limit
 * says how long to wait, no call goes out until then: each waits, or fails at once if that would take too long.
 */
export function createRetrier(clock: Clock) {
  let rateLimit: { until: number; error: ModelError } | undefined;

  return async <T>(call: () => Promise<T>, { signal, isUrgent }: RetryOptions = {}): Promise<T> => {
    let waitBudgetMs = isUrgent ? 0 : MAX_WAIT_MS;
    let [waits, retries] = [0, isUrgent ? 0 : 1];
    for (;;) {
      const waitMs = (rateLimit?.until ?? 0) - clock.now();
      if (waitMs > waitBudgetMs) throw rateLimit?.error;
      if (waitMs > 0) {
        waitBudgetMs -= waitMs;
        await clock.sleep(waitMs, signal);
      }
      try {
        return await call();
      } catch (error) {
        if (!(error instanceof ModelError) || !error.retryable) throw error;
        if (error.retryAfterMs === undefined) {
          if (retries-- === 0) throw error;
          await clock.sleep(RETRY_PAUSE_MS, signal);
        } else {
          rateLimit = { until: clock.now() + Math.min(error.retryAfterMs, HOUR), error };
          if (++waits > MAX_WAITS) throw error;
        }
      }
    }
  };
}
