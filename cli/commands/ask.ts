import { toPlainAnswer, toReply } from '../../src/chat/assistant.ts';
import { withApp } from '../app/app.ts';
import { type AskOptions, askInThread } from '../app/ask-in-thread.ts';
import { inputs, type OutputOptions, printJson, printReply } from '../output/io.ts';
import { prepareSearch } from './index.ts';

export async function ask(words: string[], options: AskOptions & OutputOptions): Promise<void> {
  const questions = inputs(words, 'newsdesk ask "How do I schedule a digest?"');
  await withApp(async (app) => {
    await prepareSearch(app);
    for await (const text of questions) {
      const answer = await askInThread(app, text, options);
      if (options.json || words.length === 0) printJson({ ...toPlainAnswer(answer), trace: answer.trace });
      else printReply(toReply(answer));
    }
  });
}
