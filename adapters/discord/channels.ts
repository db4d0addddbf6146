import { ChannelType, type Client, PermissionFlagsBits, type PermissionsBitField } from 'discord.js';

export const FORUMS = [ChannelType.GuildForum, ChannelType.GuildMedia];

const NEEDED_TO_POST = [
  PermissionFlagsBits.ViewChannel,
  PermissionFlagsBits.SendMessages,
  PermissionFlagsBits.EmbedLinks,
];

/** A server's channel or thread, as the gateway has told of it. */
export function serverChannel(client: Client | undefined, id: string) {
  const channel = client?.channels.cache.get(id);
  return channel && !channel.isDMBased() ? channel : undefined;
}

/** The gateway gives one made-up name to every channel that the bot may not view. */
export const visibleName = (name?: string) => (name === '___hidden___' ? undefined : name);

/** A channel's name, if both `user` and the server at large may view it, since others read the reply and its title. */
export function nameSeenBy(client: Client, id: string, user: string): string | undefined {
  const channel = serverChannel(client, id);
  // The role of everyone has the server's id.
  const mayView = [user, channel?.guildId ?? ''].every((viewer) =>
    channel?.permissionsFor(viewer)?.has(PermissionFlagsBits.ViewChannel),
  );
  return mayView && channel?.type !== ChannelType.PrivateThread ? visibleName(channel?.name) : undefined;
}

/** What to grant so that the bot can post digests, if anything is missing. */
export function missingToPost(permissions: Readonly<PermissionsBitField>): string | undefined {
  const missing = permissions.missing(NEEDED_TO_POST);
  return missing.length > 0
    ? `Give me ${missing.join(' and ').replace(/(?<=[a-z])(?=[A-Z])/g, ' ')} in this channel.`
    : undefined;
}
