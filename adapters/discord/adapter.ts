import { once } from 'node:events';
import {
  Client,
  Events,
  GatewayDispatchEvents,
  GatewayIntentBits,
  type GatewayMessageCreateDispatchData,
  Options,
  PermissionFlagsBits,
  REST,
  Routes,
  SnowflakeUtil,
  Status,
} from 'discord.js';
import { type Adapter, DeliveryError, type Inbox } from '../../src/chat/types.ts';
import { type Clock, MINUTE, SECOND } from '../../src/infra/clock.ts';
import { codeOf, messageOf, NewsdeskError, SettingsError } from '../../src/infra/errors.ts';
import { createLanes } from '../../src/infra/lanes.ts';
import type { Log } from '../../src/infra/log.ts';
import type { Store } from '../../src/infra/store/store.ts';
import { definitionOf } from './commands.ts';
import { deliveryError } from './errors.ts';
import { readMessages, readThread } from './history.ts';
import { messageOfEvent } from './incoming.ts';
import { handleInteraction } from './interactions.ts';
import { createOutbox, matchParts } from './outbox.ts';
import { discordPosts } from './posts.ts';
import { createServers } from './servers.ts';
import { commandTurn, mentionTurn } from './turns.ts';

export interface DiscordOptions {
  token: string;
  apiUrl?: string;
  /** The servers to serve. When empty, the first that the bot is in. */
  guildIds: string[];
  store: Store;
  clock: Clock;
  log: Log;
}

const NEEDED_TO_POST = [
  PermissionFlagsBits.ViewChannel,
  PermissionFlagsBits.SendMessages,
  PermissionFlagsBits.EmbedLinks,
];

export const restOptionsOf = (apiUrl?: string) => ({
  timeout: 10 * SECOND,
  retries: 1,
  ...(apiUrl && { api: apiUrl }),
});

const fail = (error: unknown) => Promise.reject(deliveryError(error));

export function createDiscordAdapter(options: DiscordOptions): Adapter {
  const { token, apiUrl, log } = options;
  const restOptions = restOptionsOf(apiUrl);
  // Apart from the client's own, which forgets the token whenever a connection is given up.
  const rest = new REST(restOptions).setToken(token);
  const outbox = createOutbox(rest);
  const servers = createServers(rest, options);
  const arrivals = createLanes();
  const warn = (what: string) => (error: unknown) => log.warn(`Discord: ${what}: ${messageOf(error)}`);
  let client: Client | undefined;

  function serverChannel(id: string) {
    const channel = client?.channels.cache.get(id);
    return channel && !channel.isDMBased() ? channel : undefined;
  }

  function listen(client: Client, inbox: Inbox): void {
    // In lanes, because looking up a channel must not let a later message overtake.
    const onMessage = (event: GatewayMessageCreateDispatchData) =>
      arrivals
        .run(event.channel_id, async () => {
          const message = await messageOfEvent(event, client);
          if (message && (await servers.admits(message))) await inbox.receive(message);
        })
        .catch(warn('a message could not be read'));

    const joined = (guilds: { id: string }[]) =>
      servers.joined(guilds.map(({ id }) => id)).catch(warn('the servers could not be pinned'));
    client.ws.on(GatewayDispatchEvents.Ready, ({ guilds }) => joined(guilds));
    client.ws.on(GatewayDispatchEvents.GuildCreate, (guild) => joined([guild]));
    client.ws.on(GatewayDispatchEvents.MessageCreate, onMessage);
    // An edit may add the mention. Updates without a time of editing are previews and pins.
    client.ws.on(GatewayDispatchEvents.MessageUpdate, (event) => event.edited_timestamp && onMessage(event));
    client.ws.on(GatewayDispatchEvents.InteractionCreate, (interaction) =>
      handleInteraction(interaction, { inbox, rest, outbox, servers }).catch(warn('a command could not be read')),
    );
    client.on(Events.Error, warn('the client failed'));
    client.on(Events.ShardDisconnect, ({ code }) =>
      log.error(`Discord closed the connection for good (code ${code}). Check DISCORD_TOKEN, and restart.`),
    );
    client.on(Events.ShardError, warn('the connection failed'));
  }

  return {
    platform: 'discord',

    async start(inbox) {
      const limited = { maxSize: 200, keepOverLimit: ({ id }: { id: string }) => id === client?.user?.id };
      client = new Client({
        // Mentions and direct messages arrive with their text, so the privileged Message Content intent is not needed.
        intents: [GatewayIntentBits.Guilds, GatewayIntentBits.GuildMessages, GatewayIntentBits.DirectMessages],
        rest: restOptions,
        makeCache: Options.cacheWithLimits({ MessageManager: 0, UserManager: limited, GuildMemberManager: limited }),
      });
      listen(client, inbox);
      try {
        const [[ready]] = await Promise.all([once(client, Events.ClientReady), client.login(token)]);
        const route = Routes.applicationCommands((ready as Client<true>).application.id);
        await rest
          .put(route, { body: inbox.commands.map(definitionOf) })
          .catch(warn('the slash commands could not be registered'));
      } catch (error) {
        if (codeOf(error) === 'TokenInvalid' || /authentication failed/i.test(messageOf(error))) {
          throw new SettingsError(
            'Discord refused DISCORD_TOKEN. Reset it under Bot at https://discord.com/developers/applications.',
          );
        }
        throw new NewsdeskError(`Discord could not be reached: ${messageOf(error)}`);
      }
    },

    begin: (message) =>
      (message.route?.token ? commandTurn : mentionTurn)(message, { rest, outbox, self: client?.user?.id ?? '' }),

    async post({ channel }, { reply, key, at }, already) {
      const guild = serverChannel(channel)?.guildId;
      if (guild && !(await servers.serves(guild)))
        throw new DeliveryError('I no longer serve this server.', { permanent: true });
      const sent = [...(already?.anchors ?? [])];
      await outbox.send({ channel }, discordPosts(reply, at), key, { sent }).catch(fail);
      return { anchors: sent };
    },

    async find({ channel }, { reply, at }) {
      // Discord's clock and this one may differ.
      const after = String(SnowflakeUtil.generate({ timestamp: at - 5 * MINUTE }));
      const own = (await readMessages(rest, channel, 'after', after).catch(fail)).filter(
        ({ author }) => author.id === client?.user?.id,
      );
      return { anchors: matchParts(own, discordPosts(reply, at)) };
    },

    describe: async ({ channel, workspace }) => ({
      name: serverChannel(channel)?.name,
      workspace: serverChannel(channel)?.guildId,
      isShared: false,
      isDirect: workspace === '' && !serverChannel(channel),
    }),

    async postingProblem({ channel }) {
      const missing =
        serverChannel(channel)
          ?.permissionsFor(client?.user?.id ?? '')
          ?.missing(NEEDED_TO_POST) ?? [];
      return missing.length > 0
        ? `Give me ${missing.join(' and ').replace(/(?<=[a-z])(?=[A-Z])/g, ' ')} in this channel.`
        : undefined;
    },

    isConnected: () => Boolean(client?.isReady() && client.ws.shards.every(({ status }) => status === Status.Ready)),
    readThread: async (message) => client && readThread(rest, client, message),
    stop: async () => client?.destroy(),
  };
}
