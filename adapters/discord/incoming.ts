import {
  type APIChatInputApplicationCommandInteraction,
  type APIInteraction,
  type APIMessage,
  ChannelType,
  type Client,
  GatewayIntentBits,
  type GatewayMessageCreateDispatchData,
  MessageType,
  PermissionFlagsBits,
  PermissionsBitField,
} from 'discord.js';
import { mayListChannel } from '../../src/access/channels.ts';
import type { CommandSpec } from '../../src/chat/catalogue.ts';
import type { Message, Place } from '../../src/chat/types.ts';
import { parseAttachments } from './attachments.ts';
import { nameSeenBy } from './channels.ts';
import { commandText } from './commands.ts';

const THREADS = [ChannelType.PublicThread, ChannelType.PrivateThread, ChannelType.AnnouncementThread];

const unlessManager = (permissions?: Readonly<PermissionsBitField> | null) =>
  permissions?.has(PermissionFlagsBits.ManageChannels)
    ? undefined
    : 'Changing digests needs the Manage Channels permission.';

const markPrivateThread = (channel?: { type: ChannelType } | null): Message['route'] =>
  channel?.type === ChannelType.PrivateThread ? { isPrivateThread: 'yes' } : {};

/** A message as plain text: mentions of `ownIds` are removed, and others become the names that `asker` would see. */
export const toPlainText = (
  message: Pick<APIMessage, 'content' | 'mentions'>,
  ownIds: string[],
  client: Client,
  asker: string,
) => decodeMarkup(message, ownIds, (id) => nameSeenBy(client, id, asker));

/** Replaces mentions, custom emoji and bracketed links by their text, and removes mentions of `ownIds`. */
export function decodeMarkup(
  {
    content,
    mentions,
  }: { content?: string; mentions?: { id: string; username: string; global_name?: string | null }[] },
  ownIds: string[],
  nameChannel: (id: string) => string | undefined,
): string {
  const withNames = (content ?? '').replace(/<(@[!&]?|#)(\d+)>/g, (_, kind: string, id: string) => {
    if (ownIds.includes(id)) return '';
    if (kind === '#') return `#${nameChannel(id) ?? 'channel'}`;
    const user = mentions?.find((mentioned) => mentioned.id === id);
    return `@${user?.global_name ?? user?.username ?? 'someone'}`;
  });
  return withNames
    .replace(/<a?(:\w+:)\d+>/g, '$1')
    .replace(/<(https?:\S+)>/g, '$1')
    .replace(/^[\s,:]+/, '')
    .trim();
}

export const mentionsOthers = (
  { mentions = [], mention_roles = [], mention_everyone }: Partial<APIMessage>,
  self: string,
) => Boolean(mention_everyone) || mention_roles.length > 0 || mentions.some(({ id }) => id !== self);

/** Parses a gateway event. Undefined unless a user wrote the message, and it may be meant for the bot. */
export async function parseEvent(
  event: GatewayMessageCreateDispatchData,
  client: Client,
  helpChannels: string[] = [],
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
  const isUnaddressed = guild_id && !mentioned && ownRoles.length === 0;
  const hasContent = client.options.intents.has(GatewayIntentBits.MessageContent);
  // A reply to a message is addressed to its author. A forum post's first message has the id of the post.
  const isHeard =
    client.channels.cache.get(channel_id)?.isThread() ||
    (type === MessageType.Default && mayListChannel(helpChannels, channel_id)) ||
    (id === channel_id && helpChannels.length > 0);
  if (isUnaddressed && !(isHeard && hasContent && !event.edited_timestamp && !mentionsOthers(event, self)))
    return undefined;

  const channel = guild_id ? await client.channels.fetch(channel_id).catch(() => null) : null;
  const parent = channel?.isThread() ? channel.parentId : null;
  const isBlanked = guild_id && !event.content && !hasContent;
  return {
    platform: 'discord',
    workspace: guild_id ?? '',
    channel: parent ?? channel_id,
    id,
    // A thread opened on a message takes the message's id.
    thread: guild_id && !parent ? id : channel_id,
    replyTo: event.message_snapshots?.length ? undefined : event.message_reference?.message_id,
    user: author.id,
    text: toPlainText(event, [self, ...ownRoles], client, author.id),
    attachments: parseAttachments(event, (forwarded) => toPlainText(forwarded, [], client, author.id)),
    direct: !guild_id,
    ...(isUnaddressed && { isUnaddressed: true }),
    ...(id === channel_id && channel?.isThread() && { title: channel.name }),
    mayNotManage:
      guild_id && unlessManager(channel && !channel.isDMBased() ? channel.permissionsFor(author.id) : undefined),
    route: { channel: channel_id, ...(isBlanked && { unreadable: 'yes' }), ...markPrivateThread(channel) },
  };
}

/** Who interacted, and in which channel. A thread counts as its parent. */
export function parseOrigin({ guild_id, channel, channel_id, member, user }: APIInteraction): Place & { user: string } {
  const parent = channel && THREADS.includes(channel.type) && 'parent_id' in channel ? channel.parent_id : undefined;
  return {
    platform: 'discord',
    workspace: guild_id ?? '',
    channel: parent ?? channel?.id ?? channel_id ?? '',
    user: (member?.user ?? user)?.id ?? '',
  };
}

export function parseSlashCommand(
  interaction: APIChatInputApplicationCommandInteraction,
  commands: CommandSpec[],
): Message {
  const { id, guild_id, member, data, application_id, token } = interaction;
  const origin = parseOrigin(interaction);
  const channel = interaction.channel?.id ?? origin.channel;
  // Commands work in a channel that is hidden from the bot, whose name it then learns only from the interaction.
  const channelName = channel === origin.channel && interaction.channel?.name;
  return {
    ...origin,
    id,
    thread: channel !== origin.channel || !guild_id ? channel : null,
    text: `/${commandText(data, commands)}`,
    direct: !guild_id,
    mayNotManage: guild_id && unlessManager(new PermissionsBitField(BigInt(member?.permissions ?? 0))),
    route: {
      channel,
      application: application_id,
      token,
      ...(channelName && { channelName }),
      ...markPrivateThread(interaction.channel),
    },
  };
}
