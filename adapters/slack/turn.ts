import type { webApi } from '@slack/bolt';
import { DeliveryError, type Message, type Post, type Turn } from '../../src/chat/types.ts';
import { MINUTE } from '../../src/infra/clock.ts';
import { HttpError } from '../../src/infra/http.ts';
import { throttledProgress } from '../shared/live.ts';
import { slackPosts } from './blocks.ts';
import { createDraft } from './draft.ts';
import { deliveryError, slackErrorOf } from './errors.ts';
import type { Outbox, Parts } from './outbox.ts';

/** Where to start reading back for a post. Slack's clock and this one may differ. */
export const oldestOf = ({ at }: Post) => ((at - 10 * MINUTE) / 1000).toFixed(6);

/** An answer that comes sooner than this is its own sign of work, and saves two calls. */
const MARK_AFTER_MS = 100;

const ignore = () => {};

/** Answers a mention in its thread, or a slash command in its channel. */
export function createTurn(message: Message, client: webApi.WebClient, outbox: Outbox, botId: string): Turn {
  const { channel, id } = message;
  const url = message.route?.responseUrl;
  const target = { channel, thread: message.thread ?? undefined };
  const parts: Parts = { sent: [] };
  const draft = createDraft(client, message, target, parts);
  let isDraftLost = false;
  const progress = throttledProgress((view) =>
    // A draft whose request failed may exist all the same, and a second one must not join it.
    isDraftLost
      ? Promise.resolve()
      : draft.show(view).catch((error) => {
          isDraftLost = !parts.draft && !deliveryError(error).permanent;
        }),
  );

  // A command's acknowledgement is its sign of work.
  const reaction = { channel, timestamp: id, name: 'eyes' };
  let marked: Promise<unknown> | undefined;
  const mark = () => {
    marked = client.reactions
      .add(reaction)
      .catch((error) => slackErrorOf(error) === 'already_reacted' || progress.step('Working on it'));
  };
  const marking = url ? undefined : setTimeout(mark, MARK_AFTER_MS);

  return {
    step: progress.step,
    draft: progress.draft,

    async finish(post, inDoubt) {
      clearTimeout(marking);
      await progress.end();
      await draft.close();
      const posts = slackPosts(post.reply, post.at);
      const byUrl = (url: string, audience: 'in_channel' | 'ephemeral') =>
        outbox
          .sendByUrl(url, posts.slice(parts.sent.length), audience, { replacing: audience === 'ephemeral' })
          .catch((cause) => {
            const isUsedUp = cause instanceof HttpError && cause.status === 404;
            throw isUsedUp
              ? new DeliveryError("The command's address for replies has expired.", { permanent: true })
              : deliveryError(cause);
          });
      if (url && post.reply.isPrivate) return byUrl(url, 'ephemeral').then(() => ({ anchors: [] }));
      try {
        const found =
          (inDoubt || (isDraftLost && !url)) && (await outbox.find(target, post.key, url ? oldestOf(post) : id, botId));
        if (found) Object.assign(parts, { sent: found.sent, draft: parts.draft ?? found.draft });
        await outbox.send(target, posts, post.key, parts);
      } catch (cause) {
        const error = deliveryError(cause);
        if (!url || !error.permanent) throw error;
        await byUrl(url, 'in_channel');
        return { anchors: parts.sent };
      }
      if (url) outbox.withdrawAcknowledgement(url).catch(ignore);
      // After a restart, the mark may be that of the earlier process.
      else if (marked || inDoubt)
        Promise.resolve(marked)
          .then(() => client.reactions.remove(reaction))
          .catch(ignore);
      return { anchors: url ? parts.sent : [] };
    },
  };
}
