import type { Adapter } from '../chat/types.ts';
import { type Clock, DAY, HOUR } from '../infra/clock.ts';
import type { Store } from '../infra/store/store.ts';
import type { News } from '../news/types.ts';
import { composeDigest } from './compose.ts';
import { nextSlot } from './schedule.ts';
import type { Subscriptions } from './subscriptions.ts';

const GRACE_MS = 3 * HOUR;

/** Returns a function that posts every digest that is due. */
export function createScheduler(parts: { subscriptions: Subscriptions; news: News; store: Store; clock: Clock }) {
  const { subscriptions, news, store, clock } = parts;
  const deliveries = store.table<true>('delivery');
  return async (adapters: Adapter[]): Promise<void> => {
    for (const subscription of await subscriptions.list()) {
      const now = clock.now();
      const adapter = adapters.find(({ platform }) => platform === subscription.place.platform);
      const slot = nextSlot(subscription, Math.max(subscription.since, now - GRACE_MS));
      const key = `${subscription.id}/${slot.date}`;
      if (!adapter || subscription.paused || slot.at > now || !(await deliveries.claim(key, true, 2 * DAY))) continue;
      await adapter.post(subscription.place, await composeDigest(subscription, news, now), key);
    }
  };
}
