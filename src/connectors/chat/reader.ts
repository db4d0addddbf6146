/** A message of a channel's history. */
export interface ChatMessage {
  id: string;
  user: string;
  /** When it was written, in milliseconds since 1970. */
  at: number;
  /** Plain text, in which a mention may still be an id. */
  text: string;
  /** The bot wrote it. */
  isOwn: boolean;
  /** It is addressed to the bot. */
  isForBot: boolean;
  /** The author's name, and the text with names in place of ids. It may take requests, so a listing does not call it. */
  withNames(signal?: AbortSignal): Promise<{ author: string; text: string }>;
}

/** A thread, or a message without replies, as the channel lists it. */
export interface ThreadSummary {
  /** The id of the thread, which is that of its opening message. */
  id: string;
  url: string;
  startedAt: number;
  /** The message in the channel itself. A forum post has none, nor has a thread whose first message is deleted. */
  opening?: ChatMessage;
  /** The name that somebody other than the bot gave to the thread. */
  title?: { user: string; text: string };
  /** Absent if there are none, or it is known that the bot wrote them all. An edit of a reply changes neither field. */
  replies?: { count: number; latestAt: number };
}

export interface ListThreadsOptions {
  signal?: AbortSignal;
  /** Called if the platform hides older messages, with the reason. */
  onHidden(cause: string): void;
}

/** Reads one channel's history. Every method rejects with a SourceError. */
export interface ChannelReader {
  /** Called first in each sync. `isPrivate` is undefined in doubt. It rejects with `forbidden` if the channel is hidden. */
  describe(signal?: AbortSignal): Promise<{ name?: string; isPrivate?: boolean }>;
  /** Every thread, newest first. */
  threads(options: ListThreadsOptions): AsyncIterable<ThreadSummary>;
  /** A page of the channel's own messages, from `id` backwards. */
  openingsFrom(id: string, signal?: AbortSignal): Promise<ChatMessage[]>;
  /** A thread's messages, oldest first, with or without the opening one. None if the thread is gone. */
  replies(thread: string, signal?: AbortSignal): Promise<ChatMessage[]>;
}
