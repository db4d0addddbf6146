import { ChannelType, PermissionFlagsBits } from 'discord.js';
import { z } from 'zod';
import type { ChannelReader, ThreadSummary } from '../../src/connectors/chat/reader.ts';
import { errorCode } from '../../src/errors.ts';
import { SourceError } from '../../src/knowledge/connector.ts';
import { ignoring } from '../shared/source-errors.ts';
import {
  listThreads,
  PAGE_SIZE,
  parseMessage,
  type RawMessage,
  readPage,
  snowflake,
  type Thread,
  timeOf,
} from './archive.ts';
import { FORUMS, messageUrl } from './channels.ts';
import { hasMessageContent } from './connection.ts';
import { guildSchema, memberSchema, overwritesSchema, permissionsIn } from './permissions.ts';
import { createSyncApi, noAccess, type SyncApiOptions } from './sync-api.ts';

const { ViewChannel, ReadMessageHistory } = PermissionFlagsBits;
const READABLE = [ChannelType.GuildText, ChannelType.GuildAnnouncement, ...FORUMS];

const channelSchema = z.object({
  type: z.number(),
  guild_id: snowflake.optional(),
  name: z.string().optional(),
  last_message_id: snowflake.nullish(),
  permission_overwrites: overwritesSchema,
});
const applicationSchema = z.object({ id: snowflake, flags: z.number().default(0) });

/** Reads a Discord channel's history through the REST API alone. */
export function discordChannelReader(id: string, options: SyncApiOptions): ChannelReader {
  const get = createSyncApi(options);
  let channel: z.output<typeof channelSchema> = { type: ChannelType.GuildText, permission_overwrites: [] };
  let ownIds: string[] = [];

  const getServer = (signal?: AbortSignal) =>
    get(`/guilds/${channel.guild_id}`, guildSchema, signal).catch(ignoring('forbidden', 'not_found'));
  const parseAll = (messages: RawMessage[]) => messages.flatMap((message) => parseMessage(message, ownIds));

  /** Finds the ids that stand for the bot, and rejects if Discord would blank what people wrote. */
  async function identify(signal?: AbortSignal): Promise<void> {
    const application = await get('/applications/@me', applicationSchema, signal);
    if (!hasMessageContent(application))
      throw new SourceError('Discord hides the text of messages, because the Message Content intent is off.', {
        code: 'settings',
        remedy: 'Turn on Message Content Intent under Bot at https://discord.com/developers/applications.',
      });
    const self = await get('/users/@me', z.object({ id: snowflake }), signal);
    const roles = (await getServer(signal))?.roles.filter(({ tags }) => tags?.bot_id === self.id) ?? [];
    ownIds = [self.id, application.id, ...roles.map(({ id }) => id)];
  }

  /** Without Read Message History, Discord sends an empty history in place of an error, and that must delete nothing. */
  async function requireHistory(signal?: AbortSignal): Promise<void> {
    if (channel.last_message_id && !FORUMS.includes(channel.type))
      await get(`/channels/${id}/messages/${channel.last_message_id}`, z.unknown(), signal).catch(
        ignoring('not_found'),
      );
    const [self = ''] = ownIds;
    const server = await getServer(signal);
    if (!server) return;
    const { roles } = await get(`/guilds/${server.id}/members/${self}`, memberSchema, signal);
    if (!permissionsIn(server, { id: self, roles }, channel.permission_overwrites).has(ReadMessageHistory))
      throw noAccess();
  }

  function summarise(threadId: string, message?: RawMessage, thread?: Thread): ThreadSummary {
    const { name, owner_id = '', message_count: count = 0, last_message_id } = thread ?? {};
    return {
      id: threadId,
      url: messageUrl(
        channel.guild_id ?? '',
        message ? id : threadId,
        message || FORUMS.includes(channel.type) ? threadId : undefined,
      ),
      startedAt: timeOf(threadId),
      opening: message && parseMessage(message, ownIds)[0],
      title: name && !ownIds.includes(owner_id) ? { user: owner_id, text: name } : undefined,
      replies: thread && { count, latestAt: timeOf(last_message_id ?? threadId) },
    };
  }

  return {
    async describe(signal) {
      channel = await get(`/channels/${id}`, channelSchema, signal).catch((error) => {
        if (errorCode(error) !== 'not_found') throw error;
        throw new SourceError(error.message, { code: 'forbidden', remedy: error.remedy, cause: error });
      });
      const { name, type, guild_id, permission_overwrites } = channel;
      if (!guild_id || !READABLE.includes(type))
        throw new SourceError('That is not a text channel, an announcement channel or a forum.', {
          code: 'settings',
          remedy: 'Name one of those. For a thread, name the channel that it is in.',
        });
      if (permission_overwrites.some(({ deny }) => deny & ViewChannel)) return { name, isPrivate: true };
      const server = await getServer(signal);
      return {
        name,
        isPrivate: server && !permissionsIn(server, { id: '', roles: [] }, permission_overwrites).has(ViewChannel),
      };
    },

    async *threads({ signal }) {
      await identify(signal);
      let page = FORUMS.includes(channel.type) ? [] : await readPage(get, id, undefined, signal);
      if (page.length === 0) await requireHistory(signal);
      const threads = await listThreads(get, channel.guild_id ?? '', id, signal);
      for (; page.length > 0; page = await readPage(get, id, page.at(-1)?.id, signal)) {
        for (const message of page) {
          const thread = threads.get(message.id) ?? message.thread;
          threads.delete(message.id);
          yield summarise(message.id, message, thread?.type === ChannelType.PrivateThread ? undefined : thread);
        }
      }
      for (const thread of threads.values()) yield summarise(thread.id, undefined, thread);
    },

    openingsFrom: async (from, signal) => parseAll(await readPage(get, id, String(BigInt(from) + 1n), signal)),

    async replies(thread, signal) {
      const messages: RawMessage[] = [];
      for (;;) {
        const page = await readPage(get, thread, messages.at(-1)?.id, signal).catch(ignoring('not_found'));
        if (!page) return [];
        messages.push(...page);
        if (page.length < PAGE_SIZE) return parseAll(messages.reverse());
      }
    },
  };
}
