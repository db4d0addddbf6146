import { App, type Logger, LogLevel, type ReceiverEvent, SocketModeReceiver } from '@slack/bolt';
import { SECOND } from '../../src/infra/clock.ts';
import { currentProxy } from '../../src/infra/http/proxy.ts';
import type { Log } from '../../src/infra/log.ts';
import type { Identity } from './incoming.ts';
import { slackFetch } from './transport.ts';

/** A Bolt app that acknowledges an event after its listeners have stored it, not before, so a crash loses nothing. */
class RecordingApp extends App {
  override async processEvent(event: ReceiverEvent): Promise<void> {
    if (event.body.type !== 'event_callback') return super.processEvent(event);
    await super.processEvent({ ...event, ack: async () => {} });
    await event.ack();
  }
}

/** A logger for the SDK that keeps warnings and errors. Its debug lines hold message text, and its info is noise. */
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

/** Warns if the first frame counts several connections. Later frames may count this process's own previous one. */
function warnOfOtherProcess(socket: SocketModeReceiver['client'], log: Log): void {
  socket.once('ws_message', (frame: unknown) => {
    if (Number(/"num_connections":\s*(\d+)/.exec(String(frame))?.[1]) > 1)
      log.warn(
        'Another process is connected with these Slack tokens, so each gets only some of the messages. Stop the other, or give both the same REDIS_URL.',
      );
  });
}

type ConnectionOptions = { botToken: string; appToken: string; apiUrl?: string; hasReplicas?: boolean; log: Log };

/** A Bolt app on Socket Mode, not yet started. */
export function createApp({ botToken, appToken, apiUrl, hasReplicas, log }: ConnectionOptions, self: Identity) {
  const slackApiUrl = apiUrl && `${apiUrl}/`;
  const logger = sdkLogger(log);
  // The SDK gives up reconnecting for good once these retries run out.
  const retryConfig = { forever: true, retries: 6, minTimeout: SECOND, maxTimeout: 30 * SECOND };
  const receiver = new SocketModeReceiver({
    appToken,
    logger,
    // The socket ignores the global dispatcher.
    dispatcher: currentProxy()?.dispatcher,
    installerOptions: { clientOptions: { slackApiUrl, fetch: slackFetch, timeout: 10 * SECOND, retryConfig } },
  });
  if (!hasReplicas) warnOfOtherProcess(receiver.client, log);
  const app = new RecordingApp({
    receiver,
    logger,
    convoStore: false,
    clientOptions: { slackApiUrl },
    authorize: async () => ({ botToken, botId: self.botId, botUserId: self.userId }),
  });
  return { app, socket: receiver.client };
}
