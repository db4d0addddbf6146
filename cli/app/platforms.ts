import type { DiscordOptions } from '../../adapters/discord/adapter.ts';
import type { PlatformChecks } from '../../adapters/shared/check.ts';
import type { SlackOptions } from '../../adapters/slack/adapter.ts';
import type { Adapter } from '../../src/chat/types.ts';
import type { Settings } from '../../src/infra/config/schema.ts';
import type { App } from './app.ts';

/** Tokens do not count while OFFLINE keeps their platform's own address out of reach. */
export function platformsOn(settings: Settings): { slack: boolean; discord: boolean } {
  const reachable = (url?: string) => Boolean(url) || !settings.OFFLINE;
  return {
    slack: Boolean(settings.SLACK_BOT_TOKEN) && reachable(settings.SLACK_API_URL),
    discord: Boolean(settings.DISCORD_TOKEN) && reachable(settings.DISCORD_API_URL),
  };
}

/** The options of each platform that is on. */
function platformOptions({ settings, storage, http, clock, log }: App): {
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
    clock,
    log,
  };
  const on = platformsOn(settings);
  return { slack: on.slack ? slack : undefined, discord: on.discord ? discord : undefined };
}

/** The SDK of a platform that is off is never loaded. */
export async function platformAdapters(app: App): Promise<Adapter[]> {
  const { slack, discord } = platformOptions(app);
  const adapters: Adapter[] = [];
  if (slack) adapters.push((await import('../../adapters/slack/adapter.ts')).createSlackAdapter(slack));
  if (discord) adapters.push((await import('../../adapters/discord/adapter.ts')).createDiscordAdapter(discord));
  return adapters;
}

export async function platformChecks(app: App): Promise<Partial<Record<string, PlatformChecks>>> {
  const { slack, discord } = platformOptions(app);
  return {
    ...(slack && { slack: (await import('../../adapters/slack/check.ts')).slackChecks(slack) }),
    ...(discord && { discord: (await import('../../adapters/discord/check.ts')).discordChecks(discord) }),
  };
}
