import { STATUS_CODES } from 'node:http';
import type { webApi } from '@slack/bolt';
import { request } from 'undici';

/**
 * A `fetch` with only what Slack's SDK uses. The real one spends about a millisecond a call on web streams, which is a
 * tenth of the time of an answer that needs no model. Both use the global dispatcher, and so the same proxy.
 */
export const slackFetch: webApi.FetchFunction = async (url, { method, headers, body, signal } = {}) => {
  // The body is a form only in an upload, and the bot makes none.
  const response = await request(url, { method, headers, body: body as string, signal });
  const received = new Map(Object.entries(response.headers).map(([name, value]) => [name, String(value)]));
  // It is read at once, since a body that the SDK ignores would hold its connection.
  const bytes = await response.body.arrayBuffer();
  const text = async () => Buffer.from(bytes).toString();
  return {
    ok: response.statusCode === 200,
    status: response.statusCode,
    statusText: STATUS_CODES[response.statusCode] ?? '',
    url: String(url),
    headers: { get: (name) => received.get(name.toLowerCase()) ?? null, entries: () => received },
    arrayBuffer: async () => bytes,
    text,
    json: async () => JSON.parse(await text()),
  };
};
