import type { DeliveryError } from '../../src/chat/types.ts';
import { withRetry } from '../../src/infra/async/retry.ts';
import type { Log } from '../../src/infra/log.ts';

/** With exponential back-off, these span about eight minutes. */
const MAX_RETRIES = 10;

/** Removes a draft or a reaction. Resolves after the first attempt, and never rejects. */
export type CleanUp = (remove: () => Promise<unknown>) => Promise<void>;

/** Retries run in the background, because a rate limit on removing a reaction must not hold up the thread's next answer. */
export function createCleanUp(explain: (error: unknown) => DeliveryError, log: Log): CleanUp {
  return async (remove) => {
    const attempt = () => remove().catch((error) => Promise.reject(explain(error)));
    const first = attempt();
    withRetry((retries) => (retries === 0 ? first : attempt()), {
      isRetryable: (error) => !(error as DeliveryError).permanent,
      retries: MAX_RETRIES,
      isBackground: true,
    }).catch((err) => log.warn({ err }, 'Draft or reaction not removed'));
    await first.catch(() => {});
  };
}
