import { MINUTE } from '../infra/clock.ts';
import { joinKey, type Store } from '../infra/storage/store/store.ts';
import type { Message } from './types.ts';

export const MAX_MESSAGE_CHARS = 12_000;
const MAX_WAITING_JOBS = 5000;

/** Checks the length, backlog and per-user rate limits. Resolves with the reason if the message is rejected. */
export type Limits = (message: Message, waiting: number, sentAt: number) => Promise<string | undefined>;

export function createLimits(perMinute: number, store: Store): Limits {
  const rates = store.table<number>('rate');
  return async ({ platform, user, text }, waiting, sentAt) => {
    if (text.length > MAX_MESSAGE_CHARS)
      return `That is more than I can take in one message. Please keep it under ${MAX_MESSAGE_CHARS.toLocaleString('en')} characters.`;
    if (waiting >= MAX_WAITING_JOBS)
      return 'Sorry, I have too much waiting just now. Please try again in a few minutes.';
    const asked =
      perMinute > 0
        ? await rates.increment(joinKey(platform, user, String(Math.floor(sentAt / MINUTE))), 1, 2 * MINUTE)
        : 0;
    return asked > perMinute
      ? `You have asked more than ${perMinute} things this minute. Please give me a moment, and then ask again.`
      : undefined;
  };
}
