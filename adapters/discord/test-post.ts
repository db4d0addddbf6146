import { type APIMessage, type InternalRequest, REST, Routes } from 'discord.js';
import type { Message } from '../../src/chat/types.ts';
import { type Check, off } from '../shared/check.ts';
import { createCleanUp } from '../shared/clean-up.ts';
import { judgeTestPost, playTestAnswer, TEST_QUESTION } from '../shared/test-post.ts';
import type { DiscordOptions } from './adapter.ts';
import { restOptions } from './connection.ts';
import { deliveryError } from './errors.ts';
import { readMessages } from './history.ts';
import { createOutbox } from './outbox.ts';
import { discordPosts } from './posts.ts';
import { mentionTurn } from './turns.ts';
import { createTyping } from './typing.ts';

const FIX = "Check the permissions of the bot's role in that channel.";

/** A REST client that records failed calls, which a turn would silently work around, and messages to delete. */
class ObservedRest extends REST {
  readonly refusals: string[] = [];
  /** The channel of each message that is not yet deleted, by message id. */
  readonly undeleted = new Map<string, string>();

  override async request(request: InternalRequest) {
    const { method, fullRoute } = request;
    try {
      const result = await super.request(request);
      if (method === 'POST' && fullRoute.endsWith('/messages'))
        this.undeleted.set((result as APIMessage).id, (result as APIMessage).channel_id);
      if (method === 'DELETE') this.undeleted.delete(fullRoute.split('/').at(-1) ?? '');
      return result;
    } catch (error) {
      this.refusals.push(`${method} ${fullRoute}. ${deliveryError(error).message}`);
      throw error;
    }
  }
}

/** The bot posts a question itself, answers it through the code that answers people, and removes both. */
export async function testPost(channel: string, { token, apiUrl, clock, log }: DiscordOptions): Promise<Check[]> {
  const rest = new ObservedRest(restOptions(apiUrl));
  rest.setToken(token);
  const outbox = createOutbox(rest, log);

  async function answerAndReadBack(): Promise<string[]> {
    const [body] = discordPosts({ markdown: TEST_QUESTION }, 0);
    const { id, author } = (await rest.post(Routes.channelMessages(channel), { body })) as APIMessage;
    const place = { platform: 'discord', workspace: '', channel };
    const message: Message = { ...place, id, thread: id, user: author.id, text: 'Newsdesk test', direct: false };
    const cleanUp = createCleanUp(deliveryError, log);
    const deps = { rest, outbox, cleanUp, startTyping: createTyping(rest), self: author.id };
    await playTestAnswer(mentionTurn(message, deps), id, clock);
    const written = await readMessages(rest, [...rest.undeleted.values()].at(-1) ?? channel, 'after', id);
    return written.filter((one) => rest.undeleted.has(one.id)).map(({ content }) => content);
  }

  // The error is ignored here, because `rest.refusals` has recorded it.
  const shown = await answerAndReadBack().catch(() => []);
  const thread = [...rest.undeleted.values()].find((where) => rest.undeleted.has(where));
  for (const [id, where] of [...rest.undeleted].reverse()) await outbox.remove(where, id).catch(() => {});
  const checks = judgeTestPost(channel, shown, rest.refusals, FIX);
  // Deleting a thread takes Manage Threads, which the bot does not ask for.
  const isThreadLeft =
    thread &&
    (await rest.delete(Routes.channel(thread)).then(
      () => false,
      () => true,
    ));
  return isThreadLeft ? [...checks, off('Its empty thread stays, and is archived after a day.')] : checks;
}
