import { type REST, RESTJSONErrorCodes, Routes, ThreadAutoArchiveDuration } from 'discord.js';
import type { Message, Turn } from '../../src/chat/types.ts';
import { type Clock, SECOND } from '../../src/infra/clock.ts';
import { clip, oneLine } from '../../src/infra/text.ts';
import { deliveryError, discordErrorOf, isRefusal } from './errors.ts';
import type { Destination, Outbox } from './outbox.ts';
import { discordPosts } from './posts.ts';

interface Tools {
  rest: REST;
  outbox: Outbox;
  clock: Clock;
}

/** Discord shows "typing" for ten seconds. */
const TYPING_EVERY_MS = 8 * SECOND;

const UNREADABLE =
  'You mentioned my role, and Discord hides the text of such messages from me. Mention me, the app, instead.';

/** Answers a mention in a thread, opened if need be, or in place where that is not allowed. */
export function mentionTurn(message: Message, { rest, outbox, clock }: Tools): Turn {
  const inPlace: Destination = { channel: message.route?.channel ?? message.channel, replyTo: message.id };

  async function openThread(): Promise<Destination> {
    if (message.thread !== message.id) return inPlace;
    const body = {
      name: clip(oneLine(message.text), 90) || 'Newsdesk',
      auto_archive_duration: ThreadAutoArchiveDuration.OneDay,
    };
    try {
      await rest.post(Routes.threads(message.channel, message.id), { body });
    } catch (error) {
      if (discordErrorOf(error) !== RESTJSONErrorCodes.ThreadAlreadyCreatedForMessage) return inPlace;
    }
    return { channel: message.id };
  }

  const destination = openThread();
  const type = () => void destination.then(({ channel }) => rest.post(Routes.channelTyping(channel))).catch(() => {});
  const typing = setInterval(type, TYPING_EVERY_MS).unref();
  type();

  return {
    async finish(reply) {
      clearInterval(typing);
      const posts = discordPosts(message.route?.unreadable ? { ...reply, notices: [UNREADABLE] } : reply, clock.now());
      async function sendTo(target: Destination): Promise<string[]> {
        try {
          const ids = await outbox.send(target, posts, `${target.channel}/${message.id}`);
          // Only a post in the channel itself needs a memory of its own; a thread already has one.
          return target.channel === message.channel && !message.direct ? ids : [];
        } catch (error) {
          if (target === inPlace || !isRefusal(error)) throw deliveryError(error);
          return sendTo(inPlace);
        }
      }
      return { anchors: await sendTo(await destination) };
    },
  };
}

/** Answers a deferred slash command, or posts in its channel if the interaction has expired. */
export function commandTurn(message: Message, { outbox, clock }: Tools): Turn {
  const { application = '', token = '', channel = message.channel } = message.route ?? {};
  return {
    async finish(reply) {
      const posts = discordPosts(reply, clock.now());
      try {
        const ids = await outbox.sendByToken(application, token, posts).catch((error) => {
          if (discordErrorOf(error) === undefined) throw error;
          return outbox.send({ channel }, posts, message.id);
        });
        return { anchors: message.thread ? [] : ids };
      } catch (error) {
        throw deliveryError(error);
      }
    },
  };
}
