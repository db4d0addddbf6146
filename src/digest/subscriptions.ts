import type { Place } from '../chat/types.ts';
import { joinKey, type Store } from '../infra/storage/store/store.ts';
import type { Schedule } from './schedule.ts';

/** A digest's schedule and contents. */
export interface Plan extends Schedule {
  categories: string[];
  topics: string[];
  /** Stories per section. */
  size: number;
  /** Leaves out the stories whose badge is not Reliable. */
  isReliableOnly?: boolean;
  /** Posts nothing when there are no new stories, unless a source could not be reached. */
  skipsQuietDays?: boolean;
}

/** A feed that was added from chat. */
export interface NamedFeed {
  url: string;
  name: string;
}

export interface Subscription extends Plan {
  id: string;
  /** The number by which users refer to it, unique in its channel. */
  number: number;
  place: Place;
  feeds?: NamedFeed[];
  /** Slots up to this time are not posted. */
  since: number;
  /** Why it is paused. */
  paused?: string;
  /** The entry of the DIGESTS setting that it comes from. */
  declared?: string;
}

/** The prefix of a channel's keys. It omits the workspace, since the DIGESTS setting has none and channel ids are unique. */
export const channelKey = ({ platform, channel }: Place) => joinKey(platform, channel, '');

/** The key of a subscription in the delivery and history tables. */
export const recordKey = ({ place, id }: Subscription) => joinKey(place.platform, place.channel, id);

export function createSubscriptions(store: Store) {
  const table = store.table<Subscription>('subscription');
  const key = ({ place, number }: Subscription) => channelKey(place) + number;

  async function list(place?: Place): Promise<Subscription[]> {
    const entries = await table.entries(place && channelKey(place));
    return entries.map(([, subscription]) => subscription).sort((a, b) => a.number - b.number);
  }

  /** The stored state of a subscription, or undefined if it has been removed. */
  async function reread(subscription: Subscription): Promise<Subscription | undefined> {
    const current = await table.get(key(subscription));
    return current?.id === subscription.id ? current : undefined;
  }

  return {
    list,
    reread,

    /** Idempotent for one `id`. Retries with the next number if another process takes the same one first. */
    async add(draft: Omit<Subscription, 'id' | 'number'>, id: string = crypto.randomUUID()): Promise<Subscription> {
      for (;;) {
        const others = await list(draft.place);
        const subscription = others.find((other) => other.id === id) ?? {
          ...draft,
          id,
          number: (others.at(-1)?.number ?? 0) + 1,
        };
        if (others.includes(subscription) || (await table.setIfAbsent(key(subscription), subscription)))
          return subscription;
      }
    },

    async update(subscription: Subscription, changes: Partial<Subscription>): Promise<Subscription> {
      const current = await reread(subscription);
      if (current) await table.set(key(current), { ...current, ...changes });
      return { ...subscription, ...current, ...changes };
    },

    remove: (subscription: Subscription) => table.delete(key(subscription)),
  };
}

export type Subscriptions = ReturnType<typeof createSubscriptions>;
