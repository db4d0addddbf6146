import PQueue from 'p-queue';
import type { ChannelReader, ChatMessage } from './reader.ts';

const MAX_HELD = 500;

/**
 * Gives a sync the channel's own messages without a request for each. It holds the first few that the listing found
 * changed, and after those a page at a time, since documents are read in the order of the listing.
 */
export function createOpenings(reader: ChannelReader) {
  const lookups = new PQueue({ concurrency: 1 });
  let held = new Map<string, ChatMessage>();

  return {
    offer(message: ChatMessage): void {
      if (held.size < MAX_HELD) held.set(message.id, message);
    },
    get: (id: string, signal?: AbortSignal) =>
      lookups.add(async () => {
        if (!held.has(id)) held = new Map((await reader.openingsFrom(id, signal)).map((one) => [one.id, one]));
        return held.get(id);
      }),
    clear: () => held.clear(),
  };
}
