import { type APIMessage, type Client, MessageType, type REST, Routes } from 'discord.js';
import type { Message, ThreadMessage } from '../../src/chat/types.ts';
import { parseAttachments } from './attachments.ts';
import { unlessRefused } from './errors.ts';
import { mentionsOthers, toPlainText } from './incoming.ts';

const MESSAGES_PER_PAGE = 100;
const MAX_PAGES = 20;
/** A thread is read for each question, so less of it is. */
const MAX_THREAD_PAGES = 5;

export const WRITTEN_TYPES = [
  MessageType.Default,
  MessageType.Reply,
  MessageType.ChatInputCommand,
  MessageType.ContextMenuCommand,
];

const inOrder = (messages: APIMessage[]) => messages.toSorted((a, b) => (BigInt(a.id) < BigInt(b.id) ? -1 : 1));

/** Messages after or before an id, oldest first. */
export async function readMessages(
  rest: REST,
  channel: string,
  direction: 'after' | 'before',
  id: string,
  maxPages = MAX_PAGES,
): Promise<APIMessage[]> {
  const messages: APIMessage[] = [];
  for (let pages = 0, from = id; pages < maxPages; pages++) {
    const query = new URLSearchParams({ [direction]: from, limit: String(MESSAGES_PER_PAGE) });
    const found = await rest.get(Routes.channelMessages(channel), { query }).catch(unlessRefused);
    const page = inOrder((found ?? []) as APIMessage[]);
    messages.push(...page);
    if (page.length < MESSAGES_PER_PAGE) break;
    from = page.at(direction === 'after' ? -1 : 0)?.id ?? from;
  }
  return inOrder(messages);
}

/** Reads the thread, or the message replied to. Without the Message Content intent, users' text is empty. */
export async function readThread(
  rest: REST,
  client: Client,
  { channel, thread, id, replyTo, direct, user: asker }: Message,
): Promise<ThreadMessage[] | undefined> {
  const self = client.user?.id ?? '';
  const openingId = thread === id ? replyTo : thread;
  if (direct || !thread || !openingId) return [];
  try {
    const [opening, later] = await Promise.all([
      rest.get(Routes.channelMessage(channel, openingId)).catch(() => undefined) as Promise<APIMessage | undefined>,
      thread === id ? [] : readMessages(rest, thread, 'before', id, MAX_THREAD_PAGES),
    ]);
    const decode = (message: Pick<APIMessage, 'content' | 'mentions'>) => toPlainText(message, [self], client, asker);
    // The other types are notices, such as that a thread was started or a message pinned.
    const written = [...(opening ? [opening] : []), ...later].filter(({ type }) => WRITTEN_TYPES.includes(type));
    const posts = written.map((message) => ({
      id: message.id,
      user: message.author.id,
      name: message.author.global_name ?? message.author.username,
      text: decode(message),
      attachments: parseAttachments(message, decode),
      isOwn: message.author.id === self,
      isForBot: !message.author.bot && message.mentions.some((user) => user.id === self),
      mentionsOthers: mentionsOthers(message, self),
    }));
    return posts.length > 0 ? posts : undefined;
  } catch {
    return undefined;
  }
}
