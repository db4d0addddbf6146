import type { Keyv } from 'keyv';
import { joinKey } from '../infra/storage/store/store.ts';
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
  forget(address: ThreadAddress): Promise<void>;
}

export interface MemoryOptions {
  maxMessages: number;
  ttlMs: number;
}

/** Stores each thread's conversation in any Keyv. */
export function createMemory(threads: Keyv<Conversation>, { maxMessages, ttlMs }: MemoryOptions): Memory {
  const key = ({ platform, workspace, channel, thread }: ThreadAddress) =>
    joinKey(platform, channel, workspace, thread);
  const latest = (conversation: Conversation) => ({
    ...conversation,
    remarks: maxMessages > 0 ? conversation.remarks.slice(-maxMessages) : [],
  });
  return {
    async load(address) {
      const conversation = await threads.get(key(address));
      return conversation && latest(conversation);
    },
    save: async (address, conversation) =>
      void (await threads.set(key(address), latest(conversation), Math.ceil(ttlMs))),
    forget: async (address) => void (await threads.delete(key(address))),
  };
}

export function withExchange(
  before: Conversation | undefined,
  question: Omit<ChatMessage, 'role'>,
  answer: string,
): Conversation {
  const exchange: ChatMessage[] = [
    { role: 'user', ...question },
    { role: 'assistant', text: answer, user: question.user, id: question.id, memberOf: question.memberOf },
  ];
  return { ...before, remarks: [...(before?.remarks ?? []), ...exchange] };
}
