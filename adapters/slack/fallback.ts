import type { DeliveryError, Message, Post } from '../../src/chat/types.ts';
import type { SlackApi } from './api.ts';
import { type SlackPost, slackPosts } from './blocks.ts';
import { deliveryError } from './errors.ts';
import { NO_PREVIEWS } from './outbox.ts';

/**
 * Fallback delivery for a reply that is private or that the channel refused: a command's response URL or an ephemeral
 * message, and then a direct message. Each resumes from the part at which the previous one failed.
 */
export function createFallback({ client, outbox }: SlackApi, { channel, user, route }: Message) {
  const url = route?.responseUrl;
  let delivered = 0;

  async function sendRest(posts: SlackPost[], send: (post: SlackPost) => Promise<unknown>): Promise<void> {
    for (const post of posts.slice(delivered)) {
      await send(post).catch((error) => Promise.reject(deliveryError(error)));
      delivered++;
    }
  }

  /** `alreadySent` parts are in the channel, and `refusal` is why the next one is not. */
  return async ({ reply, at }: Post, alreadySent: number, refusal?: DeliveryError): Promise<void> => {
    delivered = Math.max(delivered, alreadySent);
    const explained = ({ message }: DeliveryError) => ({
      ...reply,
      notices: [...(reply.notices ?? []), `I could not reply where you asked. ${message}`],
    });
    try {
      if (url) {
        const audience = reply.isPrivate ? 'ephemeral' : 'in_channel';
        await sendRest(slackPosts(reply, at), (post) => outbox.sendByUrl(url, post, audience));
      } else {
        // Outside the thread, because Slack hides an ephemeral message in a thread that has no replies.
        await sendRest(slackPosts(refusal ? explained(refusal) : reply, at), (post) =>
          client.chat.postEphemeral({ channel, user, ...post }),
        );
      }
    } catch (cause) {
      const error = cause as DeliveryError;
      if (!error.permanent) throw error;
      // Buttons work only in the channel of their question.
      await sendRest(slackPosts({ ...explained(refusal ?? error), buttons: [] }, at), (post) =>
        client.chat.postMessage({ channel: user, ...post, ...NO_PREVIEWS }),
      );
    }
  };
}
