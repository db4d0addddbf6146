import type { webApi } from '@slack/bolt';
import { SECOND } from '../../src/infra/clock.ts';
import type { Http } from '../../src/infra/http/http.ts';
import type { Log } from '../../src/infra/log.ts';
import { createCleanUp } from '../shared/clean-up.ts';
import { sdkLogger } from './connection.ts';
import { deliveryError } from './errors.ts';
import { createOutbox } from './outbox.ts';
import { createReactionTimer } from './reaction-timer.ts';
import { slackFetch } from './transport.ts';

/** Web API options. SDK retries are off, as they could post twice. The bot retries, and checks for duplicates first. */
export const clientOptions = ({ apiUrl, log }: { apiUrl?: string; log: Log }): webApi.WebClientOptions => ({
  slackApiUrl: apiUrl && `${apiUrl}/`,
  logger: sdkLogger(log),
  fetch: slackFetch,
  timeout: 10 * SECOND,
  retryConfig: { retries: 0 },
  rejectRateLimitedCalls: true,
});

/** Slack's Web API client, with the helpers for sending and deleting that are built on it. */
export const createSlackApi = (client: webApi.WebClient, { http, log }: { http: Http; log: Log }) => ({
  client,
  outbox: createOutbox(client, http, log),
  cleanUp: createCleanUp(deliveryError, log),
  reactSoon: createReactionTimer(),
});

export type SlackApi = ReturnType<typeof createSlackApi>;
