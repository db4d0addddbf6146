import { type Adapter, DeliveryError, listStories, type Post } from '../chat/types.ts';
import { createKeyedQueue } from '../infra/async/keyed-queue.ts';
import { type Clock, DAY, MINUTE } from '../infra/clock.ts';
import type { Log } from '../infra/log.ts';
import { recordMetric } from '../infra/metrics.ts';
import type { Store } from '../infra/storage/store/store.ts';
import type { Memory } from '../memory/memory.ts';
import type { Composer } from './compose.ts';
import { backOff, type Delivery, deliveryTable, publish } from './deliveries.ts';
import type { History } from './history.ts';
import { nextSlot, type Slot } from './schedule.ts';
import { recordKey, type Subscription, type Subscriptions } from './subscriptions.ts';

interface SchedulerDeps {
  subscriptions: Subscriptions;
  history: History;
  compose: Composer;
  memory: Memory;
  store: Store;
  clock: Clock;
  log: Log;
  /** How late a digest may be before it is skipped. */
  graceMs: number;
}

const OUTCOME_MESSAGES = {
  sent: 'Digest was posted',
  quiet: 'Digest had no news',
  skipped: 'Digest was skipped',
  failed: 'Digest is paused',
};

const TTL_MS = 400 * DAY;
/** Applies even with a grace period of 0, since the scheduler always runs slightly after the due time. */
const MIN_GRACE_MS = MINUTE;

/** Returns a function that posts whatever is due on `adapters`. Only one process may call it at a time. */
export function createScheduler({
  subscriptions,
  history,
  compose,
  memory,
  store,
  clock,
  log,
  graceMs,
}: SchedulerDeps) {
  const deliveries = deliveryTable(store);
  const channels = createKeyedQueue();
  const slotCache = new Map<string, { key: string; slot: Slot }>();
  const isTooLate = (slot: Slot) => clock.now() - slot.at >= Math.max(graceMs, MIN_GRACE_MS);

  /** The next slot, cached because time zone arithmetic is slow and this runs every few seconds. */
  function slotAfter(subscription: Subscription, last?: Delivery): Slot {
    const from = Math.max(subscription.since, last?.slot.at ?? 0);
    const { hour, minute, zone, days } = subscription;
    const key = [from, hour, minute, zone, days].join();
    const cached = slotCache.get(subscription.id);
    const slot = cached?.key === key ? cached.slot : nextSlot(subscription, from);
    slotCache.set(subscription.id, { key, slot });
    return slot;
  }

  async function recordOutcome(
    subscription: Subscription,
    { slot, lastSent }: Pick<Delivery, 'slot' | 'lastSent'>,
    outcome: keyof typeof OUTCOME_MESSAGES,
    reason?: string,
  ) {
    const { id, place, number } = subscription;
    const delivery = { slot, outcome, lastSent: outcome === 'sent' ? clock.now() : lastSent };
    await deliveries.set(recordKey(subscription), delivery, TTL_MS);
    recordMetric({ kind: 'digest', outcome });
    log[outcome === 'sent' || outcome === 'quiet' ? 'info' : 'warn'](
      { digest: outcome, subscription: id, date: slot.date, number, channel: place.channel, detail: reason },
      OUTCOME_MESSAGES[outcome],
    );
    return delivery;
  }

  async function pause(
    subscription: Subscription,
    delivery: Pick<Delivery, 'slot' | 'lastSent'>,
    { message }: DeliveryError,
  ) {
    await subscriptions.update(subscription, { paused: message });
    return recordOutcome(subscription, delivery, 'failed', message);
  }

  async function send(
    subscription: Subscription,
    adapter: Adapter,
    delivery: Delivery,
    post: Post,
    maybeSent: boolean,
  ): Promise<unknown> {
    const { place } = subscription;
    try {
      const already = maybeSent ? await adapter.find(place, post) : undefined;
      if (!already?.anchors.length && (subscription.paused || isTooLate(delivery.slot)))
        return recordOutcome(subscription, delivery, 'skipped', 'It could not be posted in time.');
      await publish(adapter, memory, place, post, already);
      await history.record(recordKey(subscription), delivery.slot.date, listStories(post.reply));
      return recordOutcome(subscription, delivery, 'sent');
    } catch (error) {
      if (!(error instanceof DeliveryError)) throw error;
      if (error.permanent) return pause(subscription, delivery, error);
      if (!delivery.tries)
        log.warn({ err: error, subscription: subscription.id }, 'Digest not sent, and will be retried');
      return deliveries.set(recordKey(subscription), { ...delivery, ...backOff(delivery, error, clock.now()) }, TTL_MS);
    }
  }

  async function advance(listed: Subscription, adapter: Adapter): Promise<void> {
    const subscription = await subscriptions.reread(listed);
    if (!subscription) return;
    let last = await deliveries.get(recordKey(subscription));
    if (last?.post) {
      await send(subscription, adapter, last, last.post, true);
      return;
    }
    while (!subscription.paused) {
      const slot = slotAfter(subscription, last);
      if (slot.at > clock.now()) return;
      const next = { slot, lastSent: last?.lastSent };
      if (isTooLate(slot)) {
        last = await recordOutcome(subscription, next, 'skipped', 'It is too late.');
        continue;
      }
      const digest = await compose(subscription, slot.date, adapter).catch(async (error) => {
        if (!(error instanceof DeliveryError && error.permanent)) throw error;
        await pause(subscription, next, error);
      });
      if (!digest) return;
      if (digest.isQuiet && subscription.skipsQuietDays) return void (await recordOutcome(subscription, next, 'quiet'));
      const post = { reply: digest.reply, key: `${subscription.id}/${slot.date}`, at: clock.now() };
      // Stored before sending, so that after a crash the retry searches the channel first and posts no duplicate.
      const sending: Delivery = { ...next, outcome: 'sending', post };
      await deliveries.set(recordKey(subscription), sending, TTL_MS);
      await send(subscription, adapter, sending, post, false);
      return;
    }
  }

  return async (adapters: Adapter[]): Promise<void> => {
    const states = new Map(await deliveries.entries());
    const runs = (await subscriptions.list()).map((subscription) => {
      const last = states.get(recordKey(subscription));
      const adapter = adapters.find(({ platform }) => platform === subscription.place.platform);
      const dueAt = last?.post
        ? (last.retryAt ?? 0)
        : subscription.paused
          ? Number.POSITIVE_INFINITY
          : slotAfter(subscription, last).at;
      if (!adapter || dueAt > clock.now()) return undefined;
      return channels
        .run(subscription.place.channel, () => advance(subscription, adapter))
        .catch((err) => log.error({ err, subscription: subscription.id }, 'Digest failed, and will be retried'));
    });
    await Promise.all(runs);
  };
}
