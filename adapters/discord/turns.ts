import {
  type APIChannel,
  type APIMessage,
  type REST,
  RESTJSONErrorCodes,
  Routes,
  ThreadAutoArchiveDuration,
} from 'discord.js';
import type { Message, Post, Turn } from '../../src/chat/types.ts';
import { clip, escapeMarkdown, oneLine } from '../../src/text/text.ts';
import type { CleanUp } from '../shared/clean-up.ts';
import { throttledProgress, type View } from '../shared/progress.ts';
import { deliveryError, discordErrorCode, isRefusal } from './errors.ts';
import { readMessages } from './history.ts';
import { type Destination, matchParts, type Outbox, type SentParts } from './outbox.ts';
import { type DiscordPost, discordPosts } from './posts.ts';
import type { StartTyping } from './typing.ts';

interface TurnDeps {
  rest: REST;
  outbox: Outbox;
  cleanUp: CleanUp;
  startTyping: StartTyping;
  /** The bot's own user id. */
  self: string;
}

const UNREADABLE =
  'Discord hid your text from me, as it does when you mention my role or reply to a command. Mention me, the app, in it.';

const toProgressPost = ({ kind, text }: View) =>
  discordPosts({ markdown: kind === 'step' ? `_${escapeMarkdown(text)}…_` : `${text} …` }, 0)[0] as DiscordPost;

const readOwnMessages = async ({ rest, self }: TurnDeps, channel: string, id: string) =>
  (await readMessages(rest, channel, 'after', id)).filter(({ author }) => author.id === self);

/** The reply to a repeat of a question needs nonces of its own, or Discord would return the first reply. */
const nonceKey = ({ id, wantsWeb }: Message) => (wantsWeb ? `${id}/web` : id);

async function removeDraft({ outbox, cleanUp }: TurnDeps, channel: string, { draft, sent }: SentParts): Promise<void> {
  if (draft && !sent.includes(draft)) await cleanUp(() => outbox.remove(channel, draft));
}

/** Last resort if the bot may not post in the channel: a direct message, without buttons, which work only there. */
async function sendDirectly({ rest, outbox }: TurnDeps, { user, id }: Message, { reply, at }: Post, refusal: unknown) {
  const notices = [...(reply.notices ?? []), `I could not reply where you asked. ${deliveryError(refusal).message}`];
  try {
    const direct = (await rest.post(Routes.userChannels(), { body: { recipient_id: user } })) as APIChannel;
    await outbox.send({ channel: direct.id }, discordPosts({ ...reply, notices, buttons: [] }, at), id, { sent: [] });
  } catch (error) {
    throw deliveryError(isRefusal(error) ? refusal : error);
  }
}

/** Answers a mention in a thread, opened if need be, or in place where that is not allowed. */
export function mentionTurn(message: Message, deps: TurnDeps): Turn {
  const { rest, outbox } = deps;
  const inPlace: Destination = { channel: message.route?.channel ?? message.channel, replyTo: message.id };
  let parts: SentParts = { sent: [] };

  /** Opens a thread if one is needed. Undefined after a transient failure, when the thread may or may not exist. */
  async function openThread(): Promise<Destination | undefined> {
    // A forum post is a thread already.
    if (message.thread !== message.id || inPlace.channel === message.id) return inPlace;
    const body = {
      name: clip(oneLine(message.text), 90) || 'Newsdesk',
      auto_archive_duration: ThreadAutoArchiveDuration.OneDay,
    };
    try {
      await rest.post(Routes.threads(message.channel, message.id), { body });
    } catch (error) {
      if (discordErrorCode(error) !== RESTJSONErrorCodes.ThreadAlreadyCreatedForMessage)
        return isRefusal(error) ? inPlace : undefined;
    }
    return { channel: message.id };
  }

  let destination = openThread();
  const stopTyping = deps.startTyping(async () => ((await destination) ?? inPlace).channel);

  const progress = throttledProgress(async (view) => {
    const target = await destination;
    if (target) await outbox.showDraft(target, toProgressPost(view), nonceKey(message), parts);
  });

  /** Finds what is already sent, from a new thread's first message or from the reply. That may still be a draft. */
  async function readBack(target: Destination, posts: DiscordPost[]): Promise<SentParts> {
    const own = await readOwnMessages(deps, target.channel, message.id);
    const isFirst = ({ message_reference }: APIMessage) =>
      !target.replyTo || message_reference?.message_id === target.replyTo;
    const first = own.findIndex(isFirst);
    return first < 0 ? parts : { sent: matchParts(own.slice(first), posts), draft: own[first]?.id };
  }

  return {
    step: progress.step,
    draft: progress.draft,

    async finish(post, maybeSent) {
      const { reply, at } = post;
      stopTyping();
      await progress.end();
      const posts = discordPosts(message.route?.unreadable ? { markdown: UNREADABLE } : reply, at);
      destination = destination.then((target) => target ?? openThread());

      async function sendTo(target: Destination): Promise<string[]> {
        try {
          if (maybeSent) parts = await readBack(target, posts);
          await outbox.send(target, posts, nonceKey(message), parts);
          await removeDraft(deps, target.channel, parts);
          // Anchors get their own conversation memory, which only a post outside a thread needs.
          return target.channel === message.channel && (!message.direct || reply.sections) ? parts.sent : [];
        } catch (error) {
          if (!isRefusal(error)) throw deliveryError(error);
          // The whole reply is sent elsewhere, so the parts already posted here are deleted.
          for (const draft of new Set([parts.draft, ...parts.sent]))
            await removeDraft(deps, target.channel, { draft, sent: [] });
          parts = { sent: [] };
          if (target === inPlace) return sendDirectly(deps, message, post, error).then(() => []);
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
export function commandTurn(message: Message, deps: TurnDeps): Turn {
  const { outbox } = deps;
  const { application = '', token = '', channel = message.channel } = message.route ?? {};
  const webhook = { application, token };
  const parts: SentParts = { sent: [] };
  const progress = throttledProgress(async (view) => {
    parts.draft = (await outbox.editResponse(webhook, toProgressPost(view))).id;
  });

  async function send({ reply, at }: Post, maybeSent: boolean): Promise<void> {
    const posts = discordPosts(reply, at);
    // Editing the response is idempotent, so it can be repeated. Follow-ups would be duplicated.
    const found = maybeSent ? matchParts(await readOwnMessages(deps, channel, message.id), posts) : [];
    if (found.length > Math.max(1, parts.sent.length)) parts.sent = found;
    // If this edit fails, a follow-up has replaced the response, and is the one part that was found.
    else if (found[0] && posts[0])
      await outbox.editResponse(webhook, posts[0]).catch(() => Object.assign(parts, { sent: found }));
    await outbox.sendByToken(webhook, posts, parts.sent).catch((error) => {
      if (discordErrorCode(error) === undefined) throw error;
      if (found.length > parts.sent.length) parts.sent = found;
      return outbox.send({ channel }, posts, nonceKey(message), parts);
    });
  }

  return {
    step: progress.step,
    draft: progress.draft,

    async finish(post, maybeSent) {
      await progress.end();
      try {
        await send(post, maybeSent);
      } catch (error) {
        if (!isRefusal(error)) throw deliveryError(error);
        await sendDirectly(deps, message, post, error);
      }
      await removeDraft(deps, channel, parts);
      return { anchors: message.thread && !message.direct ? [] : parts.sent };
    },
  };
}
