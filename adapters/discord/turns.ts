import { type APIMessage, type REST, RESTJSONErrorCodes, Routes, ThreadAutoArchiveDuration } from 'discord.js';
import type { Message, Turn } from '../../src/chat/types.ts';
import { MINUTE, SECOND } from '../../src/infra/clock.ts';
import { clip, escapeMarkdown, oneLine } from '../../src/infra/text.ts';
import { throttledProgress, type View } from '../shared/live.ts';
import { deliveryError, discordErrorOf, isRefusal } from './errors.ts';
import { readMessages } from './history.ts';
import { type Destination, matchParts, type Outbox, type Parts } from './outbox.ts';
import { type DiscordPost, discordPosts } from './posts.ts';

interface Tools {
  rest: REST;
  outbox: Outbox;
  /** The bot's own user id. */
  self: string;
}

/** Discord shows "typing" for ten seconds. */
const TYPING_EVERY_MS = 8 * SECOND;
const MAX_TYPING_MS = 5 * MINUTE;

const UNREADABLE =
  'Discord hid your text from me, as it does when you mention my role or reply to a command. Mention me, the app, in it.';

const postOf = ({ kind, text }: View) =>
  discordPosts({ markdown: kind === 'step' ? `_${escapeMarkdown(text)}…_` : `${text} …` }, 0)[0] as DiscordPost;

const ownAfter = async ({ rest, self }: Tools, channel: string, id: string) =>
  (await readMessages(rest, channel, 'after', id)).filter(({ author }) => author.id === self);

/** Answers a mention in a thread, opened if need be, or in place where that is not allowed. */
export function mentionTurn(message: Message, tools: Tools): Turn {
  const { rest, outbox } = tools;
  const inPlace: Destination = { channel: message.route?.channel ?? message.channel, replyTo: message.id };
  let parts: Parts = { sent: [] };

  /** Undefined when Discord did not say whether there is a thread. */
  async function openThread(): Promise<Destination | undefined> {
    if (message.thread !== message.id) return inPlace;
    const body = {
      name: clip(oneLine(message.text), 90) || 'Newsdesk',
      auto_archive_duration: ThreadAutoArchiveDuration.OneDay,
    };
    try {
      await rest.post(Routes.threads(message.channel, message.id), { body });
    } catch (error) {
      if (discordErrorOf(error) !== RESTJSONErrorCodes.ThreadAlreadyCreatedForMessage)
        return isRefusal(error) ? inPlace : undefined;
    }
    return { channel: message.id };
  }

  let destination = openThread();
  const startedAt = Date.now();
  const type = () => {
    if (Date.now() - startedAt > MAX_TYPING_MS) clearInterval(typing);
    destination.then((target) => rest.post(Routes.channelTyping((target ?? inPlace).channel))).catch(() => {});
  };
  const typing = setInterval(type, TYPING_EVERY_MS).unref();
  type();

  const progress = throttledProgress(async (view) => {
    const target = await destination;
    if (target) parts.draft = await outbox.write(target, postOf(view), message.id, 0, parts.draft);
  });

  /** The first part is the first message of a new thread, or the reply to the question. It may still be a draft. */
  async function readBack(target: Destination, posts: DiscordPost[]): Promise<Parts> {
    const own = await ownAfter(tools, target.channel, message.id);
    const isFirst = ({ message_reference }: APIMessage) =>
      !target.replyTo || message_reference?.message_id === target.replyTo;
    const first = own.findIndex(isFirst);
    return first < 0 ? parts : { sent: matchParts(own.slice(first), posts), draft: own[first]?.id };
  }

  return {
    step: progress.step,
    draft: progress.draft,

    async finish({ reply, at }, inDoubt) {
      clearInterval(typing);
      await progress.end();
      const posts = discordPosts(message.route?.unreadable ? { markdown: UNREADABLE } : reply, at);
      destination = destination.then((target) => target ?? openThread());

      async function sendTo(target: Destination): Promise<string[]> {
        try {
          if (inDoubt) parts = await readBack(target, posts);
          await outbox.send(target, posts, message.id, parts);
          // Only a post in the channel itself needs a memory of its own; a thread already has one.
          return target.channel === message.channel && (!message.direct || reply.sections) ? parts.sent : [];
        } catch (error) {
          if (target === inPlace || !isRefusal(error)) throw deliveryError(error);
          parts = { sent: [] };
          destination = Promise.resolve(inPlace);
          return sendTo(inPlace);
        }
      }
      const target = await destination;
      if (!target) throw deliveryError(new Error('no thread could be opened'));
      return { anchors: await sendTo(target) };
    },
  };
}

/** Answers a deferred slash command, or posts in its channel if the interaction has expired. */
export function commandTurn(message: Message, tools: Tools): Turn {
  const { outbox } = tools;
  const { application = '', token = '', channel = message.channel } = message.route ?? {};
  const progress = throttledProgress((view) => outbox.sendByToken(application, token, [postOf(view)]));
  let sent: string[] = [];
  return {
    step: progress.step,
    draft: progress.draft,

    async finish({ reply, at }, inDoubt) {
      await progress.end();
      const posts = discordPosts(reply, at);
      try {
        // The response itself can be written again without harm. Follow-ups cannot.
        const found = inDoubt ? matchParts(await ownAfter(tools, channel, message.id), posts) : [];
        if (found.length > Math.max(1, sent.length)) sent = found;
        await outbox.sendByToken(application, token, posts, sent).catch((error) => {
          if (discordErrorOf(error) === undefined) throw error;
          if (found.length > sent.length) sent = found;
          return outbox.send({ channel }, posts, message.id, { sent });
        });
        return { anchors: message.thread && !message.direct ? [] : sent };
      } catch (error) {
        throw deliveryError(error);
      }
    },
  };
}
