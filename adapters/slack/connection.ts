import { App, type Logger, LogLevel, type ReceiverEvent, SocketModeReceiver } from '@slack/bolt';
import { SECOND } from '../../src/infra/clock.ts';
import type { Log } from '../../src/infra/log.ts';
import type { Identity } from './incoming.ts';

/** Bolt acknowledges an event before its listeners run. Here they record it first, so a crash in between loses nothing. */
class RecordingApp extends App {
  override async processEvent(event: ReceiverEvent): Promise<void> {
    if (event.body.type !== 'event_callback') return super.processEvent(event);
    await super.processEvent({ ...event, ack: async () => {} });
    await event.ack();
  }
}

/** The SDK's debug lines hold message text and its information is chatter, so only its problems are logged. */
export function sdkLogger(log: Log): Logger {
  const ignore = () => {};
  const warn = (...parts: unknown[]) => log.warn(`Slack: ${parts.join(' ')}`);
  return {
    debug: ignore,
    info: ignore,
    warn,
    error: warn,
    setLevel: ignore,
    setName: ignore,
    getLevel: () => LogLevel.WARN,
  };
}

/** A Bolt app on Socket Mode, not yet started. */
export function createApp(
  options: { botToken: string; appToken: string; slackApiUrl?: string; log: Log },
  self: Identity,
) {
  const { botToken, appToken, slackApiUrl } = options;
  const logger = sdkLogger(options.log);
  // The SDK gives up reconnecting for good once these retries run out.
  const retryConfig = { forever: true, retries: 6, minTimeout: SECOND, maxTimeout: 30 * SECOND };
  const receiver = new SocketModeReceiver({
    appToken,
    logger,
    installerOptions: { clientOptions: { slackApiUrl, timeout: 10 * SECOND, retryConfig } },
  });
  const app = new RecordingApp({
    receiver,
    logger,
    convoStore: false,
    clientOptions: { slackApiUrl },
    authorize: async () => ({ botToken, botId: self.botId, botUserId: self.userId }),
  });
  return { app, socket: receiver.client };
}
