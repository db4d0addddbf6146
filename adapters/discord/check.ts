import {
  type APIApplication,
  type APIChannel,
  type APIGuildMember,
  type APIUser,
  ChannelType,
  DiscordAPIError,
  PermissionFlagsBits,
  REST,
  type RESTAPIPartialCurrentUserGuild,
  Routes,
} from 'discord.js';
import { errorMessage } from '../../src/errors.ts';
import { type Check, failed, off, ok, type PlatformChecks, warning } from '../shared/check.ts';
import type { DiscordOptions } from './adapter.ts';
import { FORUMS, missingToPost } from './channels.ts';
import { checkGatewayReachable, hasMessageContent, restOptions } from './connection.ts';
import { deliveryError, FORUM_TAKES_NO_MESSAGES, isRefusal } from './errors.ts';
import { inviteLink, PERMISSIONS } from './invite.ts';
import { applyOverwrites } from './permissions.ts';
import { pinnedServers } from './servers.ts';
import { testPost } from './test-post.ts';

type Guild = RESTAPIPartialCurrentUserGuild;

function checkServer(id: string, guild: Guild | undefined, isAllowed: boolean, invite: string): Check {
  if (!guild) return failed(`The bot is not in the server ${id}.`, `${invite}, or correct DISCORD_GUILD_IDS.`);
  if (!isAllowed)
    return warning(`${guild.name} (${id}) is not served.`, 'To serve it, list every server in DISCORD_GUILD_IDS.');
  const granted = BigInt(guild.permissions);
  const missing = Object.entries(PERMISSIONS).filter(
    ([, bit]) => !(granted & ((1n << bit) | PermissionFlagsBits.Administrator)),
  );
  return missing.length > 0
    ? failed(`In ${guild.name} it lacks ${missing.map(([name]) => name).join(', ')}.`, invite)
    : ok(`It serves ${guild.name}.`);
}

export function discordChecks(options: DiscordOptions): PlatformChecks {
  const { token, apiUrl, guildIds, store } = options;
  const rest = new REST(restOptions(apiUrl)).setToken(token);
  const get = <T>(route: `/${string}`) => rest.get(route) as Promise<T>;
  const listGuilds = () => get<Guild[]>(Routes.userGuilds());

  async function allowedServerIds(guilds: Guild[]): Promise<string[]> {
    const chosen = guildIds.length > 0 ? guildIds : await pinnedServers(store);
    return chosen.length > 0 ? chosen : guilds.map(({ id }) => id);
  }

  async function setUp(): Promise<Check[]> {
    const application = await get<APIApplication>(Routes.currentApplication());
    const guilds = await listGuilds();
    const allowed = await allowedServerIds(guilds);
    await checkGatewayReachable(rest);
    const invite = `Open ${inviteLink(application.id)}`;
    const servers = [...new Set([...allowed, ...guilds.map(({ id }) => id)])].map((id) =>
      checkServer(
        id,
        guilds.find((guild) => guild.id === id),
        allowed.includes(id),
        invite,
      ),
    );
    const endpoint = failed(
      'The application has an Interactions Endpoint URL, so no command or button reaches the bot.',
      'Clear that field under General Information at https://discord.com/developers/applications.',
    );
    return [
      ok(`The token is that of ${application.name}.`),
      ...(application.interactions_endpoint_url ? [endpoint] : []),
      hasMessageContent(application)
        ? ok('Message Content is on, so it can sum up threads and read mentions of its role.')
        : off('It needs no privileged intent. To let it sum up threads, turn on Message Content under Bot.'),
      ...(servers.length > 0 ? servers : [failed('The bot is in no server.', invite)]),
    ];
  }

  return {
    setUp: () =>
      setUp().catch((error) => [
        error instanceof DiscordAPIError && error.status === 401
          ? failed('DISCORD_TOKEN was refused.', 'Reset it under Bot at https://discord.com/developers/applications.')
          : failed(
              `Discord could not be reached: ${errorMessage(error)}`,
              'Check the network, HTTPS_PROXY and DISCORD_API_URL.',
            ),
      ]),

    checkHearing: async () =>
      hasMessageContent(await get<APIApplication>(Routes.currentApplication()))
        ? undefined
        : failed(
            'A help channel needs the Message Content intent, and it is off.',
            'Turn on Message Content under Bot at https://discord.com/developers/applications, and restart.',
          ),

    async channels() {
      const lists = await Promise.all(
        (await listGuilds()).map(({ id }) => get<APIChannel[]>(Routes.guildChannels(id))),
      );
      return lists.flat().map(({ id, name }) => ({ id, name: name ?? '' }));
    },

    async postingProblem(id) {
      try {
        const channel = await get<APIChannel>(Routes.channel(id));
        if (FORUMS.includes(channel.type)) return FORUM_TAKES_NO_MESSAGES;
        if (channel.type === ChannelType.GuildCategory) return 'That is a category. Name a channel in it.';
        if (!('guild_id' in channel)) return undefined;
        const guilds = await listGuilds();
        const guild = guilds.find(({ id }) => id === channel.guild_id);
        if (!guild || !(await allowedServerIds(guilds)).includes(guild.id))
          return 'Add its server to DISCORD_GUILD_IDS.';
        if (!('permission_overwrites' in channel)) return undefined;
        const self = await get<APIUser>(Routes.user());
        const member = await get<APIGuildMember>(Routes.guildMember(guild.id, self.id));
        return missingToPost(
          applyOverwrites(
            BigInt(guild.permissions),
            guild.id,
            { id: self.id, roles: member.roles },
            channel.permission_overwrites ?? [],
          ),
        );
      } catch (error) {
        if (isRefusal(error)) return deliveryError(error).message;
        throw error;
      }
    },

    testPost: (channel) => testPost(channel, options),
  };
}
