import { TERMINAL } from '../../adapters/terminal/adapter.ts';
import { flattened, remembering, replyOf } from '../../src/chat/assistant.ts';
import { withApp } from '../app.ts';
import { inputs, type OutputOptions, printJson, printReply } from '../io.ts';
import { updateIndex } from './index.ts';

interface AskOptions extends OutputOptions {
  thread?: string;
  channel: string;
  research?: boolean;
}

export async function ask(words: string[], { thread, channel, research, json }: AskOptions): Promise<void> {
  const questions = inputs(words, 'newsdesk ask "How do I schedule a digest?"');
  const address = thread ? { ...TERMINAL, channel, thread } : undefined;
  await withApp(async (app) => {
    await updateIndex(app);
    for await (const text of questions) {
      const conversation = address && (await app.memory.recall(address));
      const answer = await app.assistant({
        text,
        history: conversation?.remarks ?? [],
        stories: conversation?.stories,
        channel: [channel],
        research,
      });
      if (address) await app.memory.keep(address, remembering(conversation, 'operator', text, answer));
      if (json || words.length === 0) printJson({ ...flattened(answer), trace: answer.trace });
      else printReply(replyOf(answer));
    }
  });
}
