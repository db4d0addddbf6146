import { once } from 'node:events';
import {
  type APIApplication,
  Client,
  DiscordAPIError,
  Events,
  GatewayCloseCodes,
  GatewayDispatchEvents,
  GatewayIntentBits,
  type GatewayMessageCreateDispatchData,
  Options,
  REST,
  Routes,
  SnowflakeUtil,
  Status,
} from 'discord.js';
import { type Adapter, DeliveryError, type Inbox } from '../../src/chat/types.ts';
import { errorCode, errorMessage, NewsdeskError, SettingsError } from '../../src/errors.ts';
import { createKeyedQueue } from '../../src/infra/async/keyed-queue.ts';
import { type Clock, MINUTE } from '../../src/infra/clock.ts';
import type { Http } from '../../src/infra/http/http.ts';
import type { Log } from '../../src/infra/log.ts';
import type { Store } from '../../src/infra/storage/store/store.ts';
import { createCleanUp } from '../shared/clean-up.ts';
import { downloadFile } from './attachments.ts';
import { FORUMS, isPrivate, messageUrl, missingToPost, serverChannel, visibleName } from './channels.ts';
import { toRegistration } from './commands.ts';
import { checkGatewayReachable, hasMessageContent, proxyGateway, restOptions } from './connection.ts';
import { deliveryError } from './errors.ts';
import { readMessages, readThread } from './history.ts';
import { parseEvent } from './incoming.ts';
import { handleInteraction } from './interactions.ts';
import { discordMemberships } from './membership.ts';
import { createOutbox, matchParts } from './outbox.ts';
import { discordPosts } from './posts.ts';
import { createServers } from './servers.ts';
import { commandTurn, mentionTurn } from './turns.ts';
import { createTyping } from './typing.ts';

export interface DiscordOptions {
  token: string;
  apiUrl?: string;
  /** The allowed servers. When empty, those that the bot is in when it first has any. */
  guildIds: string[];
  store: Store;
  http: Http;
  clock: Clock;
  log: Log;
}

/** Gateway intents. None is privileged, and they still deliver the text of mentions and direct messages. */
const INTENTS = [GatewayIntentBits.Guilds, GatewayIntentBits.GuildMessages, GatewayIntentBits.DirectMessages];

const fail = (error: unknown) => Promise.reject(deliveryError(error));

export function createDiscordAdapter({ token, apiUrl, guildIds, store, http, clock, log }: DiscordOptions): Adapter {
  const apiOptions = restOptions(apiUrl);
  // A separate REST client, because the gateway client's own drops the token whenever it is destroyed.
  const rest = new REST(apiOptions).setToken(token);
  const startTyping = createTyping(rest);
  const outbox = createOutbox(rest, log);
  const cleanUp = createCleanUp(deliveryError, log);
  const servers = createServers(rest, { guildIds, store, log });
  const channelQueue = createKeyedQueue();
  const warn = (message: string) => (err: unknown) => log.warn({ err, platform: 'discord' }, message);
  let client: Client | undefined;

  function listen(client: Client, inbox: Inbox): void {
    // Queued per channel, so that a later message cannot overtake one that waits for a channel lookup.
    const onMessage = (event: GatewayMessageCreateDispatchData) =>
      channelQueue
        .run(event.channel_id, async () => {
          const message = await parseEvent(event, client, inbox.helpChannels);
          if (message && (await servers.admits(message))) await inbox.receive(message);
        })
        .catch(warn('Message not read'));

    const joined = (guilds: { id: string }[]) =>
      servers.joined(guilds.map(({ id }) => id)).catch(warn('Servers not pinned'));
    client.ws.on(GatewayDispatchEvents.Ready, ({ guilds }) => joined(guilds));
    client.ws.on(GatewayDispatchEvents.GuildCreate, (guild) => joined([guild]));
    client.ws.on(GatewayDispatchEvents.MessageCreate, onMessage);
    // An edit may add the mention. Updates without `edited_timestamp` are link previews and pins.
    client.ws.on(GatewayDispatchEvents.MessageUpdate, (event) => event.edited_timestamp && onMessage(event));
    client.ws.on(GatewayDispatchEvents.InteractionCreate, (interaction) =>
      handleInteraction(interaction, { inbox, rest, outbox, servers }).catch(warn('Command not read')),
    );
    client.on(Events.Error, warn('Client failed'));
    client.on(Events.ShardError, warn('Connection failed'));
  }

  async function connect(inbox: Inbox, readsContent: boolean): Promise<void> {
    await client?.destroy();
    const limited = { maxSize: 200, keepOverLimit: ({ id }: { id: string }) => id === client?.user?.id };
    client = new Client({
      intents: readsContent ? [...INTENTS, GatewayIntentBits.MessageContent] : INTENTS,
      rest: apiOptions,
      makeCache: Options.cacheWithLimits({ MessageManager: 0, UserManager: limited, GuildMemberManager: limited }),
    });
    listen(client, inbox);
    try {
      await Promise.all([once(client, Events.ClientReady), client.login(token)]);
    } catch (error) {
      if (readsContent && /disallowed intents/i.test(errorMessage(error))) return connect(inbox, false);
      throw error;
    }
    client.on(Events.ShardDisconnect, ({ code }) => {
      // Somebody has turned Message Content off in the portal.
      if (readsContent && code === GatewayCloseCodes.DisallowedIntents)
        connect(inbox, false).catch(warn('Connection failed'));
      else log.error({ code }, 'Discord closed the connection for good. Check DISCORD_TOKEN, and restart.');
    });
  }

  return {
    platform: 'discord',

    async start(inbox) {
      try {
        await proxyGateway();
        const application = (await rest.get(Routes.currentApplication())) as APIApplication;
        await checkGatewayReachable(rest);
        await connect(inbox, hasMessageContent(application));
        await rest
          .put(Routes.applicationCommands(application.id), { body: inbox.commands.map(toRegistration) })
          .catch(warn('Slash commands not registered'));
      } catch (error) {
        const isUnauthorised = error instanceof DiscordAPIError && error.status === 401;
        if (
          isUnauthorised ||
          errorCode(error) === 'TokenInvalid' ||
          /authentication failed/i.test(errorMessage(error))
        ) {
          throw new SettingsError(
            'Discord refused DISCORD_TOKEN. Reset it under Bot at https://discord.com/developers/applications.',
            { cause: error },
          );
        }
        throw new NewsdeskError(`Discord could not be reached: ${errorMessage(error)}`, {
          code: 'network',
          cause: error,
        });
      }
    },

    begin: (message) =>
      (message.route?.token ? commandTurn : mentionTurn)(message, {
        rest,
        outbox,
        cleanUp,
        startTyping,
        self: client?.user?.id ?? '',
      }),

    async post({ channel }, { reply, key, at }, already) {
      const guild = serverChannel(client, channel)?.guildId;
      if (guild && !(await servers.isAllowed(guild)))
        throw new DeliveryError('I no longer serve this server.', { permanent: true });
      const sent = [...(already?.anchors ?? [])];
      await outbox.send({ channel }, discordPosts(reply, at), key, { sent }).catch(fail);
      return { anchors: sent };
    },

    async find({ channel }, { reply, at }) {
      // Starts early, to allow for clock skew.
      const after = String(SnowflakeUtil.generate({ timestamp: at - 5 * MINUTE }));
      const own = (await readMessages(rest, channel, 'after', after).catch(fail)).filter(
        ({ author }) => author.id === client?.user?.id,
      );
      return { anchors: matchParts(own, discordPosts(reply, at)) };
    },

    async describe({ channel: id, workspace, route }) {
      const channel = serverChannel(client, id);
      return {
        name: visibleName(channel?.name) ?? visibleName(route?.channelName),
        workspace: channel?.guildId,
        isShared: false,
        isDirect: workspace === '' && !channel,
        isForum: channel && FORUMS.includes(channel.type),
        // In a thread, `id` is its parent and the route has the thread, which may have fewer readers.
        isPrivate: (workspace === '' && !channel) || isPrivate(client, route?.channel ?? id),
        isPrivateThread: route?.isPrivateThread === 'yes',
      };
    },

    // A slash command is no message, so its link opens the channel or thread.
    linkTo: async ({ workspace, channel, id, route }) =>
      messageUrl(workspace, route?.channel ?? channel, route?.token ? undefined : id),
    membershipsOf: discordMemberships(rest, servers.list, clock),

    async postingProblem({ channel }) {
      const permissions = serverChannel(client, channel)?.permissionsFor(client?.user?.id ?? '');
      return permissions ? missingToPost(permissions) : undefined;
    },

    isConnected: () => Boolean(client?.isReady() && client.ws.shards.every(({ status }) => status === Status.Ready)),
    hearsFollowUps: () => client?.options.intents.has(GatewayIntentBits.MessageContent) ?? false,
    displayName: async (user) => client?.users.cache.get(user)?.displayName,
    download: (attachment, maxBytes) => downloadFile(attachment, maxBytes, { apiUrl, http }),
    readThread: async (message) => client && readThread(rest, client, message),
    stop: async () => client?.destroy(),
  };
}
