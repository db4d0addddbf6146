import { once } from 'node:events';
import {
  type APIChatInputApplicationCommandInteraction,
  type APIInteraction,
  Client,
  Events,
  GatewayDispatchEvents,
  GatewayIntentBits,
  type GatewayMessageCreateDispatchData,
  InteractionResponseType,
  InteractionType,
  Options,
  REST,
  Routes,
} from 'discord.js';
import type { Adapter, Message } from '../../src/chat/types.ts';
import { type Clock, SECOND } from '../../src/infra/clock.ts';
import { codeOf, messageOf, NewsdeskError, SettingsError } from '../../src/infra/errors.ts';
import { createLanes } from '../../src/infra/lanes.ts';
import type { Log } from '../../src/infra/log.ts';
import { commandDefinitions } from './commands.ts';
import { deliveryError } from './errors.ts';
import { messageOfCommand, messageOfEvent } from './incoming.ts';
import { createOutbox } from './outbox.ts';
import { discordPosts } from './posts.ts';
import { commandTurn, mentionTurn } from './turns.ts';

export interface DiscordOptions {
  token: string;
  apiUrl?: string;
  clock: Clock;
  log: Log;
}

export function createDiscordAdapter({ token, apiUrl, clock, log }: DiscordOptions): Adapter {
  const restOptions = { timeout: 10 * SECOND, retries: 1, ...(apiUrl && { api: apiUrl }) };
  // Apart from the client's own, which forgets the token whenever a connection is given up.
  const rest = new REST(restOptions).setToken(token);
  const tools = { rest, outbox: createOutbox(rest), clock };
  const arrivals = createLanes();
  const warn = (what: string) => (error: unknown) => log.warn(`Discord: ${what}: ${messageOf(error)}`);
  let client: Client | undefined;

  function listen(client: Client, receive: (message: Message) => Promise<void>): void {
    // In lanes, because looking up a channel must not let a later message overtake.
    const onMessage = (event: GatewayMessageCreateDispatchData) =>
      arrivals
        .run(event.channel_id, async () => {
          const message = await messageOfEvent(event, client);
          if (message) await receive(message);
        })
        .catch(warn('a message could not be read'));

    async function onInteraction(interaction: APIInteraction): Promise<void> {
      if (interaction.type !== InteractionType.ApplicationCommand) return;
      const body = { type: InteractionResponseType.DeferredChannelMessageWithSource };
      await rest
        .post(Routes.interactionCallback(interaction.id, interaction.token), { body, auth: false })
        .catch(warn('a command could not be deferred'));
      await receive(messageOfCommand(interaction as APIChatInputApplicationCommandInteraction));
    }

    client.ws.on(GatewayDispatchEvents.MessageCreate, onMessage);
    // An edit may add the mention. Updates without a time of editing are previews and pins.
    client.ws.on(GatewayDispatchEvents.MessageUpdate, (event) => event.edited_timestamp && onMessage(event));
    client.ws.on(GatewayDispatchEvents.InteractionCreate, (interaction) =>
      onInteraction(interaction).catch(warn('a command could not be read')),
    );
    client.on(Events.Error, warn('the client failed'));
    client.on(Events.ShardError, warn('the connection failed'));
  }

  return {
    platform: 'discord',

    async start(receive) {
      client = new Client({
        // Mentions and direct messages arrive with their text, so the privileged Message Content intent is not needed.
        intents: [GatewayIntentBits.Guilds, GatewayIntentBits.GuildMessages, GatewayIntentBits.DirectMessages],
        rest: restOptions,
        makeCache: Options.cacheWithLimits({ MessageManager: 0, UserManager: 100, GuildMemberManager: 100 }),
      });
      listen(client, receive);
      try {
        const [[ready]] = await Promise.all([once(client, Events.ClientReady), client.login(token)]);
        const route = Routes.applicationCommands((ready as Client<true>).application.id);
        await rest.put(route, { body: commandDefinitions() }).catch(warn('the slash commands could not be registered'));
      } catch (error) {
        if (codeOf(error) === 'TokenInvalid' || /authentication failed/i.test(messageOf(error))) {
          throw new SettingsError(
            'Discord refused DISCORD_TOKEN. Reset it under Bot at https://discord.com/developers/applications.',
          );
        }
        throw new NewsdeskError(`Discord could not be reached: ${messageOf(error)}`);
      }
    },

    begin: (message) => (message.route?.token ? commandTurn : mentionTurn)(message, tools),

    async describe({ channel: id }) {
      const channel = client?.channels.cache.get(id);
      return { name: channel && !channel.isDMBased() ? channel.name : undefined };
    },

    async post({ channel }, reply, key) {
      try {
        return { anchors: await tools.outbox.send({ channel }, discordPosts(reply, clock.now()), key) };
      } catch (error) {
        throw deliveryError(error);
      }
    },

    stop: async () => client?.destroy(),
  };
}
