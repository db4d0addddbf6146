import type { Place } from '../chat/types.ts';
import type { Store } from '../infra/storage/store/store.ts';
import { channelKey } from './subscriptions.ts';

/** The outlets and words that each channel keeps out of its news. */
export function createMutes(store: Store) {
  const table = store.table<string[]>('muted');
  return {
    list: async (place: Place) => (await table.get(channelKey(place))) ?? [],
    set: (place: Place, muted: string[]) =>
      muted.length > 0 ? table.set(channelKey(place), muted) : table.delete(channelKey(place)),
  };
}

export type Mutes = ReturnType<typeof createMutes>;
