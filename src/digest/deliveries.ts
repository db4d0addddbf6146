import { type Adapter, type DeliveryError, listStories, type Place, type Post, type Sent } from '../chat/types.ts';
import { MINUTE, SECOND } from '../infra/clock.ts';
import type { Store } from '../infra/storage/store/store.ts';
import type { Memory } from '../memory/memory.ts';
import type { Slot } from './schedule.ts';

/** A post on its way. It is stored before it is sent, so that every retry sends the same one. */
export interface Sending {
  post?: Post;
  tries?: number;
  retryAt?: number;
}

/** A subscription's delivery state. Each transition is a single write, so a crash cannot leave it half updated. */
export interface Delivery extends Sending {
  /** The latest slot that was started. */
  slot: Slot;
  outcome: 'sending' | 'sent' | 'quiet' | 'skipped' | 'failed';
  lastSent?: number;
}

export const deliveryTable = (store: Store) => store.table<Delivery>('delivery');

/** Sends the parts of a post that are not `already` there, and remembers its stories for questions in its thread. */
export async function publish(adapter: Adapter, memory: Memory, place: Place, post: Post, already?: Sent) {
  const { anchors } = await adapter.post(place, post, already);
  const workspace = place.workspace || ((await adapter.describe?.(place))?.workspace ?? '');
  for (const thread of anchors)
    await memory.save({ ...place, workspace, thread }, { remarks: [], stories: listStories(post.reply) });
}

/** When to try a failed post again. */
export function backOff({ tries = 0 }: Sending, error: DeliveryError, now: number): Sending {
  const pauseMs = Math.max(error.retryAfterMs ?? 0, Math.min(5 * SECOND * 2 ** tries, 5 * MINUTE));
  return { tries: tries + 1, retryAt: now + pauseMs };
}
