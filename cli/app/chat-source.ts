import { chatConnector } from '../../src/connectors/chat/connector.ts';
import type { ChannelReader } from '../../src/connectors/chat/reader.ts';
import type { ConnectorDeps } from '../../src/connectors/shared/deps.ts';
import type { SourceConfig } from '../../src/infra/config/file-schema.ts';
import type { Settings } from '../../src/infra/config/schema.ts';
import type { Store } from '../../src/infra/storage/store/store.ts';
import { type SourceConnector, SourceError } from '../../src/knowledge/connector.ts';
import { platformsOn } from './platforms.ts';

type ChatSourceDeps = ConnectorDeps & { settings: Settings; store: Store };

function platformOff(name: string, setting: string, token?: string): SourceError {
  return token
    ? new SourceError(`${name} is not contacted while OFFLINE is set.`, { code: 'settings', remedy: 'Unset OFFLINE.' })
    : new SourceError(`${setting} is not set.`, { code: 'settings', remedy: `Run "newsdesk init" to set up ${name}.` });
}

/** Only the SDK of the channel's platform is loaded. */
async function openReader(address: string, { settings, http, clock, log }: ChatSourceDeps): Promise<ChannelReader> {
  const [platform, channel = ''] = address.split(':');
  const { SLACK_BOT_TOKEN: botToken = '', DISCORD_TOKEN: token = '' } = settings;
  if (platform === 'slack') {
    if (!platformsOn(settings).slack) throw platformOff('Slack', 'SLACK_BOT_TOKEN', botToken);
    const { slackChannelReader } = await import('../../adapters/slack/channel-reader.ts');
    return slackChannelReader(channel, { botToken, apiUrl: settings.SLACK_API_URL, http, clock, log });
  }
  if (!platformsOn(settings).discord) throw platformOff('Discord', 'DISCORD_TOKEN', token);
  const { discordChannelReader } = await import('../../adapters/discord/channel-reader.ts');
  return discordChannelReader(channel, { token, apiUrl: settings.DISCORD_API_URL, http, clock, log });
}

export async function openChatSource(
  { channel }: SourceConfig<'chat'>,
  deps: ChatSourceDeps,
): Promise<SourceConnector> {
  return chatConnector(channel, await openReader(channel, deps), deps.store);
}
