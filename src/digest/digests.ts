import type { LookUpAccess } from '../chat/look-up-access.ts';
import type { Presenter } from '../chat/present.ts';
import type { Adapter } from '../chat/types.ts';
import type { Clock } from '../infra/clock.ts';
import type { Log } from '../infra/log.ts';
import type { Store } from '../infra/storage/store/store.ts';
import type { Memory } from '../memory/memory.ts';
import type { News } from '../news/types.ts';
import { createAlerts } from './alerts.ts';
import { createDigestCommand } from './command.ts';
import { createComposer, feedFor } from './compose.ts';
import { createHistory } from './history.ts';
import { createMutes } from './mutes.ts';
import { createScheduler } from './scheduler.ts';
import { createSubscriptions } from './subscriptions.ts';

export interface DigestOptions {
  news: News;
  present: Presenter;
  lookUpAccess: LookUpAccess;
  memory: Memory;
  store: Store;
  clock: Clock;
  log: Log;
  graceMs: number;
}

/** Wires up the subscriptions and alerts, the `/digest` command, and the functions that post what is due. */
export function createDigests(options: DigestOptions) {
  const { news, lookUpAccess, store } = options;
  const stored = {
    subscriptions: createSubscriptions(store),
    history: createHistory(store),
    mutes: createMutes(store),
  };
  const alerts = createAlerts({ ...options, ...stored });
  const deps = { ...options, ...stored, alerts, compose: createComposer({ ...options, ...stored }) };
  return {
    subscriptions: stored.subscriptions,
    command: createDigestCommand(deps),
    deliver: createScheduler(deps),

    /** Posts a platform's alerts, and polls the feeds that its digests follow. */
    async watch(adapter: Adapter): Promise<void> {
      await alerts.deliver(adapter);
      for (const { place, feeds = [], paused } of await stored.subscriptions.list()) {
        if (place.platform !== adapter.platform || paused || feeds.length === 0) continue;
        const access = await lookUpAccess(place, adapter);
        if (!access.refusal) await Promise.all(feeds.map((feed) => news.poll(feedFor(feed, access))));
      }
    },
  };
}
