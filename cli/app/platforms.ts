import type { DiscordOptions } from '../../adapters/discord/adapter.ts';
import type { PlatformChecks } from '../../adapters/shared/check.ts';
import type { SlackOptions } from '../../adapters/slack/adapter.ts';
import type { Adapter } from '../../src/chat/types.ts';
import type { Settings } from '../../src/infra/config/schema.ts';
import type { App } from './app.ts';

type PlatformDeps = Pick<App, 'settings' | 'storage' | 'http' | 'clock' | 'log'>;

/** Which platforms are enabled. With OFFLINE, a platform needs a custom API URL as well as its token. */
export function platformsOn(settings: Settings): { slack: boolean; discord: boolean } {
  const reachable = (url?: string) => Boolean(url) || !settings.OFFLINE;
  return {
    slack: Boolean(settings.SLACK_BOT_TOKEN) && reachable(settings.SLACK_API_URL),
    discord: Boolean(settings.DISCORD_TOKEN) && reachable(settings.DISCORD_API_URL),
  };
}

/** The options of each platform that is on. */
function platformOptions({ settings, storage, http, clock, log }: PlatformDeps): {
  slack?: SlackOptions;
  discord?: DiscordOptions;
} {
  const { SLACK_BOT_TOKEN: botToken = '', SLACK_APP_TOKEN: appToken = '', DISCORD_TOKEN: token = '' } = settings;
  const slack = {
    botToken,
    appToken,
    apiUrl: settings.SLACK_API_URL,
    digestAdmins: settings.SLACK_DIGEST_ADMINS,
    allowGuests: settings.SLACK_ALLOW_GUESTS,
    hasReplicas: Boolean(settings.REDIS_URL),
    http,
    clock,
    log,
  };
  const discord = {
    token,
    apiUrl: settings.DISCORD_API_URL,
    guildIds: settings.DISCORD_GUILD_IDS,
    store: storage.store,
    http,
    clock,
    log,
  };
  const on = platformsOn(settings);
  return { slack: on.slack ? slack : undefined, discord: on.discord ? discord : undefined };
}

/** Creates the adapter of each enabled platform. The SDK of a disabled one is never loaded. */
export async function platformAdapters(deps: PlatformDeps): Promise<Adapter[]> {
  const { slack, discord } = platformOptions(deps);
  const adapters: Adapter[] = [];
  if (slack) adapters.push((await import('../../adapters/slack/adapter.ts')).createSlackAdapter(slack));
  if (discord) adapters.push((await import('../../adapters/discord/adapter.ts')).createDiscordAdapter(discord));
  return adapters;
}

export async function platformChecks(deps: PlatformDeps): Promise<Partial<Record<string, PlatformChecks>>> {
  const { slack, discord } = platformOptions(deps);
  return {
    ...(slack && { slack: (await import('../../adapters/slack/check.ts')).slackChecks(slack) }),
    ...(discord && { discord: (await import('../../adapters/discord/check.ts')).discordChecks(discord) }),
  };
}
