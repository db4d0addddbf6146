import type { Viewer } from '../access/visibility.ts';
import type { ChatMessage, Conversation, Memory, ThreadAddress } from '../memory/memory.ts';
import { maskMessage } from '../text/mask.ts';
import type { ThreadLine } from './assistant.ts';
import { parseCommand } from './commands.ts';
import type { Adapter, Attachment, Message, ThreadMessage } from './types.ts';

/** Where a message's conversation may be stored, its own place first. */
export const memoryAddresses = (message: Message): ThreadAddress[] =>
  [message.conversation, message.thread, message.replyTo].flatMap((thread) => (thread ? { ...message, thread } : []));

/** Loads the message's conversation or, if there is none, that of the post which it replies to. */
export async function loadConversation(message: Message, memory: Pick<Memory, 'load'>): Promise<Conversation> {
  const known = await Promise.all(memoryAddresses(message).map(memory.load));
  return { remarks: [], ...known.find(Boolean), stories: known.findLast((one) => one?.stories)?.stories };
}

/** Drops the exchanges that could draw on a channel which the asker has left since. */
export function withoutLapsedAccess(conversation: Conversation, { memberOf = [] }: Viewer): Conversation {
  const remarks = conversation.remarks.filter((remark) =>
    (remark.memberOf ?? []).every((one) => memberOf.includes(one)),
  );
  return { ...conversation, remarks };
}

/** Whether a message without a mention goes on with the asker's conversation, in a thread that nobody else is part of. */
export async function continuesConversation(
  message: Message,
  adapter: Pick<Adapter, 'readThread'>,
  memory: Pick<Memory, 'load'>,
): Promise<boolean> {
  const { remarks } = await loadConversation(message, memory);
  if (!(message.text || message.attachments?.length) || remarks.some(({ user }) => user !== message.user)) return false;
  const posts = await adapter.readThread?.(message);
  // A comment under a digest is not for the bot, though nobody else has written there.
  if (!posts || (remarks.length === 0 && !posts.some(({ isForBot }) => isForBot))) return false;
  return posts.every(({ user, isOwn, mentionsOthers }) => isOwn || (user === message.user && !mentionsOthers));
}

/** The remembered exchanges, with each question as it now stands in the thread, and without those that were deleted. */
function applyEdits(remarks: ChatMessage[], posts: ThreadMessage[]): ChatMessage[] {
  return remarks.flatMap((remark) => {
    if (!remark.id) return remark;
    const post = posts.find(({ id }) => id === remark.id);
    if (!post) return [];
    return remark.role === 'user' && post.text
      ? {
          ...remark,
          text: maskMessage(post.text),
          attachments: remark.attachments?.filter(({ name }) => post.attachments?.some((one) => one.name === name)),
        }
      : remark;
  });
}

/** What somebody said to the bot before they told it to forget. Without a mention, it would pass for the thread's own talk. */
function findForgotten(posts: ThreadMessage[]): ThreadMessage[] {
  const end = posts.findLastIndex(({ text }, i) => parseCommand(text).name === 'forget' && posts[i + 1]?.isOwn);
  const start = posts.findIndex(({ isOwn }) => isOwn);
  return posts.slice(Math.min(start, end), end + 1).filter(({ user }) => user === posts[end]?.user);
}

export interface ThreadView {
  history: ChatMessage[];
  /** What people and other apps wrote, apart from the history. Undefined if that cannot be read. */
  lines?: ThreadLine[];
  /** The message that the question replies to, unless it is the bot's. */
  repliedTo?: ThreadLine;
  /** Of the question and of all before it, newest first. */
  attachments: (Attachment & { isNew: boolean })[];
}

/**
 * Joins the bot's memory with the thread as the platform shows it now. `posts` is undefined when the thread could not be
 * read, and what was heard earlier then stands in for it.
 */
export function viewThread(
  message: Message,
  { remarks, heard = [], firstId, thread }: Conversation,
  posts: ThreadMessage[] | undefined,
): ThreadView {
  // An adapter that gives no ids returns only what is new, so what was heard before still counts.
  const isWhole = posts?.some(({ id }) => id) ?? false;
  const isInPlace = thread === message.thread || message.conversation;
  const known = isInPlace ? remarks : remarks.map((remark) => ({ ...remark, id: undefined }));
  const history = isWhole ? applyEdits(known, posts ?? []) : known;
  const lastOwn = posts?.findLastIndex(({ isOwn }) => isOwn) ?? -1;
  const forgotten = findForgotten(posts ?? []);
  const current = (posts ?? []).flatMap((post, i) => {
    const { id, user, name, text, attachments, isOwn, isForBot } = post;
    // Questions to the bot are the memory's to keep or forget, but the opening one stays until it is told to forget.
    const isOpening = i === 0 && remarks.length > 0 && (firstId ?? id) === id;
    const isLeftOut =
      isOwn || forgotten.includes(post) || history.some((remark) => id && remark.id === id) || (isForBot && !isOpening);
    return isLeftOut ? [] : { id, user, name, text: maskMessage(text), attachments, isRecent: i > lastOwn };
  });
  const earlier = isWhole
    ? []
    : heard.filter((old) => !current.some(({ user, text }) => user === old.user && text === old.text));
  const all: ThreadLine[] = [...earlier, ...current];
  // Without the Message Content intent, Discord lists people's messages and blanks them.
  const lines = all.filter(({ text, attachments }) => text || attachments?.length);
  // In a direct message, writing in the thread of an earlier question is a reply to that question.
  const target = message.conversation ? (message.replyTo ?? message.thread) : message.replyTo;
  const questions = remarks.filter(({ role }) => role === 'user').slice(0, -1);
  const repliedTo = [...all, ...questions].find(({ id }) => id && id === target);

  const tagged = (from: { attachments?: Attachment[] } | undefined, isNew: boolean) =>
    (from?.attachments ?? []).map((attachment) => ({ ...attachment, isNew }));
  const older = [...lines.filter(({ isRecent }) => !isRecent), ...history, ...lines.filter(({ isRecent }) => isRecent)];
  return {
    history,
    lines: lines.length === 0 && (!posts || all.length > 0) ? undefined : lines,
    repliedTo,
    attachments: [
      ...tagged(message, true),
      ...tagged(repliedTo, true),
      ...older.reverse().flatMap((one) => (one === repliedTo ? [] : tagged(one, false))),
    ],
  };
}

/** More people than this in one thread are told apart by number, which spares a lookup for each. */
const MAX_NAME_LOOKUPS = 30;

/** One label for each person in the conversation: their display name, or a number. Empty while the asker is alone. */
export async function labelPeople(
  message: Message,
  { history, lines = [] }: ThreadView,
  adapter: Pick<Adapter, 'displayName'>,
): Promise<Record<string, string>> {
  const users = [...new Set([...lines, ...history, message].map(({ user }) => user))];
  if (users.length === 1 && lines.length === 0) return {};
  const names = await Promise.all(
    users.map(
      (user, i) =>
        lines.find((line) => line.user === user)?.name ??
        (i < MAX_NAME_LOOKUPS ? adapter.displayName?.(user) : undefined),
    ),
  );
  const label = (name: string | undefined, i: number) =>
    name ? (names.indexOf(name) === i ? name : `${name} (${i + 1})`) : `Person ${i + 1}`;
  return Object.fromEntries(users.map((user, i) => [user, label(names[i], i)]));
}
