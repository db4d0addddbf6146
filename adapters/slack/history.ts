import type { webApi } from '@slack/bolt';
import { DeliveryError, type Message, type ThreadMessage } from '../../src/chat/types.ts';
import { withRetry } from '../../src/infra/async/retry.ts';
import { SECOND } from '../../src/infra/clock.ts';
import { appNameOf, type ReadContent } from './content.ts';
import { deliveryError, slackErrorCode } from './errors.ts';
import { type Identity, mentions, mentionsOthers } from './incoming.ts';

type SlackMessage = Pick<
  NonNullable<webApi.ConversationsRepliesResponse['messages']>[number],
  'ts' | 'user' | 'bot_id' | 'text' | 'blocks' | 'metadata'
>;

const MAX_PAGES = 25;
/** The asker is waiting, so a longer rate limit is not sat out. */
const MAX_WAIT_MS = 10 * SECOND;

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

/** The messages before this one in its thread. Undefined if they cannot be read. */
export async function readThread(
  client: webApi.WebClient,
  { channel, thread, id, direct }: Message,
  self: Identity,
  readContent: ReadContent,
): Promise<ThreadMessage[] | undefined> {
  if (!thread || thread === id || direct) return [];
  const read = () =>
    readMessages(client, { channel, thread }, { latest: id }).catch((error) => Promise.reject(deliveryError(error)));
  const messages = await withRetry(read, {
    retries: 2,
    isRetryable: (error) =>
      error instanceof DeliveryError && !error.permanent && (error.retryAfterMs ?? 0) <= MAX_WAIT_MS,
  }).catch(() => undefined);
  // Every page repeats the opening message.
  const earlier = messages?.filter(({ ts }, i) => Number(ts) < Number(id) && (i === 0 || ts !== thread));
  const posts = earlier?.map(async (post): Promise<ThreadMessage[]> => {
    const { ts, bot_id, user = bot_id ?? '', text = '' } = post;
    if (bot_id === self.botId) return [{ id: ts, user, text: '', isOwn: true }];
    if ('subtype' in post && post.subtype === 'tombstone') return [];
    const addressees = { isForBot: !bot_id && mentions(text, self), mentionsOthers: mentionsOthers(text, self) };
    return [{ id: ts, user, name: appNameOf(post), ...(await readContent(post)), ...addressees }];
  });
  return posts && (await Promise.all(posts)).flat();
}
