import type { webApi } from '@slack/bolt';
import { createBreakers } from '../../src/infra/async/breaker.ts';
import { cached } from '../../src/infra/async/cached.ts';
import { MINUTE } from '../../src/infra/clock.ts';
import { CLOSED, deliveryError, slackErrorOf } from './errors.ts';

const FRESH_MS = 5 * MINUTE;

/** Slack's events name channels and people by id alone. What is looked up is undefined where Slack does not say. */
export function createDirectory(client: webApi.WebClient) {
  const breakers = createBreakers();
  /** A refusal is an answer too, and is remembered as one. */
  const unlessRefused = (error: unknown) => (deliveryError(error).permanent ? undefined : Promise.reject(error));
  const lookUpChannel = async (channel: string) =>
    (await breakers('info', () => client.conversations.info({ channel }).catch(unlessRefused)))?.channel;
  const channel = cached(FRESH_MS, lookUpChannel);
  const user = cached(
    FRESH_MS,
    async (user) => (await breakers('info', () => client.users.info({ user }).catch(unlessRefused)))?.user,
  );
  const isDirect = (id: string) => id.startsWith('D');

  return {
    channel: (id: string) => (isDirect(id) ? undefined : channel(id).catch(() => undefined)),
    /** For a command, which does not say whether its channel has been shared since the last look. */
    channelNow: (id: string) => (isDirect(id) ? undefined : lookUpChannel(id).catch(() => undefined)),
    user: (id: string) => user(id).catch(() => undefined),

    /** Asked afresh, since people invite the bot and try again at once. */
    async postingProblem(id: string): Promise<string | undefined> {
      try {
        const { channel } = await client.conversations.info({ channel: id });
        return channel?.is_archived
          ? CLOSED.is_archived
          : channel?.is_member === false && !isDirect(id)
            ? CLOSED.not_in_channel
            : undefined;
      } catch (error) {
        return slackErrorOf(error) === 'channel_not_found' ? CLOSED.channel_not_found : undefined;
      }
    },
  };
}
