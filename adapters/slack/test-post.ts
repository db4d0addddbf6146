import { webApi } from '@slack/bolt';
import { type Message, postKeyOf } from '../../src/chat/types.ts';
import { messageOf } from '../../src/errors.ts';
import type { Check } from '../shared/check.ts';
import { judgeTestPost, playTestAnswer, TEST_QUESTION } from '../shared/test-post.ts';
import type { SlackOptions } from './adapter.ts';
import { clientOptions, createSlackApi } from './api.ts';
import { CLOSED, slackErrorOf } from './errors.ts';
import { readMessages } from './history.ts';
import { createTurn } from './turn.ts';

const FIX = "Check that the bot is in the channel, the channel's posting permissions, and the app's scopes.";

/** Notes each refusal, which a turn would work around in silence, and each message that it has yet to remove. */
class ObservedClient extends webApi.WebClient {
  readonly refusals: string[] = [];
  /** From timestamp to channel. */
  readonly standing = new Map<string, string>();

  override async apiCall(method: string, options: Record<string, unknown> = {}) {
    try {
      const result: webApi.ChatPostMessageResponse = await super.apiCall(method, options);
      if (/postMessage|startStream/.test(method)) this.standing.set(result.ts ?? '', result.channel ?? '');
      if (method === 'chat.delete') this.standing.delete(String(options.ts));
      return result;
    } catch (error) {
      const code = slackErrorOf(error) ?? messageOf(error);
      this.refusals.push(`${method} (${code}). ${CLOSED[code] ?? ''}`.trim());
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
    await playTestAnswer(createTurn(message, api, bot_id), postKeyOf(message), options.clock);
    const thread = (await readMessages(client, { channel, thread: id }, { oldest: id })) ?? [];
    return thread
      .filter(({ ts, bot_id: author }) => ts !== id && author === bot_id)
      .map(({ blocks }) => JSON.stringify(blocks));
  }

  // The client has noted why a step failed.
  const shown = await answerAndReadBack().catch(() => []);
  for (const [ts, where] of [...client.standing].reverse()) await api.outbox.remove(where, ts).catch(() => {});
  return judgeTestPost(channel, shown, client.refusals, FIX);
}
