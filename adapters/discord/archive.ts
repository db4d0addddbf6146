import { type APIMessage, ChannelType, SnowflakeUtil } from 'discord.js';
import { z } from 'zod';
import type { ChatMessage } from '../../src/connectors/chat/reader.ts';
import { unexpectedResponse } from '../shared/source-errors.ts';
import { parseAttachments } from './attachments.ts';
import { WRITTEN_TYPES } from './history.ts';
import { decodeMarkup } from './incoming.ts';
import type { SyncApi } from './sync-api.ts';

export const PAGE_SIZE = 100;

export const snowflake = z.string().regex(/^\d{1,20}$/);
const person = z.object({ id: z.string(), username: z.string().default('someone'), global_name: z.string().nullish() });

const threadSchema = z.object({
  id: snowflake,
  type: z.number(),
  parent_id: z.string().nullish(),
  owner_id: z.string().optional(),
  name: z.string().default(''),
  message_count: z.number().optional(),
  last_message_id: snowflake.nullish(),
  thread_metadata: z.object({ archive_timestamp: z.string().optional() }).optional(),
});
const threadsSchema = z.object({ threads: z.array(threadSchema), has_more: z.boolean().optional() });
export type Thread = z.output<typeof threadSchema>;

const messagesSchema = z.array(
  z.object({
    id: snowflake,
    type: z.number().default(0),
    author: person,
    application_id: z.string().nullish(),
    content: z.string().default(''),
    mentions: z.array(person).default([]),
    mention_roles: z.array(z.string()).default([]),
    embeds: z.array(z.looseObject({})).optional(),
    components: z.array(z.looseObject({})).optional(),
    referenced_message: z.object({ author: person }).nullish().catch(undefined),
    thread: threadSchema.optional().catch(undefined),
  }),
);
export type RawMessage = z.output<typeof messagesSchema>[number];

export const timeOf = (id: string) => SnowflakeUtil.timestampFrom(id);

/** A page of a channel's or thread's messages, newest first. */
export async function readPage(get: SyncApi, channel: string, before?: string, signal?: AbortSignal) {
  const query = new URLSearchParams({ limit: String(PAGE_SIZE), ...(before && { before }) });
  const page = await get(`/channels/${channel}/messages?${query}`, messagesSchema, signal);
  if (before && page.some(({ id }) => BigInt(id) >= BigInt(before))) throw unexpectedResponse('Discord');
  return page.sort((a, b) => (BigInt(a.id) < BigInt(b.id) ? 1 : -1));
}

/** A channel's active and archived threads, by id. Private ones are left out, as they have fewer readers than the channel. */
export async function listThreads(get: SyncApi, server: string, channel: string, signal?: AbortSignal) {
  const active = await get(`/guilds/${server}/threads/active`, threadsSchema, signal);
  const threads = active.threads.filter(({ parent_id }) => parent_id === channel);
  for (let before: string | undefined; ; ) {
    const query = new URLSearchParams({ limit: String(PAGE_SIZE), ...(before && { before }) });
    const page = await get(`/channels/${channel}/threads/archived/public?${query}`, threadsSchema, signal);
    threads.push(...page.threads);
    if (!page.has_more) break;
    const next = page.threads.at(-1)?.thread_metadata?.archive_timestamp;
    if (!next || next === before) throw unexpectedResponse('Discord');
    before = next;
  }
  return new Map(threads.filter(({ type }) => type !== ChannelType.PrivateThread).map((one) => [one.id, one]));
}

/** `ownIds` are those of the bot, its application and its role. A notice, such as of a pin, gives nothing. */
export function parseMessage(message: RawMessage, ownIds: string[]): ChatMessage[] {
  const { id, type, author, application_id, mentions, mention_roles, referenced_message } = message;
  if (!WRITTEN_TYPES.includes(type)) return [];
  // The schema drops files and forwards. A forward may be the bot's, an erased person's or a private channel's.
  const embedded = parseAttachments(message as unknown as APIMessage, () => '') ?? [];
  const content = [message.content, ...embedded.map(({ text }) => text)].join('\n');
  const text = decodeMarkup({ content, mentions }, ownIds, () => undefined);
  const isOwnId = (one?: string | null) => ownIds.includes(one ?? '');
  return [
    {
      id,
      user: author.id,
      at: timeOf(id),
      text,
      isOwn: [author.id, application_id].some(isOwnId),
      isForBot: [...mentions.map(({ id }) => id), ...mention_roles, referenced_message?.author.id].some(isOwnId),
      withNames: async () => ({ author: author.global_name ?? author.username, text }),
    },
  ];
}
