import { type Clock, HOUR, SECOND } from '../infra/clock.ts';
import { ModelError } from './errors.ts';

/** Most rate limits count by the minute, so this outlasts them. */
const MAX_WAIT_MS = 65 * SECOND;
const MAX_WAITS = 5;
const RETRY_PAUSE_MS = SECOND / 2;

export interface RetryOptions {
  signal?: AbortSignal;
  /** For a call that is better left out than late. */
  isUrgent?: boolean;
}

/**
 * Runs calls to one model, which reject with a ModelError. A failure that may pass is retried once. When the provider
 * says how long to wait, no call goes out until then: each waits, or fails at once if that would take too long.
 */
export function createRetrier(clock: Clock) {
  let limit: { until: number; error: ModelError } | undefined;

  return async <T>(call: () => Promise<T>, { signal, isUrgent }: RetryOptions = {}): Promise<T> => {
    let patienceMs = isUrgent ? 0 : MAX_WAIT_MS;
    let [waits, retries] = [0, isUrgent ? 0 : 1];
    for (;;) {
      const waitMs = (limit?.until ?? 0) - clock.now();
      if (waitMs > patienceMs) throw limit?.error;
      if (waitMs > 0) {
        patienceMs -= waitMs;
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
          limit = { until: clock.now() + Math.min(error.retryAfterMs, HOUR), error };
          if (++waits > MAX_WAITS) throw error;
        }
      }
    }
  };
}
