import { LRUCache } from 'lru-cache';
import { isChannelId, listsChannel } from '../../src/access/channels.ts';
import { type Clock, MINUTE } from '../../src/infra/clock.ts';

const MAX_AGE_MS = 5 * MINUTE;
const MAX_USERS = 1000;

export interface ViewedChannel {
  id: string;
  name?: string;
  isMember: boolean;
}

/** Makes an adapter's `membershipsOf` from a lookup of one user's channels. A failed lookup gives none, and is not cached. */
export function createMembershipLookup(clock: Clock, lookUp: (user: string) => Promise<ViewedChannel[]>) {
  const cache = new LRUCache<string, { askedAt: number; channels: Promise<ViewedChannel[]> }>({ max: MAX_USERS });

  function channelsOf(user: string): Promise<ViewedChannel[]> {
    const known = cache.get(user);
    if (known && Math.abs(clock.now() - known.askedAt) < MAX_AGE_MS) return known.channels;
    const askedAt = clock.now();
    const channels = lookUp(user).catch(() => {
      cache.delete(user);
      return [];
    });
    cache.set(user, { askedAt, channels });
    return channels;
  }

  return async (user: string, entries: string[]): Promise<string[]> => {
    const channels = entries.length > 0 ? await channelsOf(user) : [];
    return entries.filter((entry) => {
      // An id never matches a name, which anybody can choose. A name that several channels have needs all of them.
      const meant = channels.filter(({ id, name }) =>
        isChannelId(entry) ? id === entry : listsChannel([entry], name ? [id, name] : [id]),
      );
      return meant.length > 0 && meant.every(({ isMember }) => isMember);
    });
  };
}
