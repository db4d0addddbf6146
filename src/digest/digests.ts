import type { LookUpAccess } from '../chat/look-up-access.ts';
import type { Presenter } from '../chat/present.ts';
import type { Clock } from '../infra/clock.ts';
import type { Log } from '../infra/log.ts';
import type { Store } from '../infra/storage/store/store.ts';
import type { Memory } from '../memory/memory.ts';
import type { News } from '../news/types.ts';
import { createDigestCommand } from './command.ts';
import { createComposer } from './compose.ts';
import { createHistory } from './history.ts';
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

/** Wires up the subscriptions, the `/digest` command and `deliver`, which posts the digests that are due. */
export function createDigests({ news, present, lookUpAccess, memory, store, clock, log, graceMs }: DigestOptions) {
  const subscriptions = createSubscriptions(store);
  const history = createHistory(store);
  const compose = createComposer(news, history, present, lookUpAccess);
  return {
    subscriptions,
    command: createDigestCommand({ subscriptions, history, compose, news, store, clock }),
    deliver: createScheduler({ subscriptions, history, compose, memory, store, clock, log, graceMs }),
  };
}
