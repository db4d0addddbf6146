import { UsageError } from '../infra/errors.ts';
import { clip, escapeMarkdown, oneLine } from '../infra/text.ts';
import { type Conversation, type Memory, withExchange } from '../memory/memory.ts';
import type { News } from '../news/types.ts';
import { type Assistant, replyOf } from './assistant.ts';
import { badgesReply } from './badges-reply.ts';
import { parseCommand } from './commands.ts';
import { helpText } from './help.ts';
import { newsReply, parseNewsQuery } from './news-reply.ts';
import { type Adapter, type Message, namesOf, type Reply } from './types.ts';

/** A reply, and what the thread's memory is to hold once the reply is out. */
export interface Outcome {
  reply: Reply;
  conversation?: Conversation;
}

export type Respond = (message: Message, adapter: Adapter) => Promise<Outcome>;

interface Parts {
  assistant: Assistant;
  news: News;
  memory: Memory;
  digestCommand(text: string, message: Message): Promise<Reply>;
}

/** Decides what to say to a message. */
export function createResponder({ assistant, news, memory, digestCommand }: Parts): Respond {
  const threadsOf = (message: Message) =>
    [message.thread, message.replyTo].flatMap((thread) => (thread ? { ...message, thread } : []));

  /** A reply to a post goes on from that post, unless its thread has a conversation already. */
  async function recall(message: Message): Promise<Conversation> {
    const known = await Promise.all(threadsOf(message).map(memory.recall));
    return { remarks: known.find(Boolean)?.remarks ?? [], stories: known.findLast((one) => one?.stories)?.stories };
  }

  async function ask(text: string, message: Message, adapter: Adapter): Promise<Outcome> {
    const before = await recall(message);
    const channel = namesOf(message, await adapter.describe(message));
    const answer = await assistant({ text, history: before.remarks, channel });
    const reply = replyOf(answer);
    // Nobody else in the channel saw the slash command's text.
    if (message.thread === null) reply.markdown = `> ${escapeMarkdown(clip(oneLine(text), 300))}\n\n${reply.markdown}`;
    return { reply, conversation: withExchange(before, message.user, text, answer.text) };
  }

  return async (message, adapter) => {
    const command = parseCommand(message.text);
    switch (command.name) {
      case 'ask':
        return ask(command.text, message, adapter);
      case 'news': {
        const query = parseNewsQuery(command.text, news);
        const result = await news.stories(query);
        return {
          reply: newsReply(query, result),
          conversation: { ...(await recall(message)), stories: result.stories },
        };
      }
      case 'badges':
        return { reply: badgesReply((await recall(message)).stories ?? [], command.number) };
      case 'digest':
        return { reply: await digestCommand(command.text, message) };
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
