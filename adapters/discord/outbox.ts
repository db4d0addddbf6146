import { type APIMessage, type REST, RESTJSONErrorCodes, Routes } from 'discord.js';
import { fingerprint } from '../../src/infra/fingerprint.ts';
import { discordErrorOf } from './errors.ts';
import type { DiscordPost } from './posts.ts';

export interface Destination {
  channel: string;
  /** The message that the first part replies to. */
  replyTo?: string;
}

/** The bot's messages that belong to one post. */
export interface Parts {
  /** Ids of the finished parts, in order. */
  sent: string[];
  /** A message that shows progress, and that the first part is to replace. */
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

export function createOutbox(rest: REST) {
  const edit = (channel: string, id: string, body: DiscordPost) =>
    rest.patch(Routes.channelMessage(channel, id), { body });

  async function create({ channel, replyTo }: Destination, post: DiscordPost, nonce: string): Promise<string> {
    const message_reference = replyTo ? { message_id: replyTo, fail_if_not_exists: false } : undefined;
    try {
      // With the nonce enforced, a repeated request returns the first message and makes no second one.
      const message = (await rest.post(Routes.channelMessages(channel), {
        body: { ...post, message_reference, nonce, enforce_nonce: true },
      })) as APIMessage;
      if (gist(message) !== gist(post)) await edit(channel, message.id, post);
      return message.id;
    } catch (error) {
      if (!replyTo || discordErrorOf(error) !== RESTJSONErrorCodes.CannotReplyWithoutPermissionToReadMessageHistory)
        throw error;
      return create({ channel }, post, nonce);
    }
  }

  /** Writes one part, over `draft` if there is one, and resolves with its id. */
  async function write(
    destination: Destination,
    post: DiscordPost,
    key: string,
    part: number,
    draft?: string,
  ): Promise<string> {
    const nonce = `${fingerprint(`${destination.channel}/${key}`)}${part}`;
    if (!draft) return create(part === 0 ? destination : { channel: destination.channel }, post, nonce);
    try {
      await edit(destination.channel, draft, post);
      return draft;
    } catch (error) {
      if (discordErrorOf(error) !== RESTJSONErrorCodes.UnknownMessage) throw error;
      return create(destination, post, `${nonce}x`);
    }
  }

  return {
    write,

    /** Sends the parts that `parts` lacks, and adds each to it. */
    async send(destination: Destination, posts: DiscordPost[], key: string, { sent, draft }: Parts): Promise<void> {
      for (const post of posts.slice(sent.length))
        sent.push(await write(destination, post, key, sent.length, sent.length === 0 ? draft : undefined));
    },

    /** Fills in a deferred interaction's response, follows up with the rest, and adds each to `sent`. */
    async sendByToken(
      application: string,
      token: string,
      posts: DiscordPost[],
      sent: string[] = [],
      followUpFlags = 0,
    ): Promise<void> {
      for (const post of posts.slice(sent.length)) {
        const message = await (sent.length === 0
          ? rest.patch(Routes.webhookMessage(application, token), { body: post, auth: false })
          : rest.post(Routes.webhook(application, token), {
              body: { ...post, flags: post.flags | followUpFlags },
              auth: false,
            }));
        sent.push((message as APIMessage).id);
      }
    },
  };
}

export type Outbox = ReturnType<typeof createOutbox>;
