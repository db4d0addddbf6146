import type { webApi } from '@slack/bolt';
import { createBreakers } from '../../src/infra/async/breaker.ts';
import { cached } from '../../src/infra/async/cached.ts';
import { MINUTE } from '../../src/infra/clock.ts';
import { deliveryError, ERROR_MESSAGES, slackErrorCode } from './errors.ts';

const CACHE_TTL_MS = 5 * MINUTE;

export const isDirectChannel = (id: string) => id.startsWith('D');

type User = { name?: string; real_name?: string; profile?: { display_name?: string; real_name?: string } };

/** Falls back to the id, so that a person has the same label in a mention and on their own messages. */
export const userName = (id: string, { profile, real_name, name }: User = {}) =>
  profile?.display_name || profile?.real_name || real_name || name || id;

/** Cached lookups of channels and users, which events name only by id. A failed lookup gives undefined. */
export function createDirectory(client: webApi.WebClient) {
  const breakers = createBreakers();
  /** Turns a permanent error into undefined, so that it is cached like any other result. */
  const unlessRefused = (error: unknown) => (deliveryError(error).permanent ? undefined : Promise.reject(error));
  const lookUpChannel = async (channel: string) =>
    (await breakers('info', () => client.conversations.info({ channel }).catch(unlessRefused)))?.channel;
  const channel = cached(CACHE_TTL_MS, lookUpChannel);
  const user = cached(
    CACHE_TTL_MS,
    async (user) => (await breakers('info', () => client.users.info({ user }).catch(unlessRefused)))?.user,
  );

  return {
    channel: (id: string) => (isDirectChannel(id) ? undefined : channel(id).catch(() => undefined)),
    /** Bypasses the cache. For slash commands, which do not say whether their channel has been shared since. */
    channelUncached: (id: string) => (isDirectChannel(id) ? undefined : lookUpChannel(id).catch(() => undefined)),
    user: (id: string) => user(id).catch(() => undefined),
    file: (file: string) =>
      client.files.info({ file }).then(
        (response) => response.file,
        () => undefined,
      ),

    displayName: async (id: string) => userName(id, await user(id).catch(() => undefined)),

    /** Not cached, since people invite the bot and retry at once. */
    async postingProblem(id: string): Promise<string | undefined> {
      try {
        const { channel } = await client.conversations.info({ channel: id });
        if (channel?.is_archived) return ERROR_MESSAGES.is_archived;
        return channel?.is_member === false && !isDirectChannel(id) ? ERROR_MESSAGES.not_in_channel : undefined;
      } catch (error) {
        return slackErrorCode(error) === 'channel_not_found' ? ERROR_MESSAGES.channel_not_found : undefined;
      }
    },
  };
}

export type Directory = ReturnType<typeof createDirectory>;
