import type { webApi } from '@slack/bolt';
import type { Http } from '../../src/infra/http.ts';
import type { SlackPost } from './blocks.ts';

const NO_PREVIEWS = { unfurl_links: false, unfurl_media: false };

/** Every way in which words leave for Slack. */
export function createOutbox(client: webApi.WebClient, http: Http) {
  const respond = (url: string, body: object) =>
    http(url, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(body),
      retries: 0,
    });

  return {
    /** Resolves with the messages' timestamps. */
    async send(channel: string, thread: string | undefined, posts: SlackPost[]): Promise<string[]> {
      const sent: string[] = [];
      for (const post of posts) {
        const { ts = '' } = await client.chat.postMessage({ channel, thread_ts: thread, ...post, ...NO_PREVIEWS });
        sent.push(ts);
      }
      return sent;
    },

    /** Answers a slash command where the bot is no member. */
    async sendByUrl(url: string, posts: SlackPost[]): Promise<void> {
      for (const post of posts) await respond(url, { response_type: 'in_channel', ...post, ...NO_PREVIEWS });
    },

    withdrawAcknowledgement: (url: string) => respond(url, { delete_original: true }),
  };
}

export type Outbox = ReturnType<typeof createOutbox>;
