import type { Keyv } from 'keyv';
import { joinKey, type Store } from '../infra/storage/store/store.ts';
import type { Story } from '../news/types.ts';

/** What comes with a message: a file, or text such as a forwarded message or an alert. It has `url`, `text` or `error`. */
export interface Attachment {
  name: string;
  url?: string;
  mediaType?: string;
  bytes?: number;
  text?: string;
  /** Why it cannot be read. */
  error?: string;
}

export interface ChatMessage {
  role: 'user' | 'assistant';
  text: string;
  /** Who asked, on the question and on its answer. */
  user: string;
  /** The question's id in its thread, by which an edit or a deletion is noticed. */
  id?: string;
  attachments?: Attachment[];
  /** The restricted channels whose documents the exchange could draw on, because the asker was a member. */
  memberOf?: string[];
  /** When it was answered, which orders the turns of several replicas after an outage. */
  at?: number;
}

export interface Conversation {
  remarks: ChatMessage[];
  /** The numbered stories of the latest news post or digest in the thread. */
  stories?: Story[];
  /** Users' messages in the thread that were not addressed to the bot. */
  heard?: { user: string; name?: string; text: string }[];
  /** The id of the first question since the conversation began or was forgotten. */
  firstId?: string;
  /** The thread that holds the messages whose ids are kept. A conversation can be carried on in another. */
  thread?: string | null;
  savedAt?: number;
}

export interface ThreadAddress {
  platform: string;
  workspace: string;
  channel: string;
  thread: string;
}

export interface Memory {
  load(address: ThreadAddress): Promise<Conversation | undefined>;
  /** Stores the conversation with only its latest messages, and resets its TTL. */
  save(address: ThreadAddress, conversation: Conversation): Promise<void>;
  /** Resolves with false if the store is away, so that the deletion is only held in this process for now. */
  forget(address: ThreadAddress): Promise<boolean>;
}

export interface MemoryOptions {
  maxMessages: number;
  ttlMs: number;
  /** Given if `threads` holds its writes in an outage. */
  storage?: { fallbackStore: Store; status(): { isUp: boolean } };
}

/** When each thread was last forgotten, so that a replica which held some of its turns does not bring them back. */
export const forgottenTable = (store: Store) => store.table<number>('forgotten');

export const keepLatest = (conversation: Conversation, maxMessages: number): Conversation => ({
  ...conversation,
  remarks: maxMessages > 0 ? conversation.remarks.slice(-maxMessages) : [],
});

/** Stores each thread's conversation in any Keyv. */
export function createMemory(threads: Keyv<Conversation>, { maxMessages, ttlMs, storage }: MemoryOptions): Memory {
  const key = ({ platform, workspace, channel, thread }: ThreadAddress) =>
    joinKey(platform, channel, workspace, thread);
  const latest = (conversation: Conversation) => keepLatest(conversation, maxMessages);
  return {
    async load(address) {
      const conversation = await threads.get(key(address));
      return conversation && latest(conversation);
    },
    save: async (address, conversation) =>
      void (await threads.set(key(address), latest({ ...conversation, savedAt: Date.now() }), Math.ceil(ttlMs))),
    async forget(address) {
      if (storage) await forgottenTable(storage.fallbackStore).set(key(address), Date.now(), Math.ceil(ttlMs));
      await threads.delete(key(address));
      return storage?.status().isUp ?? true;
    },
  };
}

export function withExchange(
  before: Conversation | undefined,
  question: Omit<ChatMessage, 'role'>,
  answer: string,
): Conversation {
  const at = Date.now();
  const exchange: ChatMessage[] = [
    { role: 'user', ...question, at },
    { role: 'assistant', text: answer, user: question.user, id: question.id, memberOf: question.memberOf, at },
  ];
  return { ...before, remarks: [...(before?.remarks ?? []), ...exchange] };
}
