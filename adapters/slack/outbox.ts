import type { webApi } from '@slack/bolt';
import { z } from 'zod';
import { fingerprint } from '../../src/infra/fingerprint.ts';
import type { Http } from '../../src/infra/http.ts';
import type { SlackPost } from './blocks.ts';
import { slackErrorOf } from './errors.ts';
import { readMessages } from './history.ts';

export interface Target {
  channel: string;
  thread?: string;
}

/** The bot's messages that belong to one post. */
export interface Parts {
  /** Timestamps of the finished parts, in order. */
  sent: string[];
  /** A message that shows progress, and that the first part is to replace. */
  draft?: string;
}

export const NO_PREVIEWS = { unfurl_links: false, unfurl_media: false };

/** In the place of a part's number. */
export const DRAFT = -1;

const payloadSchema = z.object({ key: z.string(), part: z.number() });

/** Slack has no idempotency key, so each message carries its post's name, to be found by when reading back. */
export const metadataOf = (key: string, part: number) => ({
  event_type: 'newsdesk_post',
  event_payload: { key: fingerprint(key), part },
});

export function createOutbox(client: webApi.WebClient, http: Http) {
  const respond = (url: string, body: object) =>
    http(url, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(body),
      retries: 0,
    });

  async function replace(channel: string, ts: string, body: SlackPost): Promise<boolean> {
    const update = () => client.chat.update({ channel, ts, ...body });
    try {
      await update().catch(async (error) => {
        if (slackErrorOf(error) !== 'streaming_state_conflict') throw error;
        await client.chat.stopStream({ channel, ts });
        await update();
      });
      return true;
    } catch (error) {
      if (!/message_not_found|cant_update|edit_window/.test(slackErrorOf(error) ?? '')) throw error;
      return false;
    }
  }

  return {
    /** Sends the parts that `parts` lacks, and adds each to it. */
    async send({ channel, thread }: Target, posts: SlackPost[], key: string, parts: Parts): Promise<void> {
      for (const post of posts.slice(parts.sent.length)) {
        const body = { ...post, metadata: metadataOf(key, parts.sent.length) };
        const draft = parts.sent.length === 0 && parts.draft;
        if (draft && (await replace(channel, draft, body))) parts.sent.push(draft);
        else
          parts.sent.push(
            (await client.chat.postMessage({ channel, thread_ts: thread, ...body, ...NO_PREVIEWS })).ts ?? '',
          );
      }
    },

    /** Reads back what the bot wrote after `oldest`. Undefined when it may not. */
    async find(target: Target, key: string, oldest: string, botId: string): Promise<Parts | undefined> {
      const own = (await readMessages(client, target, { oldest }))?.filter(
        ({ bot_id, ts = '' }) => bot_id === botId && Number(ts) > Number(oldest),
      );
      if (!own) return undefined;
      const marked = own.flatMap(({ ts = '', metadata }) => {
        const payload = payloadSchema.safeParse(metadata?.event_payload).data;
        return payload?.key === fingerprint(key) ? { ts, part: payload.part } : [];
      });
      // A stream carries no mark. A thread is answered in order, so an unmarked message in it is this turn's.
      const stream = target.thread ? own.findLast(({ metadata }) => !metadata)?.ts : undefined;
      const sent = marked.filter(({ part }) => part !== DRAFT).sort((a, b) => a.part - b.part);
      return { sent: sent.map(({ ts }) => ts), draft: marked.find(({ part }) => part === DRAFT)?.ts ?? stream };
    },

    /** Through a command's or button's own address, which works where the bot is no member. It takes five messages. */
    async sendByUrl(
      url: string,
      posts: SlackPost[],
      response_type: 'in_channel' | 'ephemeral',
      { thread_ts, replacing = false }: { thread_ts?: string; replacing?: boolean },
    ): Promise<void> {
      for (const [i, post] of posts.entries())
        await respond(url, {
          response_type,
          replace_original: replacing && i === 0,
          thread_ts,
          ...post,
          ...NO_PREVIEWS,
        });
    },

    withdrawAcknowledgement: (url: string) => respond(url, { delete_original: true }),
  };
}

export type Outbox = ReturnType<typeof createOutbox>;
