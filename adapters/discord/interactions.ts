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
import { discordErrorCode } from './errors.ts';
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

/** Handles a command, button or autocomplete request. Responds before any work, as Discord allows three seconds. */
export async function handleInteraction(
  interaction: APIInteraction,
  { inbox, rest, outbox, servers }: InteractionDeps,
): Promise<void> {
  const { id, token, application_id } = interaction;
  const webhook = { application: application_id, token };
  /** Resolves with false when another replica has already acknowledged the interaction. */
  const respond = (type: Response, data?: object) =>
    rest.post(Routes.interactionCallback(id, token), { body: { type, data }, auth: false }).then(
      () => true,
      (error) => discordErrorCode(error) !== RESTJSONErrorCodes.InteractionHasAlreadyBeenAcknowledged,
    );

  const origin = parseOrigin(interaction);
  if (interaction.type === InteractionType.ApplicationCommandAutocomplete) {
    if (!(await servers.admits(origin))) return;
    await respond(Response.ApplicationCommandAutocompleteResult, {
      choices: suggestions(interaction.data, inbox.commands),
    });
  } else if (interaction.context === InteractionContextType.PrivateChannel) {
    // The commands are not registered for chats between users, but a client may have cached an older list.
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
