import { type Clock, HOUR, MINUTE, SECOND } from '../infra/clock.ts';
import { recordMetric } from '../infra/metrics.ts';
import { DeliveryError, type Post, type Sent, type Turn } from './types.ts';

const GIVE_UP_MS = 6 * HOUR;

/** Sends a reply, trying again through rate limits and outages. */
export async function deliver(turn: Turn, post: Post, maybeSent: boolean, clock: Clock): Promise<Sent> {
  for (let tries = 0; ; tries++) {
    try {
      return await turn.finish(post, maybeSent || tries > 0);
    } catch (error) {
      recordMetric({ kind: 'provider error', provider: 'platform' });
      if (!(error instanceof DeliveryError) || error.permanent || clock.now() - post.at > GIVE_UP_MS) throw error;
      await clock.sleep(Math.max(error.retryAfterMs ?? 0, Math.min(SECOND * 2 ** tries, MINUTE / 2)));
    }
  }
}
