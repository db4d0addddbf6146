import { TERMINAL } from '../../adapters/terminal/adapter.ts';
import { replyOf } from '../../src/chat/assistant.ts';
import { withExchange } from '../../src/memory/memory.ts';
import { withApp } from '../app.ts';
import { inputs, type OutputOptions, printJson, printReply } from '../io.ts';
import { updateIndex } from './index.ts';

interface AskOptions extends OutputOptions {
  thread?: string;
  channel: string;
}

export async function ask(words: string[], { thread, channel, json }: AskOptions): Promise<void> {
  const questions = inputs(words, 'newsdesk ask "How do I schedule a digest?"');
  const address = thread ? { ...TERMINAL, channel, thread } : undefined;
  await withApp(async (app) => {
    await updateIndex(app);
    for await (const text of questions) {
      const conversation = address && (await app.memory.recall(address));
      const answer = await app.assistant({ text, history: conversation?.remarks ?? [], channel: [channel] });
      if (address) await app.memory.keep(address, withExchange(conversation, 'operator', text, answer.text));
      if (json || words.length === 0) printJson({ answer: answer.text, sources: answer.sources, trace: answer.trace });
      else printReply(replyOf(answer));
    }
  });
}
