import { type APIMessage, type REST, RESTJSONErrorCodes, Routes } from 'discord.js';
import { fingerprint } from '../../src/infra/fingerprint.ts';
import type { Log } from '../../src/infra/log.ts';
import { discordErrorCode, unlessGone } from './errors.ts';
import type { DiscordPost } from './posts.ts';

export interface Destination {
  channel: string;
  /** The message that the first part replies to. */
  replyTo?: string;
}

/** The webhook for responses to one interaction. Its token expires after fifteen minutes. */
export interface Webhook {
  application: string;
  token: string;
}

/** The bot's messages that belong to one post. */
export interface SentParts {
  /** Ids of the finished parts, in order. */
  sent: string[];
  /** The id of the progress message. It must be deleted unless the first part replaces it. */
  draft?: string;
}

type Content = Pick<APIMessage, 'content' | 'embeds'>;

const comparableText = ({ content, embeds = [] }: Content) =>
  [content, ...embeds.map(({ description }) => description)].join('').replace(/\s/g, '');

/** The ids of a post's parts that are already sent. Matched by text and order, as Discord does not store nonces. */
export function matchParts(own: APIMessage[], posts: DiscordPost[]): string[] {
  const sent: string[] = [];
  for (const message of own) {
    const next = posts[sent.length];
    if (next && comparableText(message) === comparableText(next)) sent.push(message.id);
  }
  return sent;
}

export function createOutbox(rest: REST, log: Log) {
  const edit = (channel: string, id: string, body: DiscordPost) =>
    rest.patch(Routes.channelMessage(channel, id), { body });
  const makeNonce = ({ channel }: Destination, key: string, part: number) =>
    `${fingerprint(`${channel}/${key}`)}${part}`;
  const warnOfEdit = (error: unknown) => log.warn({ err: error }, 'Draft not edited, so the reply is posted anew');

  async function create({ channel, replyTo }: Destination, post: DiscordPost, nonce: string): Promise<APIMessage> {
    const message_reference = replyTo ? { message_id: replyTo, fail_if_not_exists: false } : undefined;
    try {
      // The enforced nonce makes this idempotent: a retry returns the first message and creates no second one.
      const body = { ...post, message_reference, nonce, enforce_nonce: true };
      return (await rest.post(Routes.channelMessages(channel), { body })) as APIMessage;
    } catch (error) {
      if (!replyTo || discordErrorCode(error) !== RESTJSONErrorCodes.CannotReplyWithoutPermissionToReadMessageHistory)
        throw error;
      return create({ channel }, post, nonce);
    }
  }

  /** The first part replaces the draft. If that edit fails, whatever the reason, it is a new message. */
  async function sendFirst(
    destination: Destination,
    post: DiscordPost,
    key: string,
    parts: SentParts,
  ): Promise<string> {
    const nonce = makeNonce(destination, key, 0);
    if (!parts.draft) {
      const message = await create(destination, post, nonce);
      if (comparableText(message) === comparableText(post)) return message.id;
      // The nonce matched an earlier draft, whose HTTP response was lost.
      parts.draft = message.id;
    }
    try {
      await edit(destination.channel, parts.draft, post);
      return parts.draft;
    } catch (error) {
      warnOfEdit(error);
      return (await create(destination, post, `${nonce}x`)).id;
    }
  }

  const editResponse = ({ application, token }: Webhook, body: DiscordPost) =>
    rest.patch(Routes.webhookMessage(application, token), { body, auth: false }) as Promise<APIMessage>;

  return {
    editResponse,

    remove: (channel: string, id: string) => rest.delete(Routes.channelMessage(channel, id)).catch(unlessGone),

    async showDraft(destination: Destination, post: DiscordPost, key: string, parts: SentParts): Promise<void> {
      if (parts.draft) await edit(destination.channel, parts.draft, post);
      else parts.draft = (await create(destination, post, makeNonce(destination, key, 0))).id;
    },

    /** Sends the parts that `parts` lacks, and adds each to it. */
    async send(destination: Destination, posts: DiscordPost[], key: string, parts: SentParts): Promise<void> {
      const { channel } = destination;
      const { sent } = parts;
      for (const post of posts.slice(sent.length)) {
        if (sent.length === 0) sent.push(await sendFirst(destination, post, key, parts));
        else sent.push((await create({ channel }, post, makeNonce(destination, key, sent.length))).id);
      }
    },

    /** Fills in a deferred interaction's response, follows up with the rest, and adds each to `sent`. */
    async sendByToken(webhook: Webhook, posts: DiscordPost[], sent: string[] = [], followUpFlags = 0): Promise<void> {
      const { application, token } = webhook;
      const followUp = (post: DiscordPost) =>
        rest.post(Routes.webhook(application, token), {
          body: { ...post, flags: post.flags | followUpFlags },
          auth: false,
        }) as Promise<APIMessage>;
      // The response is deleted first, since Discord treats a follow-up to an unfilled response as an edit of it.
      async function replaceResponse(post: DiscordPost, error: unknown): Promise<APIMessage> {
        warnOfEdit(error);
        await rest.delete(Routes.webhookMessage(application, token), { auth: false }).catch(unlessGone);
        return followUp(post);
      }
      for (const post of posts.slice(sent.length)) {
        const sending =
          sent.length > 0 ? followUp(post) : editResponse(webhook, post).catch((error) => replaceResponse(post, error));
        sent.push((await sending).id);
      }
    },
  };
}

export type Outbox = ReturnType<typeof createOutbox>;
