import { z } from 'zod';
import type { ChannelReader, ChatMessage } from '../../src/connectors/chat/reader.ts';
import { cached } from '../../src/infra/async/cached.ts';
import { HOUR } from '../../src/infra/clock.ts';
import { ignoring, unexpectedResponse } from '../shared/source-errors.ts';
import { extrasSchema, isForwarded, parseAttachments } from './attachments.ts';
import { appNameOf } from './content.ts';
import { userName } from './directory.ts';
import { fromMrkdwn } from './mrkdwn.ts';
import { createSyncApi, type SyncApiOptions } from './sync-api.ts';

const optional = z.string().optional().catch(undefined);
const timestamp = z.string().regex(/^\d{1,11}\.\d+$/);

const messageSchema = extrasSchema.extend({
  ts: timestamp,
  thread_ts: optional,
  subtype: optional,
  user: optional,
  bot_id: optional,
  username: optional,
  bot_profile: z.object({ name: optional }).optional().catch(undefined),
  text: z.string().catch(''),
  reply_count: z.number().optional(),
  reply_users: z.array(z.string()).optional(),
  latest_reply: timestamp.optional().catch(undefined),
});
type SlackMessage = z.output<typeof messageSchema>;

const pageSchema = z.object({
  messages: z.array(messageSchema),
  has_more: z.boolean().optional(),
  is_limited: z.boolean().optional(),
  response_metadata: z.object({ next_cursor: optional }).nullish(),
});
const selfSchema = z.object({ user_id: z.string(), bot_id: optional, url: z.string().default('https://slack.com/') });
const channelSchema = z.object({ channel: z.object({ name: optional, is_private: z.boolean().optional() }) });
const userSchema = z.object({
  user: z.object({
    name: optional,
    real_name: optional,
    profile: z.object({ display_name: optional, real_name: optional }).optional(),
  }),
});

/** The other subtypes are notices, such as that somebody has joined, or that a thread's first message is deleted. */
const WRITTEN = [undefined, 'thread_broadcast', 'file_share', 'me_message', 'bot_message'];

const toMs = (ts: string) => Math.floor(Number(ts) * 1000);

/** Reads a Slack channel's history through the Web API alone. */
export function slackChannelReader(channel: string, options: SyncApiOptions): ChannelReader {
  const call = createSyncApi(options);
  let self: z.output<typeof selfSchema> = { user_id: '', url: '' };
  /** The signal of the latest read. Lookups of names are cached across reads, so they cannot take it as an argument. */
  let lookupSignal: AbortSignal | undefined;

  const nameOf = cached(HOUR, async (user) => {
    const found = await call('users.info', { user }, userSchema, lookupSignal).catch(
      ignoring('not_found', 'forbidden'),
    );
    return userName(user, found?.user);
  });

  async function* pages(method: string, args: Record<string, string>, signal?: AbortSignal) {
    const cursors = new Set<string>();
    for (let cursor: string | undefined; ; ) {
      const page = await call(
        method,
        { channel, limit: '200', ...args, ...(cursor && { cursor }) },
        pageSchema,
        signal,
      );
      yield page;
      cursor = page.response_metadata?.next_cursor;
      if (!cursor && !page.has_more) return;
      if (!cursor || cursors.has(cursor)) throw unexpectedResponse('Slack');
      cursors.add(cursor);
    }
  }

  async function parse(message: SlackMessage): Promise<ChatMessage[]> {
    const { ts, bot_id, user = bot_id ?? '', subtype } = message;
    if (!WRITTEN.includes(subtype)) return [];
    // A forwarded message may be the bot's, an erased person's or a private channel's.
    const attachments = message.attachments.filter((one) => !isForwarded(one));
    const extras = await parseAttachments(
      { ...message, attachments, files: [] },
      appNameOf(message),
      async () => undefined,
    );
    const mrkdwn = [...new Set([message.text, ...extras.map(({ text }) => text)])].join('\n');
    return [
      {
        id: ts,
        user,
        at: toMs(ts),
        text: fromMrkdwn(mrkdwn, self.user_id),
        isOwn: user === self.user_id || (bot_id !== undefined && bot_id === self.bot_id),
        isForBot: new RegExp(`<@${self.user_id}[|>]|^/(newsdesk|ask|research|news|digest)\\b`).test(message.text),
        async withNames(signal) {
          lookupSignal = signal;
          const names: Record<string, string> = {};
          for (const id of new Set(mrkdwn.match(/(?<=<@)\w+(?=\|?>)/g))) names[`@${id}`] = await nameOf(id);
          return { author: appNameOf(message) ?? (await nameOf(user)), text: fromMrkdwn(mrkdwn, self.user_id, names) };
        },
      },
    ];
  }
  const parseAll = async (messages: SlackMessage[]) => (await Promise.all(messages.map(parse))).flat();

  return {
    async describe(signal) {
      const { name, is_private } = (await call('conversations.info', { channel }, channelSchema, signal)).channel;
      return { name, isPrivate: is_private };
    },

    async *threads({ signal, onHidden }) {
      self = await call('auth.test', {}, selfSchema, signal);
      let isLimited = false;
      for await (const page of pages('conversations.history', { limit: '999' }, signal)) {
        isLimited ||= Boolean(page.is_limited);
        for (const message of page.messages) {
          const { ts, thread_ts = ts, reply_count: count, reply_users = [], latest_reply = ts } = message;
          // A reply that was also sent to the channel is read with its thread.
          if (thread_ts !== ts) continue;
          const isBotAlone =
            reply_users.length > 0 && reply_users.every((id) => id === self.user_id || id === self.bot_id);
          const [opening] = await parse(message);
          yield {
            id: ts,
            url: `${self.url.replace(/\/?$/, '/')}archives/${channel}/p${ts.replace('.', '')}`,
            startedAt: toMs(ts),
            opening,
            replies: count && !isBotAlone ? { count, latestAt: Number(latest_reply) * 1000 } : undefined,
          };
        }
      }
      if (isLimited) onHidden('the workspace’s Slack plan hides them');
    },

    async openingsFrom(latest, signal) {
      const args = { channel, latest, inclusive: 'true', limit: '500' };
      return parseAll((await call('conversations.history', args, pageSchema, signal)).messages);
    },

    async replies(ts, signal) {
      // Every page repeats the opening message.
      const messages = new Map<string, SlackMessage>();
      try {
        for await (const page of pages('conversations.replies', { ts }, signal))
          for (const message of page.messages) messages.set(message.ts, message);
      } catch (error) {
        return ignoring('not_found')(error) ?? [];
      }
      return parseAll([...messages.values()]);
    },
  };
}
