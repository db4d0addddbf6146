import { webApi } from '@slack/bolt';
import { DeliveryError } from '../../src/chat/types.ts';
import { errorMessage } from '../../src/errors.ts';
import { HttpError } from '../../src/infra/http/http.ts';

export const ERROR_MESSAGES: Record<string, string> = {
  not_in_channel: 'I am not a member of this channel. Invite me with /invite.',
  channel_not_found: 'The channel is gone, or it is private and I have not been invited.',
  is_archived: 'The channel is archived.',
  restricted_action: 'Posting in this channel is restricted.',
  restricted_action_read_only_channel: 'The channel is read-only.',
  restricted_action_thread_locked: 'The thread is locked.',
  restricted_action_thread_only_channel: 'The channel allows only replies in threads.',
  restricted_action_non_threadable_channel: 'The channel allows no threads.',
  missing_scope: 'The Slack app lacks a scope. `newsdesk doctor` names it.',
};

/** Slack's error codes that are worth a retry. Token errors count, since they end when the token is replaced. */
const RETRYABLE = /ratelimited|rate_limited|internal_error|fatal_error|unavailable|timeout|invalid_auth|token_/;

/** The `error` of a response that has `ok: false`. */
export function slackErrorCode(error: unknown): string | undefined {
  const code = error instanceof webApi.WebAPIPlatformError ? error.data.error : undefined;
  // The SDK reports a body that is not JSON as if it were an error code.
  return code && /^\w+$/.test(code) ? code : undefined;
}

/** A handler for `catch` that ignores the errors named, and passes on all others. */
export const unless =
  (...codes: string[]) =>
  (error: unknown) =>
    codes.includes(slackErrorCode(error) ?? '') ? undefined : Promise.reject(error);

export function deliveryError(cause: unknown): DeliveryError {
  if (cause instanceof HttpError && cause.status && cause.status < 500 && cause.status !== 429)
    return new DeliveryError("The command's response URL is used up or has expired.", { permanent: true, cause });
  const code = slackErrorCode(cause);
  const permanent = code !== undefined && !RETRYABLE.test(code);
  const retryAfterMs = cause instanceof webApi.WebAPIRateLimitedError ? cause.retryAfter * 1000 : undefined;
  const message = ERROR_MESSAGES[code ?? ''] ?? `Slack did not take the message (${code ?? errorMessage(cause)}).`;
  return new DeliveryError(message, { permanent, retryAfterMs, cause });
}
