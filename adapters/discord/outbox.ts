import { type APIMessage, type REST, RESTJSONErrorCodes, Routes } from 'discord.js';
import { fingerprint } from '../../src/infra/fingerprint.ts';
import type { Log } from '../../src/infra/log.ts';
import { discordErrorOf, unlessGone } from './errors.ts';
import type { DiscordPost } from './posts.ts';

export interface Destination {
  channel: string;
  /** The message that the first part replies to. */
  replyTo?: string;
}

/** Where the responses to one interaction go, for fifteen minutes. */
export interface Webhook {
  application: string;
  token: string;
}

/** The bot's messages that belong to one post. */
export interface SentParts {
  /** Ids of the finished parts, in order. */
  sent: string[];
  /** A message that shows progress, and that must go unless the first part replaces it. */
  draft?: string;
}

type Content = Pick<APIMessage, 'content' | 'embeds'>;

const gist = ({ content, embeds = [] }: Content) =>
  [content, ...embeds.map(({ description }) => description)].join('').replace(/\s/g, '');

/** Discord does not keep a nonce with its message, so the parts of a post are recognised by what they say, in order. */
export function matchParts(own: APIMessage[], posts: DiscordPost[]): string[] {
  const sent: string[] = [];
  for (const message of own) {
    const next = posts[sent.length];
    if (next && gist(message) === gist(next)) sent.push(message.id);
  }
  return sent;
}

export function createOutbox(rest: REST, log: Log) {
  const edit = (channel: string, id: string, body: DiscordPost) =>
    rest.patch(Routes.channelMessage(channel, id), { body });
  const nonceOf = ({ channel }: Destination, key: string, part: number) => `${fingerprint(`${channel}/${key}`)}${part}`;
  const warnOfEdit = (error: unknown) => log.warn({ err: error }, 'Draft not edited, so the reply is posted anew');

  async function create({ channel, replyTo }: Destination, post: DiscordPost, nonce: string): Promise<APIMessage> {
    const message_reference = replyTo ? { message_id: replyTo, fail_if_not_exists: false } : undefined;
    try {
      // With the nonce enforced, a repeated request returns the first message and makes no second one.
      const body = { ...post, message_reference, nonce, enforce_nonce: true };
      return (await rest.post(Routes.channelMessages(channel), { body })) as APIMessage;
    } catch (error) {
      if (!replyTo || discordErrorOf(error) !== RESTJSONErrorCodes.CannotReplyWithoutPermissionToReadMessageHistory)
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
    const nonce = nonceOf(destination, key, 0);
    if (!parts.draft) {
      const message = await create(destination, post, nonce);
      if (gist(message) === gist(post)) return message.id;
      // The nonce has brought back a draft whose response was lost.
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
      else parts.draft = (await create(destination, post, nonceOf(destination, key, 0))).id;
    },

    /** Sends the parts that `parts` lacks, and adds each to it. */
    async send(destination: Destination, posts: DiscordPost[], key: string, parts: SentParts): Promise<void> {
      const { sent } = parts;
      for (const post of posts.slice(sent.length)) {
        if (sent.length === 0) sent.push(await sendFirst(destination, post, key, parts));
        else
          sent.push((await create({ channel: destination.channel }, post, nonceOf(destination, key, sent.length))).id);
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
      // The response goes first, since Discord would treat a follow-up to an unfilled one as an edit of it.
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
