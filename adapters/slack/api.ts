import type { webApi } from '@slack/bolt';
import { SECOND } from '../../src/infra/clock.ts';
import type { Http } from '../../src/infra/http/http.ts';
import type { Log } from '../../src/infra/log.ts';
import { createCleanUp } from '../shared/clean-up.ts';
import { sdkLogger } from './connection.ts';
import { deliveryError } from './errors.ts';
import { createOutbox } from './outbox.ts';

/** The SDK's own retries could post twice. The bot retries, and reads back first. */
export const clientOptions = ({ apiUrl, log }: { apiUrl?: string; log: Log }): webApi.WebClientOptions => ({
  slackApiUrl: apiUrl && `${apiUrl}/`,
  logger: sdkLogger(log),
  timeout: 10 * SECOND,
  retryConfig: { retries: 0 },
  rejectRateLimitedCalls: true,
});

/** Slack's Web API, with the ways of sending and removing that are built on it. */
export const createSlackApi = (client: webApi.WebClient, { http, log }: { http: Http; log: Log }) => ({
  client,
  outbox: createOutbox(client, http, log),
  cleanUp: createCleanUp(deliveryError, log),
});

export type SlackApi = ReturnType<typeof createSlackApi>;
