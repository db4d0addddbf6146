import { webApi } from '@slack/bolt';
import { type Message, postKey } from '../../src/chat/types.ts';
import { errorMessage } from '../../src/errors.ts';
import type { Check } from '../shared/check.ts';
import { judgeTestPost, playTestAnswer, TEST_QUESTION } from '../shared/test-post.ts';
import type { SlackOptions } from './adapter.ts';
import { clientOptions, createSlackApi } from './api.ts';
import { ERROR_MESSAGES, slackErrorCode } from './errors.ts';
import { readMessages } from './history.ts';
import { createTurn } from './turn.ts';

const FIX = "Check that the bot is in the channel, the channel's posting permissions, and the app's scopes.";

/** A client that records failed calls, which a turn would silently work around, and messages to delete. */
class ObservedClient extends webApi.WebClient {
  readonly refusals: string[] = [];
  /** The channel of each message that is not yet deleted, by timestamp. */
  readonly undeleted = new Map<string, string>();

  override async apiCall(method: string, options: Record<string, unknown> = {}) {
    try {
      const result: webApi.ChatPostMessageResponse = await super.apiCall(method, options);
      if (/postMessage|startStream/.test(method)) this.undeleted.set(result.ts ?? '', result.channel ?? '');
      if (method === 'chat.delete') this.undeleted.delete(String(options.ts));
      return result;
    } catch (error) {
      const code = slackErrorCode(error) ?? errorMessage(error);
      this.refusals.push(`${method} (${code}). ${ERROR_MESSAGES[code] ?? ''}`.trim());
      throw error;
    }
  }
}

/** The bot posts a question itself, answers it through the code that answers people, and removes both. */
export async function testPost(channel: string, options: SlackOptions): Promise<Check[]> {
  const client = new ObservedClient(options.botToken, clientOptions(options));
  const api = createSlackApi(client, options);

  async function answerAndReadBack(): Promise<string[]> {
    const { user_id: user = '', bot_id = '', team_id: workspace = '' } = await client.auth.test();
    const { ts: id = '' } = await client.chat.postMessage({ channel, text: TEST_QUESTION });
    const message: Message = { platform: 'slack', workspace, channel, id, thread: id, user, text: '', direct: false };
    await playTestAnswer(createTurn(message, api, bot_id), postKey(message), options.clock);
    const thread = (await readMessages(client, { channel, thread: id }, { oldest: id })) ?? [];
    return thread
      .filter(({ ts, bot_id: author }) => ts !== id && author === bot_id)
      .map(({ blocks }) => JSON.stringify(blocks));
  }

  // The error is ignored here, because `client.refusals` has recorded it.
  const shown = await answerAndReadBack().catch(() => []);
  for (const [ts, where] of [...client.undeleted].reverse()) await api.outbox.remove(where, ts).catch(() => {});
  return judgeTestPost(channel, shown, client.refusals, FIX);
}
