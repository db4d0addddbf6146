import type { webApi } from '@slack/bolt';
import { type Message, postKeyOf } from '../../src/chat/types.ts';
import { escapeMarkdown } from '../../src/infra/text.ts';
import type { View } from '../shared/live.ts';
import { slackPosts } from './blocks.ts';
import { toStreamMarkdown } from './mrkdwn.ts';
import { DRAFT, metadataOf, NO_PREVIEWS, type Parts, type Target } from './outbox.ts';

/** The most that a stream takes. What lies beyond comes with the finished reply. */
const MAX_STREAMED = 11_000;

/**
 * Shows progress in one message, whose timestamp it leaves in `parts.draft`: a step as a plain post, and the answer as a
 * stream. Where Slack refuses to stream, the answer simply comes when it is finished.
 */
export function createDraft(client: webApi.WebClient, message: Message, { channel, thread }: Target, parts: Parts) {
  let streamed: string | undefined;
  let canStream = thread !== undefined;

  async function showPlain(markdown: string): Promise<void> {
    const [post] = slackPosts({ markdown }, 0);
    if (!post) return;
    if (parts.draft) await client.chat.update({ channel, ts: parts.draft, ...post });
    else
      parts.draft = (
        await client.chat.postMessage({
          channel,
          thread_ts: thread,
          metadata: metadataOf(postKeyOf(message), DRAFT),
          ...post,
          ...NO_PREVIEWS,
        })
      ).ts;
  }

  async function startStream(markdown_text: string): Promise<void> {
    canStream = false;
    if (parts.draft) await client.chat.delete({ channel, ts: parts.draft });
    parts.draft = undefined;
    const recipient = { recipient_user_id: message.user, recipient_team_id: message.route?.team ?? message.workspace };
    parts.draft = (await client.chat.startStream({ channel, thread_ts: thread ?? '', markdown_text, ...recipient })).ts;
    streamed = markdown_text;
  }

  return {
    async show({ kind, text }: View): Promise<void> {
      if (kind === 'step') return streamed === undefined ? showPlain(`_${escapeMarkdown(text)}…_`) : undefined;
      const markdown = toStreamMarkdown(text);
      if (markdown.length > MAX_STREAMED) return;
      if (canStream) return startStream(markdown);
      if (streamed === undefined) return parts.draft ? showPlain(text) : undefined;
      // A stream can only grow.
      if (!parts.draft || markdown === streamed || !markdown.startsWith(streamed)) return;
      await client.chat.appendStream({ channel, ts: parts.draft, markdown_text: markdown.slice(streamed.length) });
      streamed = markdown;
    },

    /** A message cannot be replaced while it streams. Should this fail, the outbox ends the stream. */
    async close(): Promise<void> {
      if (streamed !== undefined && parts.draft)
        await client.chat.stopStream({ channel, ts: parts.draft }).catch(() => {});
      streamed = undefined;
    },
  };
}
