import { type BlockButtonAction, webApi } from '@slack/bolt';
import type { Adapter, Inbox, Message } from '../../src/chat/types.ts';
import { NewsdeskError, rootErrorMessage, SettingsError } from '../../src/errors.ts';
import type { Clock } from '../../src/infra/clock.ts';
import type { Http } from '../../src/infra/http/http.ts';
import type { Log } from '../../src/infra/log.ts';
import { clientOptions, createSlackApi } from './api.ts';
import { downloadFile } from './attachments.ts';
import { slackPosts } from './blocks.ts';
import { createApp } from './connection.ts';
import { createContentReader, type ReadContent } from './content.ts';
import { createDirectory, isDirectChannel } from './directory.ts';
import { deliveryError, slackErrorCode } from './errors.ts';
import { readThread } from './history.ts';
import { type Identity, parseEvent, parseSlashCommand } from './incoming.ts';
import { slackMemberships } from './membership.ts';
import { createTurn, readBackStart } from './turn.ts';

export interface SlackOptions {
  botToken: string;
  appToken: string;
  apiUrl?: string;
  /** The ids of those who may change a channel's digests. When empty, anyone may. */
  digestAdmins?: string[];
  /** Whether guests count as members. */
  allowGuests?: boolean;
  /** Whether other processes are meant to use the same tokens. */
  hasReplicas?: boolean;
  http: Http;
  clock: Clock;
  log: Log;
}

const fail = (error: unknown) => Promise.reject(deliveryError(error));

export function createSlackAdapter(options: SlackOptions): Adapter {
  const { digestAdmins = [], allowGuests = true, clock } = options;
  const api = createSlackApi(new webApi.WebClient(options.botToken, clientOptions(options)), options);
  const { client, outbox } = api;
  const directory = createDirectory(client);
  let self: Identity = { userId: '', botId: '', teamId: '' };
  const readContent: ReadContent = (message) => createContentReader(directory, self.userId)(message);
  let connection: ReturnType<typeof createApp> | undefined;

  function listen({ app }: ReturnType<typeof createApp>, inbox: Inbox): void {
    const receive = (message: Message) => {
      const may = message.direct || digestAdmins.length === 0 || digestAdmins.includes(message.user);
      return inbox.receive(
        may ? message : { ...message, mayNotManage: 'Only the people whom the operator has named may change digests.' },
      );
    };
    app.event(/^(app_mention|message)$/, async ({ event, body }) => {
      const message = await parseEvent(event, self, readContent, body.is_ext_shared_channel, inbox.helpChannels);
      if (message) await receive(message);
    });
    app.command(/./, async ({ command, ack }) => {
      await receive(await parseSlashCommand(command, self, readContent));
      // An empty acknowledgement, because its text could not be reliably deleted later.
      await ack();
    });
    app.action<BlockButtonAction>(/./, async ({ body, action, ack }) => {
      await ack();
      const place = { platform: 'slack', workspace: self.teamId, channel: body.channel?.id ?? '' };
      const reply = await inbox.press({ ...place, user: body.user.id, action: action.action_id });
      for (const post of slackPosts(reply, clock.now()))
        await outbox.sendByUrl(body.response_url, post, 'ephemeral', body.message?.thread_ts);
    });
    app.error(async (error) =>
      options.log.error({ err: error.original ?? error, platform: 'slack' }, 'Event not handled'),
    );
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
      connection = createApp(options, self);
      listen(connection, inbox);
      await connection.app.start().catch(refusal('SLACK_APP_TOKEN'));
    },

    begin: (message) => createTurn(message, api, self.botId),

    async post({ channel }, { reply, key, at }, already) {
      const parts = { sent: [...(already?.anchors ?? [])], drafts: [] };
      await outbox.send({ channel }, slackPosts(reply, at), key, parts).catch(fail);
      return { anchors: parts.sent };
    },

    find: async ({ channel }, post) => ({
      anchors: (await outbox.find({ channel }, post.key, readBackStart(post.at), self.botId).catch(fail))?.sent ?? [],
    }),

    async describe({ channel: id, route }, isFresh) {
      const channel = await (isFresh || route?.responseUrl ? directory.channelUncached(id) : directory.channel(id));
      const isDirect = isDirectChannel(id);
      // Undefined for a command from a direct conversation between two users, which the bot cannot look up.
      const isShared = channel && Boolean(channel.is_ext_shared || channel.is_pending_ext_shared);
      const isPrivate = isDirect || channel?.is_mpim || channel?.is_private;
      return {
        name: channel?.name,
        workspace: self.teamId,
        isShared,
        isDirect,
        isGroupChat: channel?.is_mpim,
        isPrivate,
      };
    },

    async linkTo({ channel, id, route }) {
      // A slash command is no message, so it has no link.
      if (route?.responseUrl) return undefined;
      return (await client.chat.getPermalink({ channel, message_ts: id }).catch(() => undefined))?.permalink;
    },
    membershipsOf: slackMemberships(client, clock),

    async identify({ user: id, route }) {
      if (route?.team === self.teamId && allowGuests) return 'member';
      const user = await directory.user(id);
      if (!user) return route?.team && route.team !== self.teamId ? 'outsider' : 'unknown';
      // Another workspace of the same Enterprise Grid organisation counts as internal.
      const isOwn =
        (route?.team ?? user.team_id) === self.teamId ||
        (self.enterpriseId && user.enterprise_user?.enterprise_id === self.enterpriseId);
      const isGuest = user.is_restricted || user.is_ultra_restricted;
      return isOwn && !user.is_stranger && (allowGuests || !isGuest) ? 'member' : 'outsider';
    },

    isConnected: () => connection?.socket.websocket?.isActive() ?? false,
    postingProblem: ({ channel }) => directory.postingProblem(channel),
    readThread: (message) => readThread(client, message, self, readContent),
    displayName: directory.displayName,
    download: (attachment, maxBytes) => downloadFile(attachment, maxBytes, options),
    zoneOf: async (user) => (await directory.user(user))?.tz,
    stop: async () => void (await connection?.app.stop()),
  };
}

const refusal = (setting: string) => (error: unknown) => {
  const code = slackErrorCode(error);
  if (!code || !/auth|token|inactive|scope/.test(code))
    throw new NewsdeskError(`Slack could not be reached: ${rootErrorMessage(error)}`, {
      code: 'network',
      cause: error,
    });
  throw new SettingsError(`Slack refused ${setting} (${code}). Copy it again from https://api.slack.com/apps.`, {
    cause: error,
  });
};
