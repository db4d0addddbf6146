import { withRetry } from '../infra/async/retry.ts';
import { type Clock, HOUR, SECOND } from '../infra/clock.ts';
import type { Log } from '../infra/log.ts';
import { recordMetric } from '../infra/metrics.ts';
import { DeliveryError, type Post, type Sent, type Turn } from './types.ts';

const GIVE_UP_MS = 6 * HOUR;

/** Sends a reply, retrying through rate limits and outages. With `maybeSent`, an earlier process may have sent some of it. */
export function deliver(
  turn: Pick<Turn, 'finish'>,
  post: Post,
  maybeSent: boolean,
  { clock, log }: { clock: Clock; log: Log },
): Promise<Sent> {
  async function send(retries: number): Promise<Sent> {
    const startedAt = clock.now();
    log.debug({ attempt: retries + 1 }, 'Sending reply');
    try {
      const sent = await turn.finish(post, maybeSent || retries > 0);
      log.debug({ ms: clock.now() - startedAt }, 'Reply sent');
      return sent;
    } catch (error) {
      recordMetric({ kind: 'provider error', provider: 'platform' });
      log[retries === 0 ? 'warn' : 'debug']({ err: error, ms: clock.now() - startedAt }, 'Sending failed');
      throw error;
    }
  }
  return withRetry(send, {
    isRetryable: (error) => error instanceof DeliveryError && !error.permanent && clock.now() - post.at < GIVE_UP_MS,
    maxPauseMs: 30 * SECOND,
  });
}
