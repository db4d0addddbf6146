import { type APIMessage, type REST, RESTJSONErrorCodes, Routes } from 'discord.js';
import { fingerprint } from '../shared/fingerprint.ts';
import { discordErrorOf } from './errors.ts';
import type { DiscordPost } from './posts.ts';

export interface Destination {
  channel: string;
  /** The message that the first post replies to. */
  replyTo?: string;
}

/** Every way in which words leave for Discord. Each resolves with the messages' ids. */
export function createOutbox(rest: REST) {
  async function create({ channel, replyTo }: Destination, post: DiscordPost, nonce: string): Promise<APIMessage> {
    const message_reference = replyTo ? { message_id: replyTo, fail_if_not_exists: false } : undefined;
    try {
      // With the nonce enforced, a repeated request returns the first message and makes no second one.
      return (await rest.post(Routes.channelMessages(channel), {
        body: { ...post, message_reference, nonce, enforce_nonce: true },
      })) as APIMessage;
    } catch (error) {
      if (!replyTo || discordErrorOf(error) !== RESTJSONErrorCodes.CannotReplyWithoutPermissionToReadMessageHistory)
        throw error;
      return create({ channel }, post, nonce);
    }
  }

  return {
    async send(destination: Destination, posts: DiscordPost[], key: string): Promise<string[]> {
      const sent: string[] = [];
      for (const [i, post] of posts.entries()) {
        sent.push(
          (await create(i === 0 ? destination : { channel: destination.channel }, post, `${fingerprint(key)}${i}`)).id,
        );
      }
      return sent;
    },

    /** Fills in a deferred interaction's response, and follows up with the rest. */
    async sendByToken(application: string, token: string, posts: DiscordPost[]): Promise<string[]> {
      const sent: string[] = [];
      for (const [i, body] of posts.entries()) {
        const request = { body, auth: false };
        const message = await (i === 0
          ? rest.patch(Routes.webhookMessage(application, token), request)
          : rest.post(Routes.webhook(application, token), request));
        sent.push((message as APIMessage).id);
      }
      return sent;
    },
  };
}

export type Outbox = ReturnType<typeof createOutbox>;
