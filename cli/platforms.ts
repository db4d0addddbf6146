import type { Adapter } from '../src/chat/types.ts';
import type { Settings } from '../src/infra/settings/schema.ts';
import type { App } from './app.ts';

/** Tokens do not count while OFFLINE keeps their platform's own address out of reach. */
export function platformsOn(settings: Settings): { slack: boolean; discord: boolean } {
  const reachable = (url?: string) => Boolean(url) || !settings.OFFLINE;
  return {
    slack: Boolean(settings.SLACK_BOT_TOKEN) && reachable(settings.SLACK_API_URL),
    discord: Boolean(settings.DISCORD_TOKEN) && reachable(settings.DISCORD_API_URL),
  };
}

/** An adapter for each platform that is on. The SDK of one that is off is never loaded. */
export async function platformAdapters({ settings, storage, http, clock, log }: App): Promise<Adapter[]> {
  const { SLACK_BOT_TOKEN: botToken = '', SLACK_APP_TOKEN: appToken = '', DISCORD_TOKEN: token = '' } = settings;
  const on = platformsOn(settings);
  const adapters: Adapter[] = [];
  if (on.slack) {
    const { createSlackAdapter } = await import('../adapters/slack/adapter.ts');
    adapters.push(
      createSlackAdapter({
        botToken,
        appToken,
        apiUrl: settings.SLACK_API_URL,
        digestAdmins: settings.SLACK_DIGEST_ADMINS,
        http,
        clock,
        log,
      }),
    );
  }
  if (on.discord) {
    const { createDiscordAdapter } = await import('../adapters/discord/adapter.ts');
    adapters.push(
      createDiscordAdapter({
        token,
        apiUrl: settings.DISCORD_API_URL,
        guildIds: settings.DISCORD_GUILD_IDS,
        store: storage.store,
        clock,
        log,
      }),
    );
  }
  return adapters;
}
