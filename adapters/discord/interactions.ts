import {
  type APIChatInputApplicationCommandInteraction,
  type APIInteraction,
  InteractionContextType,
  InteractionType,
  MessageFlags,
  type REST,
  RESTJSONErrorCodes,
  InteractionResponseType as Response,
  Routes,
} from 'discord.js';
import type { Inbox } from '../../src/chat/types.ts';
import { suggestions } from './commands.ts';
import { discordErrorOf } from './errors.ts';
import { parseOrigin, parseSlashCommand } from './incoming.ts';
import type { Outbox } from './outbox.ts';
import { discordPosts } from './posts.ts';
import type { Servers } from './servers.ts';

interface InteractionDeps {
  inbox: Inbox;
  rest: REST;
  outbox: Outbox;
  servers: Servers;
}

const REFUSAL = { markdown: 'I belong to another team, and cannot help here.' };
const NOT_HERE = { markdown: 'Others can read this chat. Please ask me in your server, or in a direct message.' };

/** Responds to a command, a button or typing within Discord's three seconds, before any work. */
export async function handleInteraction(
  interaction: APIInteraction,
  { inbox, rest, outbox, servers }: InteractionDeps,
): Promise<void> {
  const { id, token, application_id } = interaction;
  const webhook = { application: application_id, token };
  /** False when another replica was first. */
  const respond = (type: Response, data?: object) =>
    rest.post(Routes.interactionCallback(id, token), { body: { type, data }, auth: false }).then(
      () => true,
      (error) => discordErrorOf(error) !== RESTJSONErrorCodes.InteractionHasAlreadyBeenAcknowledged,
    );

  const origin = parseOrigin(interaction);
  if (interaction.type === InteractionType.ApplicationCommandAutocomplete) {
    if (!(await servers.admits(origin))) return;
    await respond(Response.ApplicationCommandAutocompleteResult, {
      choices: suggestions(interaction.data, inbox.commands),
    });
  } else if (interaction.context === InteractionContextType.PrivateChannel) {
    // The commands are not offered in chats between people, but a client may still have an older list of them.
    await respond(Response.DeferredChannelMessageWithSource, { flags: MessageFlags.Ephemeral });
    await outbox.sendByToken(webhook, discordPosts(NOT_HERE, 0), [], MessageFlags.Ephemeral);
  } else if (interaction.type === InteractionType.ApplicationCommand) {
    // If deferring fails, the answer is posted in the channel.
    await respond(Response.DeferredChannelMessageWithSource);
    if (!(await servers.admits(origin))) return outbox.sendByToken(webhook, discordPosts(REFUSAL, 0));
    await inbox.receive(parseSlashCommand(interaction as APIChatInputApplicationCommandInteraction, inbox.commands));
  } else if (interaction.type === InteractionType.MessageComponent) {
    if (!(await respond(Response.DeferredChannelMessageWithSource, { flags: MessageFlags.Ephemeral }))) return;
    const reply = (await servers.admits(origin))
      ? await inbox.press({ ...origin, action: interaction.data.custom_id })
      : REFUSAL;
    await outbox.sendByToken(webhook, discordPosts(reply, Date.now()), [], MessageFlags.Ephemeral);
  }
}
