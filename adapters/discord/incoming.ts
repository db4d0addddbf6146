import {
  type APIChatInputApplicationCommandInteraction,
  type APIMessage,
  ChannelType,
  type Client,
  type GatewayMessageCreateDispatchData,
  MessageType,
} from 'discord.js';
import type { Message } from '../../src/chat/types.ts';
import { commandText } from './commands.ts';

const THREADS = [ChannelType.PublicThread, ChannelType.PrivateThread, ChannelType.AnnouncementThread];

/** What a person typed, without mentions of `own` ids and with other mentions spelt out. */
export function textOf(
  { content, mentions }: Pick<APIMessage, 'content' | 'mentions'>,
  own: string[],
  client: Client,
): string {
  const spelt = (content ?? '').replace(/<(@[!&]?|#)(\d+)>/g, (_, kind: string, id: string) => {
    if (own.includes(id)) return '';
    const channel = kind === '#' ? client.channels.cache.get(id) : undefined;
    if (kind === '#') return `#${channel && 'name' in channel ? channel.name : 'channel'}`;
    const user = mentions?.find((mentioned) => mentioned.id === id);
    return `@${user?.global_name ?? user?.username ?? 'someone'}`;
  });
  return spelt
    .replace(/<a?(:\w+:)\d+>/g, '$1')
    .replace(/<(https?:\S+)>/g, '$1')
    .replace(/^[\s,:]+/, '')
    .trim();
}

/** The message, if it is a person's and is meant for the bot. */
export async function messageOfEvent(
  event: GatewayMessageCreateDispatchData,
  client: Client,
): Promise<Message | undefined> {
  const { id, author, guild_id, channel_id, type } = event;
  const self = client.user?.id;
  if (
    !self ||
    !author ||
    author.bot ||
    event.webhook_id ||
    (type !== MessageType.Default && type !== MessageType.Reply)
  )
    return undefined;

  // The mention picker often inserts the bot's managed role in place of the bot.
  const roles = client.guilds.cache.get(guild_id ?? '')?.roles.cache;
  const ownRoles = (event.mention_roles ?? []).filter((role) => roles?.get(role)?.tags?.botId === self);
  const mentioned = event.mentions?.some((user) => user.id === self);
  if (guild_id && !mentioned && ownRoles.length === 0) return undefined;

  const channel = guild_id ? await client.channels.fetch(channel_id).catch(() => null) : null;
  const parent = channel?.isThread() ? channel.parentId : null;
  return {
    platform: 'discord',
    workspace: guild_id ?? '',
    channel: parent ?? channel_id,
    id,
    // A thread opened on a message takes the message's id.
    thread: guild_id && !parent ? id : channel_id,
    replyTo: event.message_reference?.message_id,
    user: author.id,
    text: textOf(event, [self, ...ownRoles], client),
    direct: !guild_id,
    route: { channel: channel_id, ...(!event.content && ownRoles.length > 0 && { unreadable: 'role' }) },
  };
}

export function messageOfCommand(interaction: APIChatInputApplicationCommandInteraction): Message {
  const { id, guild_id, channel, member, user, data, application_id, token } = interaction;
  const parent = THREADS.includes(channel.type) && 'parent_id' in channel ? channel.parent_id : undefined;
  return {
    platform: 'discord',
    workspace: guild_id ?? '',
    channel: parent ?? channel.id,
    id,
    thread: parent || !guild_id ? channel.id : null,
    user: (member?.user ?? user)?.id ?? '',
    text: `/${commandText(data)}`,
    direct: !guild_id,
    route: { channel: channel.id, application: application_id, token },
  };
}
