import type { Access } from '../access/access.ts';
import { UsageError } from '../errors.ts';
import type { Feedback } from '../feedback/feedback.ts';
import type { Log } from '../infra/log.ts';
import type { Conversation, Memory } from '../memory/memory.ts';
import type { News } from '../news/types.ts';
import { maskSecrets } from '../text/mask.ts';
import { clip, escapeMarkdown, oneLine } from '../text/text.ts';
import { type Assistant, appendExchange, toReply } from './assistant.ts';
import { badgesReply } from './badges-reply.ts';
import { answerButtons } from './buttons.ts';
import { parseCommand } from './commands.ts';
import { helpText } from './help.ts';
import type { LookUpAccess } from './look-up-access.ts';
import { newsReply, parseNewsQuery } from './news-reply.ts';
import type { Presenter } from './present.ts';
import { type Adapter, listStories, type Message, type Progress, type Reply, type ThreadMessage } from './types.ts';

/** A reply, and the conversation to save once the reply is sent. */
export interface Outcome {
  reply: Reply;
  conversation?: Conversation;
}

export type Respond = (message: Message, adapter: Adapter, progress: Progress) => Promise<Outcome>;

interface ResponderDeps {
  assistant: Assistant;
  news: News;
  memory: Memory;
  feedback: Feedback;
  present: Presenter;
  log: Log;
  lookUpAccess: LookUpAccess;
  digestCommand(text: string, message: Message, adapter: Adapter): Promise<Reply>;
}

interface Request {
  message: Message;
  adapter: Adapter;
  access: Access;
  progress: Progress;
}

const MAX_THREAD_MESSAGES = 50;

const forMemory = ({ user, text }: ThreadMessage) => ({ user, text: maskSecrets(text) });

/** Turns a message into a reply: checks access, parses the command and runs it. */
export function createResponder({
  assistant,
  news,
  memory,
  feedback,
  present,
  lookUpAccess,
  digestCommand,
  log,
}: ResponderDeps): Respond {
  const threadAddresses = (message: Message) =>
    [message.thread, message.replyTo].flatMap((thread) => (thread ? { ...message, thread } : []));

  /** Loads the thread's conversation or, if there is none, that of the post which the message replies to. */
  async function loadConversation(message: Message): Promise<Conversation> {
    const known = await Promise.all(threadAddresses(message).map(memory.load));
    return { remarks: [], ...known.find(Boolean), stories: known.findLast((one) => one?.stories)?.stories };
  }

  /** A thread remembers its latest stories, so that people can ask about them by number. */
  function withStories(reply: Reply, conversation: Conversation): Outcome {
    const stories = listStories(reply);
    return { reply, conversation: stories.length > 0 ? { ...conversation, stories } : undefined };
  }

  async function ask(
    text: string,
    { message, adapter, access, progress }: Request,
    research = false,
  ): Promise<Outcome> {
    const [before, posted] = await Promise.all([
      loadConversation(message),
      adapter.readThread ? adapter.readThread(message) : [],
    ]);
    // Only the reply to a slash command can be private.
    const isPrivate = access.teamContent === 'asker' && message.thread === null;
    const heard = posted && [
      ...new Map([...(before.heard ?? []), ...posted].map((one) => [JSON.stringify(one), one])).values(),
    ];
    const answer = await assistant({
      text,
      research,
      history: before.remarks,
      stories: before.stories,
      thread: heard ?? 'unreadable',
      channel: access.channel,
      isForOutsiders: access.teamContent === 'nobody',
      progress: isPrivate ? undefined : progress,
    });

    const question = access.isConfidential ? undefined : (answer.gap ?? text);
    await feedback.record(message, { user: message.user, question, isGap: Boolean(answer.gap), trace: answer.trace });
    const buttons = answer.retrieved.length > 0 || answer.gap ? answerButtons(message.id) : [];
    const reply = await present({ ...toReply(answer), buttons, isPrivate }, message, access);
    if (access.notice) reply.notices = [...(reply.notices ?? []), access.notice];
    // The question is quoted, because nobody else in the channel saw the slash command's text.
    if (message.thread === null) reply.markdown = `> ${escapeMarkdown(clip(oneLine(text), 300))}\n\n${reply.markdown}`;
    return {
      reply,
      conversation: appendExchange(
        { ...before, heard: heard?.slice(-MAX_THREAD_MESSAGES).map(forMemory) },
        message.user,
        text,
        answer,
      ),
    };
  }

  async function showNews(text: string, request: Request): Promise<Outcome> {
    const { message, access } = request;
    const query = parseNewsQuery(text, news);
    // A category with a question gets an answer as well.
    if (query.category && /^(what|why|how|who|when|where|which)\b.*\?$/is.test(query.topic ?? ''))
      return ask(`${query.category}: ${query.topic}`, request);
    return withStories(
      await present(newsReply(query, await news.stories(query)), message, access),
      await loadConversation(message),
    );
  }

  return async (message, adapter, progress) => {
    const request = { message, adapter, progress, access: await lookUpAccess(message, adapter) };
    const { refusal, mayNotManage = message.mayNotManage } = request.access;
    if (refusal) return { reply: { markdown: refusal.message, isPrivate: true } };
    const command = parseCommand(message.text);
    log.debug({ command: command.name, teamContent: request.access.teamContent }, 'Command chosen');
    switch (command.name) {
      case 'ask':
      case 'research':
        return ask(command.text, request, command.name === 'research');
      case 'news':
        return showNews(command.text, request);
      case 'digest':
        return withStories(
          await digestCommand(command.text, { ...message, mayNotManage }, adapter),
          await loadConversation(message),
        );
      case 'badges':
        return { reply: badgesReply((await loadConversation(message)).stories ?? [], command.number) };
      case 'forget':
        await Promise.all(threadAddresses(message).map(memory.forget));
        return { reply: { markdown: 'Done. I have forgotten this thread.' } };
      case 'help':
        return { reply: { markdown: helpText(news.categories()) } };
      case 'unknown':
        throw new UsageError(`There is no /${command.text} command. Say "help" to see what I can do.`);
    }
  };
}
