import type { Place } from '../chat/types.ts';
import { joinKey, type Store } from '../infra/storage/store/store.ts';

/** The outlets and words that each channel keeps out of its news. */
export function createMutes(store: Store) {
  const table = store.table<string[]>('muted');
  const key = ({ platform, channel }: Place) => joinKey(platform, channel, '');
  return {
    list: async (place: Place) => (await table.get(key(place))) ?? [],
    set: (place: Place, muted: string[]) =>
      muted.length > 0 ? table.set(key(place), muted) : table.delete(key(place)),
  };
}

export type Mutes = ReturnType<typeof createMutes>;
