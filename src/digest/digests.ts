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

export function createDigests(options: DigestOptions) {
  const subscriptions = createSubscriptions(options.store);
  const history = createHistory(options.store);
  const parts = {
    ...options,
    subscriptions,
    history,
    compose: createComposer(options.news, history, options.present, options.lookUpAccess),
  };
  return { subscriptions, command: createDigestCommand(parts), deliver: createScheduler(parts) };
}
