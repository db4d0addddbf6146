import { webApi } from '@slack/bolt';
import { DeliveryError } from '../../src/chat/types.ts';
import { messageOf } from '../../src/infra/errors.ts';

export const CLOSED: Record<string, string> = {
  not_in_channel: 'I am not a member of this channel. Invite me with /invite.',
  channel_not_found: 'The channel is gone, or it is private and I have not been invited.',
  is_archived: 'The channel is archived.',
  restricted_action: 'Posting in this channel is restricted.',
  restricted_action_read_only_channel: 'The channel is read-only.',
  missing_scope: 'The Slack app lacks the chat:write scope.',
};

/** Of the errors that Slack names, only these may pass by themselves. A revoked token comes back when it is replaced. */
const PASSING = /ratelimited|rate_limited|internal_error|fatal_error|unavailable|timeout|invalid_auth|token_/;

/** The `error` of a response that has `ok: false`. */
export function slackErrorOf(error: unknown): string | undefined {
  const code = error instanceof webApi.WebAPIPlatformError ? error.data.error : undefined;
  // The SDK reports a body that is not JSON as if it were an error's name.
  return code && /^\w+$/.test(code) ? code : undefined;
}

export function deliveryError(cause: unknown): DeliveryError {
  const code = slackErrorOf(cause);
  const permanent = code !== undefined && !PASSING.test(code);
  const retryAfterMs = cause instanceof webApi.WebAPIRateLimitedError ? cause.retryAfter * 1000 : undefined;
  return new DeliveryError(CLOSED[code ?? ''] ?? `Slack did not take the message (${code ?? messageOf(cause)}).`, {
    permanent,
    retryAfterMs,
    cause,
  });
}
