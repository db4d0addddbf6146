import type { Feedback } from '../feedback/feedback.ts';
import { UsageError } from '../infra/errors.ts';
import { clip, escapeMarkdown, oneLine } from '../infra/text.ts';
import type { Conversation, Memory } from '../memory/memory.ts';
import type { News } from '../news/types.ts';
import { type Assistant, remembering, replyOf } from './assistant.ts';
import { badgesReply } from './badges-reply.ts';
import { answerButtons } from './buttons.ts';
import { parseCommand } from './commands.ts';
import { helpText } from './help.ts';
import { newsReply, parseNewsQuery } from './news-reply.ts';
import type { Presenter } from './present.ts';
import { type Adapter, type Message, namesOf, type Progress, type Reply, storiesOf } from './types.ts';

/** A reply, and what the thread's memory is to hold once the reply is out. */
export interface Outcome {
  reply: Reply;
  conversation?: Conversation;
}

export type Respond = (message: Message, adapter: Adapter, progress: Progress) => Promise<Outcome>;

interface Parts {
  assistant: Assistant;
  news: News;
  memory: Memory;
  feedback: Feedback;
  present: Presenter;
  digestCommand(text: string, message: Message, adapter: Adapter): Promise<Reply>;
}

/** Decides what to say to a message. */
export function createResponder({ assistant, news, memory, feedback, present, digestCommand }: Parts): Respond {
  const threadsOf = (message: Message) =>
    [message.thread, message.replyTo].flatMap((thread) => (thread ? { ...message, thread } : []));

  /** A reply to a post goes on from that post, unless its thread has a conversation already. */
  async function recall(message: Message): Promise<Conversation> {
    const known = await Promise.all(threadsOf(message).map(memory.recall));
    return { remarks: known.find(Boolean)?.remarks ?? [], stories: known.findLast((one) => one?.stories)?.stories };
  }

  /** A thread remembers its latest stories, so that people can ask about them by number. */
  function withStories(reply: Reply, conversation: Conversation): Outcome {
    const stories = storiesOf(reply);
    return { reply, conversation: stories.length > 0 ? { ...conversation, stories } : undefined };
  }

  async function ask(
    text: string,
    message: Message,
    adapter: Adapter,
    progress: Progress,
    research = false,
  ): Promise<Outcome> {
    const [before, channel = {}, said] = await Promise.all([
      recall(message),
      adapter.describe?.(message),
      adapter.readThread ? adapter.readThread(message) : [],
    ]);
    const answer = await assistant({
      text,
      history: before.remarks,
      stories: before.stories,
      thread: said ?? 'unreadable',
      channel: namesOf(message, channel),
      progress,
      research,
    });

    const question = message.direct || channel.isGroupChat ? undefined : (answer.gap ?? text);
    await feedback.record(message, { user: message.user, question, isGap: Boolean(answer.gap), trace: answer.trace });
    const reply = await present(
      { ...replyOf(answer), buttons: answer.retrieved.length > 0 || answer.gap ? answerButtons(message.id) : [] },
      message,
      adapter,
    );
    // Nobody else in the channel saw the slash command's text.
    if (message.thread === null) reply.markdown = `> ${escapeMarkdown(clip(oneLine(text), 300))}\n\n${reply.markdown}`;
    return { reply, conversation: remembering(before, message.user, text, answer) };
  }

  return async (message, adapter, progress) => {
    const command = parseCommand(message.text);
    switch (command.name) {
      case 'ask':
        return ask(command.text, message, adapter, progress);
      case 'research':
        return ask(command.text, message, adapter, progress, true);
      case 'news': {
        const query = parseNewsQuery(command.text, news);
        // A category with a question gets an answer as well.
        if (query.category && /^(what|why|how|who|when|where|which)\b.*\?$/is.test(query.topic ?? ''))
          return ask(`${query.category}: ${query.topic}`, message, adapter, progress);
        return withStories(
          await present(newsReply(query, await news.stories(query)), message, adapter),
          await recall(message),
        );
      }
      case 'digest':
        return withStories(await digestCommand(command.text, message, adapter), await recall(message));
      case 'badges':
        return { reply: badgesReply((await recall(message)).stories ?? [], command.number) };
      case 'forget':
        await Promise.all(threadsOf(message).map(memory.forget));
        return { reply: { markdown: 'Done. I have forgotten this thread.' } };
      case 'help':
        return { reply: { markdown: helpText(news.categories()) } };
      case 'unknown':
        throw new UsageError(`There is no /${command.text} command. Say "help" to see what I can do.`);
    }
  };
}
