import { type Clock, DAY } from '../infra/clock.ts';
import { messageOf, UsageError } from '../infra/errors.ts';
import { createLanes } from '../infra/lanes.ts';
import type { Log } from '../infra/log.ts';
import { maskSecrets } from '../infra/mask.ts';
import { keyOf, type Store } from '../infra/store/store.ts';
import { escapeMarkdown } from '../infra/text.ts';
import type { Memory } from '../memory/memory.ts';
import { deliver } from './deliver.ts';
import type { Outcome, Respond } from './respond.ts';
import type { Adapter, Message, Turn } from './types.ts';

export interface Bot {
  /** Takes a message on, and resolves before any work on it. A repeat is dropped. */
  receive(adapter: Adapter, message: Message): Promise<void>;
  /** Resolves when every accepted message has had its reply. */
  idle(): Promise<void>;
}

/** Long, because editing a message delivers it again. */
const SEEN_TTL_MS = 30 * DAY;

export function createBot({
  respond,
  memory,
  store,
  clock,
  log,
}: {
  respond: Respond;
  memory: Memory;
  store: Store;
  clock: Clock;
  log: Log;
}): Bot {
  const seen = store.table<true>('seen');
  const lanes = createLanes();

  function apologise(error: unknown): Outcome {
    if (error instanceof UsageError) return { reply: { markdown: escapeMarkdown(error.message) } };
    log.error(`A message could not be answered: ${messageOf(error)}`);
    return { reply: { markdown: 'Sorry, something went wrong on my side. Please try again.' } };
  }

  async function handle(adapter: Adapter, message: Message, turn: Turn): Promise<void> {
    const { reply, conversation } = await respond(message, adapter, turn).catch(apologise);
    const { anchors } = await deliver(turn, { reply, key: keyOf(message.channel, message.id), at: clock.now() }, clock);
    if (!conversation) return;
    for (const thread of [message.thread, ...anchors])
      if (thread) await memory.keep({ ...message, thread }, conversation);
  }

  return {
    async receive(adapter, given) {
      const message = { ...given, text: maskSecrets(given.text) };
      const { platform, workspace, channel, thread, id } = message;
      if (!(await seen.claim(keyOf(platform, channel, id), true, SEEN_TTL_MS))) return;
      const turn = adapter.begin(message);
      lanes
        .run(keyOf(platform, workspace, channel, thread ?? id), () => handle(adapter, message, turn))
        .catch((error) => log.error(`A reply could not be delivered: ${messageOf(error)}`));
    },
    idle: lanes.idle,
  };
}
