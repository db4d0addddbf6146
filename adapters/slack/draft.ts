import { type Message, postKey } from '../../src/chat/types.ts';
import { escapeMarkdown } from '../../src/text/text.ts';
import type { View } from '../shared/progress.ts';
import type { SlackApi } from './api.ts';
import { forUpdate, slackPosts } from './blocks.ts';
import { deliveryError } from './errors.ts';
import { toStreamMarkdown } from './mrkdwn.ts';
import { buildMetadata, DRAFT, NO_PREVIEWS, type SentParts } from './outbox.ts';

/** The limit of a streamed message. The rest arrives with the finished reply. */
const MAX_STREAM_CHARS = 11_000;

/**
 * Shows progress, and lists the messages that it uses for that in `parts.drafts`. A step is a plain message, and the
 * answer a stream. Outside threads, and where Slack refuses to stream, the plain message is edited instead.
 */
export function createDraft({ client, outbox }: SlackApi, message: Message, parts: SentParts) {
  const { channel } = message;
  const thread_ts = message.thread ?? undefined;
  let plain: string | undefined;
  let stream: { ts: string; text: string } | undefined;
  let mayStream = thread_ts !== undefined;
  let isLost = false;

  /** Records a new draft. If the request fails, the message may exist anyway, so drafts stop to avoid a duplicate. */
  async function track(creating: Promise<{ ts?: string }>): Promise<string> {
    try {
      const { ts = '' } = await creating;
      parts.drafts.push(ts);
      return ts;
    } catch (error) {
      const { permanent, retryAfterMs } = deliveryError(error);
      isLost = !permanent && retryAfterMs === undefined;
      throw error;
    }
  }

  async function showPlain(markdown: string): Promise<void> {
    const [post] = slackPosts({ markdown }, 0);
    if (!post) return;
    const metadata = buildMetadata(postKey(message), DRAFT);
    if (plain) await client.chat.update({ channel, ts: plain, ...forUpdate(post), metadata });
    else plain = await track(client.chat.postMessage({ channel, thread_ts, metadata, ...post, ...NO_PREVIEWS }));
  }

  async function startStream(markdown_text: string): Promise<void> {
    mayStream = false;
    const recipient = { recipient_user_id: message.user, recipient_team_id: message.route?.team ?? message.workspace };
    const ts = await track(
      client.chat.startStream({ channel, thread_ts: thread_ts ?? '', markdown_text, ...recipient }),
    );
    stream = { ts, text: markdown_text };
    if (!plain) return;
    await outbox.remove(channel, plain);
    parts.drafts = parts.drafts.filter((draft) => draft !== plain);
  }

  return {
    /** Whether a draft may exist that `parts` lacks. Only reading the thread's history can find it. */
    isLost: () => isLost,

    async show({ kind, text }: View): Promise<void> {
      if (isLost) return;
      if (kind === 'step') return stream ? undefined : showPlain(`_${escapeMarkdown(text)}…_`);
      const markdown = toStreamMarkdown(text);
      if (markdown.length > MAX_STREAM_CHARS) return;
      if (mayStream) return startStream(markdown);
      if (!stream) return showPlain(`${text} …`);
      // A stream can only grow.
      if (markdown === stream.text || !markdown.startsWith(stream.text)) return;
      await client.chat.appendStream({ channel, ts: stream.ts, markdown_text: markdown.slice(stream.text.length) });
      stream.text = markdown;
    },

    /** Stops the stream, as a streaming message cannot be edited. On failure, the outbox retries or posts anew. */
    async close(): Promise<void> {
      if (stream) await outbox.stopStream(channel, stream.ts).catch(() => {});
      stream = undefined;
    },
  };
}
