import { ChannelType, type Client, PermissionFlagsBits, type PermissionsBitField } from 'discord.js';

export const FORUMS = [ChannelType.GuildForum, ChannelType.GuildMedia];

const NEEDED_TO_POST = [
  PermissionFlagsBits.ViewChannel,
  PermissionFlagsBits.SendMessages,
  PermissionFlagsBits.EmbedLinks,
];

/** A server's channel or thread, from the gateway's cache. */
export function serverChannel(client: Client | undefined, id: string) {
  const channel = client?.channels.cache.get(id);
  return channel && !channel.isDMBased() ? channel : undefined;
}

/** Drops the placeholder name that the gateway gives to every channel that the bot may not view. */
export const visibleName = (name?: string) => (name === '___hidden___' ? undefined : name);

/** A channel's name, if both `user` and @everyone may view it, since others read the reply and the thread title. */
export function nameSeenBy(client: Client, id: string, user: string): string | undefined {
  const channel = serverChannel(client, id);
  // The @everyone role has the server's id.
  const mayView = [user, channel?.guildId ?? ''].every((viewer) =>
    channel?.permissionsFor(viewer)?.has(PermissionFlagsBits.ViewChannel),
  );
  return mayView && channel?.type !== ChannelType.PrivateThread ? visibleName(channel?.name) : undefined;
}

/** Whether a channel or thread is closed to @everyone, to a role or to a member. Undefined if that is not known. */
export function isPrivate(client: Client | undefined, id: string): boolean | undefined {
  const place = serverChannel(client, id);
  if (place?.type === ChannelType.PrivateThread) return true;
  const channel = place?.isThread() ? place.parent : place;
  const everyone = channel?.permissionsFor(channel.guildId);
  if (!channel || !('permissionOverwrites' in channel) || !everyone) return undefined;
  return (
    !visibleName(channel.name) ||
    !everyone.has(PermissionFlagsBits.ViewChannel) ||
    channel.permissionOverwrites.cache.some(({ deny }) => deny.has(PermissionFlagsBits.ViewChannel, false))
  );
}

/** The URL that opens a message. In a thread, `channel` is the thread. */
export const messageUrl = (server: string, channel: string, message?: string) =>
  `https://discord.com/channels/${server || '@me'}/${channel}${message ? `/${message}` : ''}`;

/** A message that names the permissions which the bot lacks for posting digests, if it lacks any. */
export function missingToPost(permissions: Readonly<PermissionsBitField>): string | undefined {
  const missing = permissions.missing(NEEDED_TO_POST);
  return missing.length > 0
    ? `Give me ${missing.join(' and ').replace(/(?<=[a-z])(?=[A-Z])/g, ' ')} in this channel.`
    : undefined;
}
