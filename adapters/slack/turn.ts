import type { DeliveryError, Message, Post, Turn } from '../../src/chat/types.ts';
import { MINUTE } from '../../src/infra/clock.ts';
import { throttledProgress } from '../shared/progress.ts';
import type { SlackApi } from './api.ts';
import { slackPosts } from './blocks.ts';
import { createDraft } from './draft.ts';
import { deliveryError, slackErrorCode, unless } from './errors.ts';
import { createFallback } from './fallback.ts';
import { isDeleted } from './history.ts';
import type { SentParts, Target } from './outbox.ts';

/** The timestamp from which to search the history for a post. It is early, to allow for clock skew. */
export const readBackStart = (at: number) => ((at - 10 * MINUTE) / 1000).toFixed(6);

/** Answers a mention in its thread, or a slash command in its channel. */
export function createTurn(message: Message, api: SlackApi, botId: string): Turn {
  const { client, outbox, cleanUp, reactSoon } = api;
  const { channel, id } = message;
  const isCommand = Boolean(message.route?.responseUrl);
  const startedAt = Date.now();
  let target: Target = { channel, thread: message.thread ?? undefined };
  const parts: SentParts = { sent: [], drafts: [] };
  const draft = createDraft(api, message, parts);
  const progress = throttledProgress(draft.show);
  const fallback = createFallback(api, message);

  const reaction = { channel, timestamp: id, name: 'eyes' };
  let reacted: Promise<unknown> | undefined;
  const react = () => {
    reacted = client.reactions
      .add(reaction)
      .catch(unless('already_reacted', 'message_not_found'))
      .catch(() => progress.step('Working on it'));
  };
  // A command leaves no message to react to.
  const cancelReaction = isCommand ? undefined : reactSoon(react);

  async function readBack({ key, at }: Post): Promise<void> {
    const oldest = isCommand ? readBackStart(Math.min(at, startedAt)) : id;
    const found = await outbox.find(target, key, oldest, botId);
    if (found) Object.assign(parts, { sent: found.sent, drafts: [...new Set([...parts.drafts, ...found.drafts])] });
  }

  /** Sends the reply where the question was asked. Resolves with the reason if that place is closed to the bot. */
  async function sendInPlace(post: Post, maybeSent: boolean): Promise<DeliveryError | undefined> {
    try {
      if (maybeSent) await readBack(post);
      // Posting a first reply reveals whether the question was deleted. An edit or a channel post needs this lookup.
      const isOrphan =
        message.thread === id && (parts.drafts.length > 0 || !target.thread) && (await isDeleted(client, channel, id));
      const hasQuestion = !isOrphan && (await outbox.send(target, slackPosts(post.reply, post.at), post.key, parts));
      // The asker has deleted the question, so the reply is deleted too.
      if (!hasQuestion) parts.drafts.push(...parts.sent.splice(0));
      return undefined;
    } catch (cause) {
      if (target.thread && slackErrorCode(cause) === 'restricted_action_non_threadable_channel') {
        target = { channel };
        return sendInPlace(post, maybeSent);
      }
      const error = deliveryError(cause);
      if (error.permanent) return error;
      throw error;
    }
  }

  async function removeProgress(maybeSent: boolean): Promise<void> {
    const leftOver = parts.drafts.splice(0).filter((ts) => !parts.sent.includes(ts));
    const unreact = () =>
      client.reactions.remove(reaction).catch(unless('no_reaction', 'message_not_found', 'missing_scope'));
    await Promise.all([
      ...leftOver.map((ts) => cleanUp(() => outbox.remove(channel, ts))),
      // After a restart, the reaction may be that of the earlier process.
      !isCommand && (reacted || maybeSent) && Promise.resolve(reacted).then(() => cleanUp(unreact)),
    ]);
  }

  return {
    step: progress.step,
    draft: progress.draft,

    async finish(post, maybeSent) {
      cancelReaction?.();
      await progress.end();
      await draft.close();
      const isPrivate = isCommand && post.reply.isPrivate;
      const refusal = isPrivate ? undefined : await sendInPlace(post, maybeSent || draft.isLost());
      await removeProgress(maybeSent);
      if (isPrivate || refusal) await fallback(post, parts.sent.length, refusal);
      return { anchors: target.thread ? [] : parts.sent };
    },
  };
}
