import type { webApi } from '@slack/bolt';
import { type Clock, MINUTE } from '../../src/infra/clock.ts';
import { remembered } from '../../src/infra/remembered.ts';

const FRESH_MS = 5 * MINUTE;

/** Slack's events name channels by id alone. What is looked up is undefined where the app lacks the scope. */
export function createDirectory(client: webApi.WebClient, clock: Clock) {
  const channel = remembered(
    FRESH_MS,
    clock,
    async (channel) => (await client.conversations.info({ channel })).channel,
  );
  return { channel: (id: string) => (id.startsWith('D') ? undefined : channel(id).catch(() => undefined)) };
}
