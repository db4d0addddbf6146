import type { webApi } from '@slack/bolt';
import { z } from 'zod';
import { fingerprint } from '../../src/infra/fingerprint.ts';
import type { Http } from '../../src/infra/http/http.ts';
import type { Log } from '../../src/infra/log.ts';
import { forUpdate, type SlackPost } from './blocks.ts';
import { slackErrorCode, unless } from './errors.ts';
import { readMessages } from './history.ts';

export interface Target {
  channel: string;
  thread?: string;
}

/** The timestamps of the bot's messages that belong to one post. */
export interface SentParts {
  /** The finished parts, in order. */
  sent: string[];
  /** Progress messages. The first part replaces the last of them if it can, and the others must be deleted. */
  drafts: string[];
}

export const NO_PREVIEWS = { unfurl_links: false, unfurl_media: false };

/** The part number that marks a draft in a message's metadata. */
export const DRAFT = -1;

const payloadSchema = z.object({ key: z.string(), part: z.number() });

/** Message metadata with the post's key. Slack has no idempotency key, so a retry finds sent parts by this. */
export const buildMetadata = (key: string, part: number) => ({
  event_type: 'newsdesk_post',
  event_payload: { key: fingerprint(key), part },
});

/** Whether a reply landed in the channel itself, which is where Slack puts a reply to a deleted message. */
const missedThread = ({ thread }: Target, { message }: { message?: { thread_ts?: string } }) =>
  Boolean(thread && message && !message.thread_ts);

/** A stream that ends as text alone cannot be edited into blocks (`block_mismatch`). One that ends with a block can. */
const STREAM_ENDING = [{ type: 'context', elements: [{ type: 'plain_text', text: '…' }] }];

export function createOutbox(client: webApi.WebClient, http: Http, log: Log) {
  const stopStream = (channel: string, ts: string) => client.chat.stopStream({ channel, ts, blocks: STREAM_ENDING });

  /** Edits a draft into the reply. False if that fails for any reason, so that the caller posts a new message. */
  async function replace(channel: string, ts: string, body: SlackPost): Promise<boolean> {
    const update = () => client.chat.update({ channel, ts, ...forUpdate(body) });
    try {
      await update().catch(async (error) => {
        if (slackErrorCode(error) !== 'streaming_state_conflict') throw error;
        await stopStream(channel, ts);
        await update();
      });
      return true;
    } catch (error) {
      log.warn({ err: error }, 'Draft not edited, so the reply is posted anew');
      return false;
    }
  }

  return {
    stopStream,

    remove: (channel: string, ts: string) => client.chat.delete({ channel, ts }).catch(unless('message_not_found')),

    /** Sends the parts that `parts` lacks, and adds each to it. Stops, with false, if the thread turns out to be gone. */
    async send(target: Target, posts: SlackPost[], key: string, { sent, drafts }: SentParts): Promise<boolean> {
      const { channel, thread } = target;
      for (const post of posts.slice(sent.length)) {
        const body = { ...post, metadata: buildMetadata(key, sent.length) };
        const draft = sent.length === 0 && drafts.at(-1);
        if (draft && (await replace(channel, draft, body))) {
          sent.push(draft);
          continue;
        }
        const request = { channel, thread_ts: thread, ...body, ...NO_PREVIEWS };
        const response = await client.chat.postMessage(request).catch((error) => {
          // `text` says all that the blocks do, so only the layout and the buttons are lost.
          if (!/blocks/.test(slackErrorCode(error) ?? '')) throw error;
          return client.chat.postMessage({ ...request, blocks: undefined });
        });
        sent.push(response.ts ?? '');
        if (missedThread(target, response)) return false;
      }
      return true;
    },

    /** Finds a post's parts and drafts in the history after `oldest`. Undefined when the bot may not read it. */
    async find(target: Target, key: string, oldest: string, botId: string): Promise<SentParts | undefined> {
      const own = (await readMessages(client, target, { oldest }))?.filter(
        ({ bot_id, ts = '' }) => bot_id === botId && Number(ts) > Number(oldest),
      );
      if (!own) return undefined;
      const parts: SentParts = { sent: [], drafts: [] };
      for (const { ts = '', metadata } of own.sort((a, b) => Number(a.ts) - Number(b.ts))) {
        const payload = payloadSchema.safeParse(metadata?.event_payload).data;
        if (payload?.key === fingerprint(key)) parts[payload.part === parts.sent.length ? 'sent' : 'drafts'].push(ts);
        // A stream has no metadata. A thread is answered in order, so a message without any belongs to this turn.
        else if (target.thread && !metadata) parts.drafts.push(ts);
      }
      return parts;
    },

    /** Posts to a command's or button's response URL. It works where the bot is no member, for up to five messages. */
    sendByUrl: (url: string, post: SlackPost, response_type: 'in_channel' | 'ephemeral', thread_ts?: string) =>
      http(url, {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify({ response_type, replace_original: false, thread_ts, ...post, ...NO_PREVIEWS }),
        retries: 0,
      }),
  };
}

export type Outbox = ReturnType<typeof createOutbox>;
