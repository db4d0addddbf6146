import { TERMINAL } from '../../adapters/terminal/adapter.ts';
import { channelView } from '../../src/access/channel-rules.ts';
import { type Answer, appendExchange } from '../../src/chat/assistant.ts';
import type { App } from './app.ts';

export interface AskOptions {
  thread?: string;
  channel?: string;
  research?: boolean;
}

/** One question from outside any chat. With a thread, it is remembered under that name. */
export async function askInThread(
  { assistant, memory, config }: Pick<App, 'assistant' | 'memory' | 'config'>,
  text: string,
  { thread, channel = TERMINAL.channel, research }: AskOptions,
): Promise<Answer> {
  const address = thread ? { ...TERMINAL, channel, thread } : undefined;
  const before = address && (await memory.load(address));
  const answer = await assistant({
    text,
    history: before?.remarks ?? [],
    stories: before?.stories,
    ...channelView(config.channels, [channel]),
    research,
  });
  if (address) await memory.save(address, appendExchange(before, { user: 'operator', text }, answer));
  return answer;
}
