import type { Place } from '../chat/types.ts';
import { keyOf, type Store } from '../infra/store/store.ts';
import type { Schedule } from './schedule.ts';

export interface Subscription extends Schedule {
  id: string;
  /** What people call it in its channel. */
  number: number;
  place: Place;
  categories: string[];
  /** Nothing that fell due up to this time is posted. */
  since: number;
  /** Why it is paused. */
  paused?: string;
}

export function createSubscriptions(store: Store) {
  const table = store.table<Subscription>('subscription');
  const prefixOf = ({ platform, workspace, channel }: Place) => keyOf(platform, workspace, channel, '');
  const key = ({ place, number }: Subscription) => prefixOf(place) + number;

  async function list(place?: Place): Promise<Subscription[]> {
    const entries = await table.entries(place && prefixOf(place));
    return entries.map(([, subscription]) => subscription).sort((a, b) => a.number - b.number);
  }

  return {
    list,
    async add(draft: Omit<Subscription, 'id' | 'number'>): Promise<Subscription> {
      for (let number = ((await list(draft.place)).at(-1)?.number ?? 0) + 1; ; number++) {
        const subscription = { ...draft, id: crypto.randomUUID(), number };
        if (await table.claim(key(subscription), subscription)) return subscription;
      }
    },
    update: (subscription: Subscription) => table.set(key(subscription), subscription),
    remove: (subscription: Subscription) => table.delete(key(subscription)),
  };
}

export type Subscriptions = ReturnType<typeof createSubscriptions>;
