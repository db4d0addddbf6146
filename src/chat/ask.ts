import type { Access } from '../access/access.ts';
import { viewerOf } from '../access/visibility.ts';
import type { Feedback } from '../feedback/feedback.ts';
import type { Conversation, Memory } from '../memory/memory.ts';
import { markdownLine } from '../text/text.ts';
import { asksSomething, isPlea } from './asking.ts';
import { type Assistant, appendExchange, type ThreadLine, toReply } from './assistant.ts';
import { createAttachmentReader } from './attachments.ts';
import { answerButtons } from './buttons.ts';
import { labelPeople, loadConversation, type ThreadView, viewThread, withoutLapsedAccess } from './conversation.ts';
import type { Presenter } from './present.ts';
import type { Adapter, Message, Place, Progress, Reply } from './types.ts';
import type { WebOffers } from './web-offers.ts';

/** A reply, and the conversation to save once the reply is sent. */
export interface Outcome {
  reply: Reply;
  conversation?: Conversation;
}

export interface Request {
  message: Message;
  adapter: Adapter;
  access: Access;
  progress: Progress;
}

export interface AskDeps {
  assistant: Assistant;
  memory: Memory;
  feedback: Feedback;
  present: Presenter;
  webOffers: WebOffers;
  /** The outlets and words that a channel keeps out of its news. */
  muted(place: Place): Promise<string[]>;
}

/** Kept for the times when the thread cannot be read. */
const MAX_HEARD_MESSAGES = 50;

/** A mention with no words but an arrow, a question mark or "this". */
const BARE_MENTION = /^(?:[\s^?⬆☝👆↑]|\ufe0f|:(?:point|arrow)_up\w*:|this\b)*$/iu;
const ABOUT_ATTACHMENT = 'Summarise this.';
const STALE_THREAD = 'I could not read the thread just now, so I went by what I had read of it earlier.';
const HIDDEN_MESSAGE =
  'I cannot read the message that you replied to: the platform hides it from me. Paste its text, and I will answer.';

/** Whether team content is for the asker's eyes alone here. Only the reply to a slash command can be made private. */
export const needsPrivateReply = ({ thread }: Message, { teamContent }: Access) =>
  teamContent === 'asker' && thread === null;

const pointsAbove = (text: string) => BARE_MENTION.test(text) || isPlea(text);

/**
 * The question that a message stands for, and the message that it is about. Undefined if it has no words, and nothing
 * beside it gives it any.
 */
function resolveQuestion(
  text: string,
  { lines = [], repliedTo, attachments }: ThreadView,
): { text: string; repliedTo?: ThreadLine } | undefined {
  if (!pointsAbove(text)) return { text, repliedTo };
  if (!text && attachments.some(({ isNew }) => isNew) && !repliedTo) return { text: ABOUT_ATTACHMENT };
  const recent = lines.filter(({ isRecent }) => isRecent);
  const above = repliedTo ?? recent.findLast((line) => asksSomething(line.text)) ?? recent.at(-1);
  if (above && asksSomething(above.text)) return { text: above.text, repliedTo };
  if (above) return { text: above.text ? 'What about this?' : 'What should be done about this?', repliedTo: above };
  return isPlea(text) ? { text } : undefined;
}

/** Answers a question within its thread. Resolves with undefined when there turns out to be no question. */
export function createAsk({ assistant, memory, feedback, present, webOffers, muted }: AskDeps) {
  const readAttachments = createAttachmentReader();

  return async (
    written: string,
    { message, adapter, access, progress }: Request,
    research = false,
  ): Promise<Outcome | undefined> => {
    const [remembered, posts] = await Promise.all([
      loadConversation(message, memory),
      adapter.readThread ? adapter.readThread(message) : [],
    ]);
    const before = withoutLapsedAccess(remembered, access);
    const view = viewThread(message, before, posts);
    const isReplyHidden = view.repliedTo && !view.repliedTo.text && !view.repliedTo.attachments?.length;
    if (isReplyHidden && (pointsAbove(written) || /\b(this|that|it)\b/i.test(written)))
      return { reply: { markdown: HIDDEN_MESSAGE } };
    const resolved = resolveQuestion(written, view);
    if (!resolved) return undefined;
    const { text } = resolved;

    const isPrivate = needsPrivateReply(message, access);
    const [attachments, labels] = await Promise.all([
      readAttachments(view.attachments, adapter),
      labelPeople(message, view, adapter),
    ]);
    const answer = await assistant({
      text,
      research,
      user: message.user,
      labels,
      history: view.history,
      stories: before.stories,
      thread: view.lines ?? 'unreadable',
      repliedTo: isReplyHidden ? undefined : resolved.repliedTo,
      isUnaddressed: message.isUnaddressed,
      attachments,
      ...viewerOf(access),
      instructions: access.instructions,
      web: access.web,
      muted: await muted(message),
      isForOutsiders: access.teamContent === 'nobody',
      wantsWeb: message.wantsWeb,
      progress: isPrivate ? undefined : progress,
    });

    const question = access.isConfidential ? undefined : (answer.gap ?? text);
    await feedback.record(message, { user: message.user, question, isGap: Boolean(answer.gap), trace: answer.trace });
    const buttons = [
      ...(answer.offersWeb ? [await webOffers.offer(message)] : []),
      ...(answer.retrieved.length > 0 || answer.gap ? answerButtons(message.id) : []),
    ];
    const reply = await present({ ...toReply(answer), buttons, isPrivate }, message, access);
    const notices = [access.notice, !posts && view.lines && STALE_THREAD].filter((one) => typeof one === 'string');
    reply.notices = [...(reply.notices ?? []), ...notices];
    // The question is quoted, because nobody else in the channel saw the slash command's text.
    if (message.thread === null) reply.markdown = `> ${markdownLine(text, 300)}\n\n${reply.markdown}`;

    // A slash command is no message in the thread, so it cannot be looked for there later.
    const id = message.thread === null || message.text.startsWith('/') ? undefined : message.id;
    const kept: Conversation = {
      ...before,
      remarks: view.history,
      thread: message.thread,
      firstId: before.remarks.length > 0 ? before.firstId : message.id,
      heard: view.lines?.slice(-MAX_HEARD_MESSAGES).map(({ user, name, text }) => ({ user, name, text })),
    };
    return {
      reply,
      conversation: appendExchange(
        kept,
        { id, user: message.user, text, attachments: message.attachments, memberOf: access.memberOf },
        answer,
      ),
    };
  };
}
