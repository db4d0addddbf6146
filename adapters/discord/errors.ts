import { RESTJSONErrorCodes as Code, DiscordAPIError } from 'discord.js';
import { DeliveryError } from '../../src/chat/types.ts';
import { errorMessage } from '../../src/errors.ts';

export const FORUM_TAKES_NO_MESSAGES = 'A forum takes no messages outside its posts. Use a text channel.';

const ERROR_MESSAGES: Record<number, string> = {
  [Code.UnknownChannel]: 'The channel is gone.',
  [Code.MissingAccess]: 'I cannot see this channel. Give me View Channel.',
  [Code.MissingPermissions]: 'I may not post in this channel. Give me Send Messages and Embed Links.',
  [Code.CannotSendMessagesInNonTextChannel]: FORUM_TAKES_NO_MESSAGES,
  [Code.ThreadLocked]: 'The thread is locked.',
  [Code.CannotSendMessagesToThisUser]: 'This person accepts no direct messages from me.',
};

export const discordErrorCode = (error: unknown) => (error instanceof DiscordAPIError ? Number(error.code) : undefined);

/** Whether Discord rejected a request for good. A 401 does not count: a retry works once the token is replaced. */
export const isRefusal = (error: unknown) => error instanceof DiscordAPIError && error.status !== 401;

/** A `catch` handler that gives undefined for a refusal, and passes on all other errors. */
export const unlessRefused = (error: unknown) => (isRefusal(error) ? undefined : Promise.reject(error));

/** A `catch` handler that ignores the error for an already deleted message. */
export const unlessGone = (error: unknown) =>
  discordErrorCode(error) === Code.UnknownMessage ? undefined : Promise.reject(error);

export function deliveryError(cause: unknown): DeliveryError {
  const message =
    ERROR_MESSAGES[discordErrorCode(cause) ?? 0] ?? `Discord did not take the message (${errorMessage(cause)}).`;
  return new DeliveryError(message, { permanent: isRefusal(cause), cause });
}
