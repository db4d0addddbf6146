import { type APIMessage, type Client, type REST, Routes } from 'discord.js';
import type { Message, ThreadMessage } from '../../src/chat/types.ts';
import { messagesSinceLastTurn } from '../shared/thread.ts';
import { isRefusal } from './errors.ts';
import { toPlainText } from './incoming.ts';

const MESSAGES_PER_PAGE = 100;
const MAX_PAGES = 20;

const inOrder = (messages: APIMessage[]) => messages.toSorted((a, b) => (BigInt(a.id) < BigInt(b.id) ? -1 : 1));

/** Messages after or before an id, oldest first. Paging stops at the first page with a match for `stopAt`. */
export async function readMessages(
  rest: REST,
  channel: string,
  direction: 'after' | 'before',
  id: string,
  stopAt?: (message: APIMessage) => boolean,
): Promise<APIMessage[]> {
  const messages: APIMessage[] = [];
  for (let pages = 0, from = id; pages < MAX_PAGES; pages++) {
    const query = new URLSearchParams({ [direction]: from, limit: String(MESSAGES_PER_PAGE) });
    const page = inOrder(
      (await rest
        .get(Routes.channelMessages(channel), { query })
        .catch((error) => (isRefusal(error) ? [] : Promise.reject(error)))) as APIMessage[],
    );
    messages.push(...page);
    if (page.length < MESSAGES_PER_PAGE || (stopAt && page.some(stopAt))) break;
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
  const isOwn = ({ author }: APIMessage) => author.id === self;
  try {
    const [opening, later] = await Promise.all([
      rest.get(Routes.channelMessage(channel, openingId)).catch(() => undefined) as Promise<APIMessage | undefined>,
      thread === id ? [] : readMessages(rest, thread, 'before', id, isOwn),
    ]);
    const posts = [...(opening ? [opening] : []), ...later].map((message) => ({
      user: message.author.id,
      text: toPlainText(message, [self], client, asker),
      isOwn: isOwn(message),
      isForBot: message.mentions.some((user) => user.id === self),
    }));
    const recent = messagesSinceLastTurn(posts);
    const readable = recent.filter(({ text }) => text);
    return posts.length === 0 || (recent.length > 0 && readable.length === 0) ? undefined : readable;
  } catch {
    return undefined;
  }
}
