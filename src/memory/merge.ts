import type { Merge } from '../infra/storage/store/replay.ts';
import type { Store } from '../infra/storage/store/store.ts';
import { type ChatMessage, type Conversation, forgottenTable, keepLatest } from './memory.ts';

const isSame = (a: ChatMessage, b: ChatMessage) => a.at === b.at && a.role === b.role && a.id === b.id;

/** What is left of a conversation whose thread was forgotten at that time. */
function since(forgottenAt: number | undefined, conversation: Conversation | undefined): Conversation | undefined {
  if (!forgottenAt || !conversation) return conversation;
  const { thread, savedAt = 0 } = conversation;
  const remarks = conversation.remarks.filter(({ at = 0 }) => at > forgottenAt);
  if (savedAt > forgottenAt && remarks.length === conversation.remarks.length) return conversation;
  return remarks.length > 0 ? { remarks, thread, savedAt, firstId: remarks[0]?.id } : undefined;
}

/** Joins a conversation that was held in an outage with the stored one: the turns of both by time, less the forgotten. */
function mergeConversations(store: Store, maxMessages: number): Merge<Conversation> {
  return async (key, storedWhole, heldWhole) => {
    const forgottenAt = await forgottenTable(store).get(key);
    const [stored, held] = [since(forgottenAt, storedWhole), since(forgottenAt, heldWhole)];
    if (!stored || !held) {
      const only = stored ?? held;
      return only && keepLatest(only, maxMessages);
    }
    // A turn without a time is from an older release, so it came from the store.
    const added = held.remarks.filter((one) => one.at && !stored.remarks.some((other) => isSame(one, other)));
    const remarks = [...stored.remarks, ...added].sort((a, b) => (a.at ?? 0) - (b.at ?? 0));
    const latest = (stored.savedAt ?? 0) > (held.savedAt ?? 0) ? { ...held, ...stored } : { ...stored, ...held };
    const firstId = stored.remarks.length > 0 ? stored.firstId : held.firstId;
    return keepLatest({ ...latest, remarks, firstId }, maxMessages);
  };
}

const latestTime: Merge<number> = async (_key, stored = 0, held = 0) => Math.max(stored, held) || undefined;

/** How the records of the threads' memory are merged after an outage, by table. */
export const memoryMerges = (store: Store, maxMessages: number): Record<string, Merge> => ({
  thread: mergeConversations(store, maxMessages),
  forgotten: latestTime,
});
