import {
  type APIApplication,
  ApplicationFlags,
  DiscordAPIError,
  PermissionFlagsBits,
  REST,
  type RESTGetAPICurrentUserGuildsResult,
  Routes,
} from 'discord.js';
import { messageOf } from '../../src/infra/errors.ts';
import type { Check } from '../shared/check.ts';
import { type DiscordOptions, restOptionsOf } from './adapter.ts';
import { inviteLink, PERMISSIONS } from './invite.ts';
import { pinnedServers } from './servers.ts';

const READS_CONTENT = ApplicationFlags.GatewayMessageContent | ApplicationFlags.GatewayMessageContentLimited;

export async function checkDiscord({ token, apiUrl, guildIds, store }: DiscordOptions): Promise<Check[]> {
  const rest = new REST(restOptionsOf(apiUrl)).setToken(token);
  try {
    const application = (await rest.get(Routes.currentApplication())) as APIApplication;
    const guilds = (await rest.get(Routes.userGuilds())) as RESTGetAPICurrentUserGuildsResult;
    const chosen = guildIds.length > 0 ? guildIds : await pinnedServers(store);
    const served = chosen.length > 0 ? chosen : guilds.map(({ id }) => id);
    const invite = `Open ${inviteLink(application.id)}`;

    const servers = [...new Set([...served, ...guilds.map(({ id }) => id)])].map((id): Check => {
      const guild = guilds.find((one) => one.id === id);
      if (!guild)
        return {
          status: 'failed',
          detail: `The bot is not in the server ${id}.`,
          fix: `${invite}, or correct DISCORD_GUILD_IDS.`,
        };
      if (!served.includes(id))
        return {
          status: 'warning',
          detail: `${guild.name} (${id}) is not served.`,
          fix: 'To serve it, list every server in DISCORD_GUILD_IDS.',
        };
      const granted = BigInt(guild.permissions);
      const missing = Object.entries(PERMISSIONS).filter(
        ([, bit]) => !(granted & ((1n << bit) | PermissionFlagsBits.Administrator)),
      );
      if (missing.length > 0)
        return {
          status: 'failed',
          detail: `In ${guild.name} it lacks ${missing.map(([name]) => name).join(', ')}.`,
          fix: invite,
        };
      return { status: 'ok', detail: `It serves ${guild.name}.` };
    });
    return [
      { status: 'ok', detail: `The token is that of ${application.name}.` },
      Number(application.flags) & READS_CONTENT
        ? { status: 'ok', detail: 'The Message Content intent is on, so it can sum up threads.' }
        : {
            status: 'off',
            detail: 'It needs no privileged intent. To let it sum up threads, turn on Message Content under Bot.',
          },
      ...(servers.length > 0
        ? servers
        : [{ status: 'failed', detail: 'The bot is in no server.', fix: invite } as const]),
    ];
  } catch (error) {
    return error instanceof DiscordAPIError && error.status === 401
      ? [
          {
            status: 'failed',
            detail: 'DISCORD_TOKEN was refused.',
            fix: 'Reset it under Bot at https://discord.com/developers/applications.',
          },
        ]
      : [
          {
            status: 'failed',
            detail: `Discord could not be reached: ${messageOf(error)}`,
            fix: 'Check the network and DISCORD_API_URL.',
          },
        ];
  }
}
