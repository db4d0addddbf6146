import { LRUCache } from 'lru-cache';
import { DAY, HOUR, MINUTE } from '../infra/clock.ts';
import type { Store } from '../infra/storage/store/store.ts';
import { createPoller } from './feeds/poll.ts';
import type { NewsSource } from './feeds/source.ts';
import { createStoryCache, type StoryCache, type StoryCacheOptions } from './story-cache.ts';
import type { FollowedFeed, StoryQuery } from './types.ts';

/** The articles that a query chooses from: their sources, and their grouped stories. */
export interface Scope {
  sources: NewsSource[];
  cache: StoryCache;
  /** Set when the scope looks back further than usual, so that Monday's news can beat Friday's in a weekly digest. */
  halfLifeMs?: number;
}

export interface ScopeOptions extends Omit<StoryCacheOptions, 'poller'> {
  store: Store;
  followedSource(feed: FollowedFeed): NewsSource;
}

/** The longest time that a digest can look back: a week, and a day for being late. Articles are kept that long. */
const MAX_LOOK_BACK_MS = 8 * DAY;
const MAX_SCOPES = 500;

/** Keeps the usual scope, and for a short while each other one: a followed feed, or a longer look back. */
export function createScopes({ followedSource, store, ...given }: ScopeOptions) {
  const { maxAgeHours, clock, log } = given;
  const retentionMs = maxAgeHours ? Math.max(maxAgeHours * HOUR, MAX_LOOK_BACK_MS) : 30 * DAY;
  // All scopes share one poller, so that each can wait for a download that another has begun.
  const options = { ...given, poller: createPoller({ store, clock, log, retentionMs }) };
  const usual: Scope = { sources: options.sources, cache: createStoryCache(options) };
  const others = new LRUCache<string, Scope>({
    max: MAX_SCOPES,
    ttl: 10 * MINUTE,
    ttlAutopurge: true,
    updateAgeOnGet: true,
  });

  function scopeFor({ feed, since = clock.now() }: StoryQuery): Scope {
    const hours = Math.ceil(Math.min(clock.now() - since, MAX_LOOK_BACK_MS) / HOUR);
    const isLonger = maxAgeHours > 0 && hours > maxAgeHours;
    if (!feed && !isLonger) return usual;
    const source = feed && followedSource(feed);
    const sources = source ? [source] : options.sources;
    const key = `${isLonger ? hours : ''} ${source?.key ?? ''}`;
    const scope = others.get(key) ?? {
      sources,
      // Whoever follows a feed wants every item, and grouping would hide "2.4.1 released" behind "2.4.0 released".
      cache: createStoryCache({
        ...options,
        sources,
        maxAgeHours: isLonger ? hours : maxAgeHours,
        keepsApart: Boolean(feed),
      }),
      halfLifeMs: isLonger ? (hours * HOUR) / 2 : undefined,
    };
    others.set(key, scope);
    return scope;
  }

  return { usual, scopeFor };
}
