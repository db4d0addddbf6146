import type { webApi } from '@slack/bolt';
import type { Message, ThreadMessage } from '../../src/chat/types.ts';
import { messagesSinceLastTurn } from '../shared/thread.ts';
import { slackErrorCode } from './errors.ts';
import { type Identity, mentions } from './incoming.ts';
import { fromMrkdwn } from './mrkdwn.ts';

type SlackMessage = Pick<
  NonNullable<webApi.ConversationsRepliesResponse['messages']>[number],
  'ts' | 'user' | 'bot_id' | 'text' | 'blocks' | 'metadata'
>;

const MAX_PAGES = 25;

/** A thread's messages, oldest first, or a channel's. Undefined when the app may not read them. */
export async function readMessages(
  client: webApi.WebClient,
  { channel, thread }: { channel: string; thread?: string },
  range: { oldest?: string; latest?: string },
): Promise<SlackMessage[] | undefined> {
  const messages: SlackMessage[] = [];
  let cursor: string | undefined;
  try {
    for (let page = 0; page < MAX_PAGES && (page === 0 || cursor); page++) {
      const request = { channel, cursor, limit: 200, include_all_metadata: true, ...range };
      const response = await (thread
        ? client.conversations.replies({ ...request, ts: thread })
        : client.conversations.history(request));
      messages.push(...(response.messages ?? []));
      cursor = response.response_metadata?.next_cursor;
    }
    return messages;
  } catch (error) {
    if (/missing_scope|not_allowed_token_type|thread_not_found|unknown_method/.test(slackErrorCode(error) ?? ''))
      return undefined;
    throw error;
  }
}

/** Whether the message that opens a thread has been deleted. False if that cannot be determined. */
export async function isDeleted(client: webApi.WebClient, channel: string, ts: string): Promise<boolean> {
  try {
    const [opening] = (await client.conversations.replies({ channel, ts, limit: 1 })).messages ?? [];
    // Slack keeps a tombstone in the place of a message that has replies.
    return opening !== undefined && 'subtype' in opening && opening.subtype === 'tombstone';
  } catch (error) {
    return slackErrorCode(error) === 'thread_not_found';
  }
}

export async function readThread(
  client: webApi.WebClient,
  { channel, thread, id, direct }: Message,
  self: Identity,
): Promise<ThreadMessage[] | undefined> {
  if (!thread || thread === id || direct) return [];
  const messages = await readMessages(client, { channel, thread }, { latest: id }).catch(() => undefined);
  // Every page repeats the opening message.
  const earlier = messages?.filter(({ ts }, i) => Number(ts) < Number(id) && (i === 0 || ts !== thread));
  const posts = earlier?.map(({ user = 'an app', bot_id, text = '' }) => ({
    user,
    text: fromMrkdwn(text, self.userId),
    isOwn: bot_id === self.botId,
    isForBot: mentions(text, self),
  }));
  return posts && messagesSinceLastTurn(posts);
}
