import { type BlockButtonAction, webApi } from '@slack/bolt';
import type { Adapter, Inbox, Message } from '../../src/chat/types.ts';
import { type Clock, SECOND } from '../../src/infra/clock.ts';
import { messageOf, NewsdeskError, SettingsError } from '../../src/infra/errors.ts';
import type { Http } from '../../src/infra/http.ts';
import type { Log } from '../../src/infra/log.ts';
import { slackPosts } from './blocks.ts';
import { createApp, sdkLogger } from './connection.ts';
import { createDirectory } from './directory.ts';
import { deliveryError, slackErrorOf } from './errors.ts';
import { readThread } from './history.ts';
import { type Identity, messageOfCommand, messageOfEvent } from './incoming.ts';
import { createOutbox } from './outbox.ts';
import { createTurn, oldestOf } from './turn.ts';

export interface SlackOptions {
  botToken: string;
  appToken: string;
  apiUrl?: string;
  /** The ids of those who may change a channel's digests. When empty, anyone may. */
  digestAdmins?: string[];
  http: Http;
  clock: Clock;
  log: Log;
}

const fail = (error: unknown) => Promise.reject(deliveryError(error));

export function createSlackAdapter({ apiUrl, digestAdmins = [], http, clock, ...options }: SlackOptions): Adapter {
  const slackApiUrl = apiUrl && `${apiUrl}/`;
  // The SDK's own retries could post twice. The bot retries, and reads back first.
  const client = new webApi.WebClient(options.botToken, {
    slackApiUrl,
    logger: sdkLogger(options.log),
    timeout: 10 * SECOND,
    retryConfig: { retries: 0 },
    rejectRateLimitedCalls: true,
  });
  const outbox = createOutbox(client, http);
  const directory = createDirectory(client, clock);
  let self: Identity = { userId: '', botId: '', teamId: '' };
  let connection: ReturnType<typeof createApp> | undefined;

  function listen({ app }: ReturnType<typeof createApp>, inbox: Inbox): void {
    /** Another workspace of the same organisation is not outside it. */
    const isOutsider = async ({ route, user }: Message) =>
      route?.team !== self.teamId &&
      (!self.enterpriseId || (await directory.user(user))?.enterprise_user?.enterprise_id !== self.enterpriseId);
    const receive = async (given: Message) => {
      const message = (await isOutsider(given))
        ? { ...given, hasOutsiders: true, mayNotManage: 'People of other organisations may not change digests.' }
        : given;
      const may = message.direct || digestAdmins.length === 0 || digestAdmins.includes(message.user);
      return inbox.receive(
        may ? message : { ...message, mayNotManage: 'Only the people whom the operator has named may change digests.' },
      );
    };
    app.event(/^(app_mention|message)$/, async ({ event, body }) => {
      const message = messageOfEvent(event, self, body.is_ext_shared_channel);
      if (message) await receive(message);
    });
    app.command(/./, async ({ command, ack }) => {
      await receive(messageOfCommand(command, self));
      await ack('Working on it…');
    });
    app.action<BlockButtonAction>(/./, async ({ body, action, ack }) => {
      await ack();
      const place = { platform: 'slack', workspace: self.teamId, channel: body.channel?.id ?? '' };
      const reply = await inbox.press({ ...place, user: body.user.id, action: action.action_id });
      await outbox.sendByUrl(body.response_url, slackPosts(reply, clock.now()), 'ephemeral', {
        thread_ts: body.message?.thread_ts,
      });
    });
    app.error(async (error) => options.log.warn(`Slack: an event could not be handled: ${error.message}`));
  }

  return {
    platform: 'slack',

    async start(inbox) {
      const {
        user_id = '',
        bot_id = '',
        team_id = '',
        enterprise_id,
      } = await client.auth.test().catch(refusal('SLACK_BOT_TOKEN'));
      self = { userId: user_id, botId: bot_id, teamId: team_id, enterpriseId: enterprise_id };
      connection = createApp({ ...options, slackApiUrl }, self);
      listen(connection, inbox);
      await connection.app.start().catch(refusal('SLACK_APP_TOKEN'));
    },

    begin: (message) => createTurn(message, client, outbox, self.botId),

    async post({ channel }, { reply, key, at }, already) {
      const parts = { sent: [...(already?.anchors ?? [])] };
      await outbox.send({ channel }, slackPosts(reply, at), key, parts).catch(fail);
      return { anchors: parts.sent };
    },

    find: async ({ channel }, post) => ({
      anchors: (await outbox.find({ channel }, post.key, oldestOf(post), self.botId).catch(fail))?.sent ?? [],
    }),

    async describe({ channel: id }) {
      const channel = await directory.channel(id);
      const isDirect = id.startsWith('D');
      // A command may come from a conversation between two people, of whom Slack says nothing.
      const isShared = channel && Boolean(channel.is_ext_shared || channel.is_pending_ext_shared);
      return { name: channel?.name, workspace: self.teamId, isShared, isDirect, isGroupChat: channel?.is_mpim };
    },

    isConnected: () => connection?.socket.websocket?.isActive() ?? false,
    postingProblem: ({ channel }) => directory.postingProblem(channel),
    readThread: (message) => readThread(client, message, self),
    zoneOf: async (user) => (await directory.user(user))?.tz,
    stop: async () => void (await connection?.app.stop()),
  };
}

const refusal = (setting: string) => (error: unknown) => {
  const code = slackErrorOf(error);
  if (!code || !/auth|token|inactive|scope/.test(code))
    throw new NewsdeskError(`Slack could not be reached: ${messageOf(error)}`);
  throw new SettingsError(`Slack refused ${setting} (${code}). Copy it again from https://api.slack.com/apps.`);
};
