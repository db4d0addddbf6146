import { App, type Logger, LogLevel, type ReceiverEvent, SocketModeReceiver } from '@slack/bolt';
import { SECOND } from '../../src/infra/clock.ts';
import { currentProxy } from '../../src/infra/http/proxy.ts';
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
  const warn = (...parts: unknown[]) => log.warn({ detail: parts.join(' ') }, 'Slack SDK');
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

/** Slack's first frame counts the app's connections. Later ones are ignored: they may count this process's own last one. */
function warnOfOtherProcess(socket: SocketModeReceiver['client'], log: Log): void {
  socket.once('ws_message', (frame: unknown) => {
    if (Number(/"num_connections":\s*(\d+)/.exec(String(frame))?.[1]) > 1)
      log.warn(
        'Another process is connected with these Slack tokens, so each gets only some of the messages. Stop the other, or give both the same REDIS_URL.',
      );
  });
}

/** A Bolt app on Socket Mode, not yet started. */
export function createApp(
  options: { botToken: string; appToken: string; apiUrl?: string; hasReplicas?: boolean; log: Log },
  self: Identity,
) {
  const { botToken, appToken, apiUrl } = options;
  const slackApiUrl = apiUrl && `${apiUrl}/`;
  const logger = sdkLogger(options.log);
  // The SDK gives up reconnecting for good once these retries run out.
  const retryConfig = { forever: true, retries: 6, minTimeout: SECOND, maxTimeout: 30 * SECOND };
  const receiver = new SocketModeReceiver({
    appToken,
    logger,
    // The socket ignores the global dispatcher.
    dispatcher: currentProxy()?.dispatcher,
    installerOptions: { clientOptions: { slackApiUrl, timeout: 10 * SECOND, retryConfig } },
  });
  if (!options.hasReplicas) warnOfOtherProcess(receiver.client, options.log);
  const app = new RecordingApp({
    receiver,
    logger,
    convoStore: false,
    clientOptions: { slackApiUrl },
    authorize: async () => ({ botToken, botId: self.botId, botUserId: self.userId }),
  });
  return { app, socket: receiver.client };
}
