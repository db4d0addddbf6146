import { webApi } from '@slack/bolt';
import type { Adapter, Message, Reply, Sent, Turn } from '../../src/chat/types.ts';
import { type Clock, SECOND } from '../../src/infra/clock.ts';
import { messageOf, NewsdeskError, SettingsError } from '../../src/infra/errors.ts';
import type { Http } from '../../src/infra/http.ts';
import type { Log } from '../../src/infra/log.ts';
import { slackPosts } from './blocks.ts';
import { createApp, sdkLogger } from './connection.ts';
import { createDirectory } from './directory.ts';
import { deliveryError, slackErrorOf } from './errors.ts';
import { type Identity, messageOfCommand, messageOfEvent } from './incoming.ts';
import { createOutbox } from './outbox.ts';

export interface SlackOptions {
  botToken: string;
  appToken: string;
  apiUrl?: string;
  http: Http;
  clock: Clock;
  log: Log;
}

export function createSlackAdapter({ apiUrl, http, clock, ...options }: SlackOptions): Adapter {
  const slackApiUrl = apiUrl && `${apiUrl}/`;
  const client = new webApi.WebClient(options.botToken, {
    slackApiUrl,
    logger: sdkLogger(options.log),
    timeout: 10 * SECOND,
    retryConfig: { retries: 2 },
  });
  const outbox = createOutbox(client, http);
  const directory = createDirectory(client, clock);
  let connection: ReturnType<typeof createApp> | undefined;

  async function identify(): Promise<Identity> {
    const { user_id = '', bot_id = '', team_id = '' } = await client.auth.test().catch(refusal('SLACK_BOT_TOKEN'));
    return { userId: user_id, botId: bot_id, teamId: team_id };
  }

  async function deliver(channel: string, thread: string | undefined, reply: Reply): Promise<Sent> {
    const sent = await outbox.send(channel, thread, slackPosts(reply, clock.now())).catch((error) => {
      throw deliveryError(error);
    });
    return { anchors: thread ? [] : sent };
  }

  function commandTurn({ channel }: Message, url: string): Turn {
    return {
      async finish(reply) {
        const sent = await deliver(channel, undefined, reply).catch(async () => {
          await outbox.sendByUrl(url, slackPosts(reply, clock.now()));
          return { anchors: [] };
        });
        if (sent.anchors.length > 0) outbox.withdrawAcknowledgement(url).catch(() => {});
        return sent;
      },
    };
  }

  function threadTurn({ channel, id, thread }: Message): Turn {
    const reaction = { channel, timestamp: id, name: 'eyes' };
    const shown = client.reactions.add(reaction);
    shown.catch(() => {});
    return {
      async finish(reply) {
        const sent = await deliver(channel, thread ?? id, reply);
        shown.then(() => client.reactions.remove(reaction)).catch(() => {});
        return sent;
      },
    };
  }

  return {
    platform: 'slack',

    async start(receive) {
      const self = await identify();
      connection = createApp({ ...options, slackApiUrl }, self);
      const { app } = connection;
      app.event(/^(app_mention|message)$/, async ({ event }) => {
        const message = messageOfEvent(event, self);
        if (message) await receive(message);
      });
      app.command(/./, async ({ command, ack }) => {
        await Promise.all([ack('Working on it…'), receive(messageOfCommand(command, self))]);
      });
      await app.start().catch(refusal('SLACK_APP_TOKEN'));
    },

    begin: (message) =>
      message.route?.responseUrl ? commandTurn(message, message.route.responseUrl) : threadTurn(message),
    describe: async ({ channel }) => ({ name: (await directory.channel(channel))?.name }),
    post: ({ channel }, reply) => deliver(channel, undefined, reply),
    stop: async () => void (await connection?.app.stop()),
  };
}

const refusal = (setting: string) => (error: unknown) => {
  const code = slackErrorOf(error);
  if (!code || !/auth|token|inactive|scope/.test(code))
    throw new NewsdeskError(`Slack could not be reached: ${messageOf(error)}`);
  throw new SettingsError(`Slack refused ${setting} (${code}). Copy it again from https://api.slack.com/apps.`);
};
