import { DelegateBackoff, handleWhen, type IRetryBackoffContext, retry } from 'cockatiel';
import { MINUTE, SECOND } from '../clock.ts';

export interface RetryOptions {
  isRetryable(error: Error): boolean;
  /** Tries after the first. By default there is no limit. */
  retries?: number;
  firstPauseMs?: number;
  maxPauseMs?: number;
  /** No further try is planned once it has aborted. */
  signal?: AbortSignal;
  /** Lets the process end during a pause. */
  isBackground?: boolean;
}

/** Retries `task` with exponential backoff. A pause is at least as long as the error's `retryAfterMs`. */
export function withRetry<T>(
  task: (retries: number) => Promise<T>,
  { isRetryable, retries, firstPauseMs = SECOND, maxPauseMs = 2 * MINUTE, signal, isBackground }: RetryOptions,
): Promise<T> {
  const backoff = new DelegateBackoff(({ attempt, result }: IRetryBackoffContext<unknown>) => {
    const { retryAfterMs = 0 } = ('error' in result ? result.error : {}) as { retryAfterMs?: number };
    return Math.max(retryAfterMs, Math.min(firstPauseMs * 2 ** (attempt - 1), maxPauseMs));
  });
  const policy = retry(handleWhen(isRetryable), { maxAttempts: retries, backoff });
  return (isBackground ? policy.dangerouslyUnref() : policy).execute(({ attempt }) => task(attempt), signal);
}
