import { RESTJSONErrorCodes as Code, DiscordAPIError } from 'discord.js';
import { DeliveryError } from '../../src/chat/types.ts';
import { messageOf } from '../../src/errors.ts';

export const FORUM_TAKES_NO_MESSAGES = 'A forum takes no messages outside its posts. Use a text channel.';

const CLOSED: Record<number, string> = {
  [Code.UnknownChannel]: 'The channel is gone.',
  [Code.MissingAccess]: 'I cannot see this channel. Give me View Channel.',
  [Code.MissingPermissions]: 'I may not post in this channel. Give me Send Messages and Embed Links.',
  [Code.CannotSendMessagesInNonTextChannel]: FORUM_TAKES_NO_MESSAGES,
  [Code.ThreadLocked]: 'The thread is locked.',
  [Code.CannotSendMessagesToThisUser]: 'This person accepts no direct messages from me.',
};

export const discordErrorOf = (error: unknown) => (error instanceof DiscordAPIError ? Number(error.code) : undefined);

/** Discord understood the request and said no. A refused token does not count, since it comes back when it is replaced. */
export const isRefusal = (error: unknown) => error instanceof DiscordAPIError && error.status !== 401;

/** A handler for `catch` that ignores a message which is gone already. */
export const unlessGone = (error: unknown) =>
  discordErrorOf(error) === Code.UnknownMessage ? undefined : Promise.reject(error);

export function deliveryError(cause: unknown): DeliveryError {
  const message = CLOSED[discordErrorOf(cause) ?? 0] ?? `Discord did not take the message (${messageOf(cause)}).`;
  return new DeliveryError(message, { permanent: isRefusal(cause), cause });
}
