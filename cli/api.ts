import type { Keyv } from 'keyv';
import { channelView } from '../src/access/channel-rules.ts';
import { toPlainAnswer } from '../src/chat/assistant.ts';
import type { Adapter, Source } from '../src/chat/types.ts';
import type { TraceStep } from '../src/feedback/feedback.ts';
import { readEnvironment } from '../src/infra/config/env-file.ts';
import { parseSettings } from '../src/infra/config/load.ts';
import type { Passage, RelatedPage } from '../src/knowledge/types.ts';
import type { NewsQuery, Story } from '../src/news/types.ts';
import { openApp } from './app/app.ts';
import { askInThread } from './app/ask-in-thread.ts';
import { platformAdapters } from './app/platforms.ts';
import { type Service, startService } from './app/service.ts';

export type { Adapter, Attachment, Inbox, Message, Place, Post, Reply, Sent, Source, Turn } from '../src/chat/types.ts';
export { DeliveryError } from '../src/chat/types.ts';
export type { Badge, Story } from '../src/news/types.ts';

export interface Newsdesk {
  /** Answers as `newsdesk ask --json` does. */
  ask(
    question: string,
    options?: { thread?: string; channel?: string; research?: boolean },
  ): Promise<{ answer: string; sources: Source[]; related: RelatedPage[]; trace: TraceStep[] }>;
  search(query: string, options?: { limit?: number; channel?: string }): Promise<Passage[]>;
  news(query?: Omit<NewsQuery, 'accept'>): Promise<{ stories: Story[]; notices: string[] }>;
  /** Runs the bot on `adapters` and on each platform that has tokens. Resolves once the first is connected. */
  serve(adapters?: Adapter[]): Promise<void>;
  /** Answers the messages that it has accepted, for 20 s at most, and releases all resources. */
  close(): Promise<void>;
}

export interface NewsdeskOptions {
  /** Holds the threads' memory, in the place of SQLite or Redis. It stays the caller's to close, back up and erase. */
  memory?: Keyv;
}

/** Opens Newsdesk with `settings`, which are named as in the environment. Without any, it reads that and `.env`. */
export async function openNewsdesk(
  settings: Record<string, string | undefined> = readEnvironment(),
  { memory }: NewsdeskOptions = {},
): Promise<Newsdesk> {
  const app = await openApp(parseSettings(settings), { memory });
  let service: Service | undefined;
  // A running service keeps the index current by itself.
  const updateIndex = async () => (service ? undefined : app.knowledge.sync());
  return {
    async ask(question, options = {}) {
      await updateIndex();
      const answer = await askInThread(app, question, options);
      return { ...toPlainAnswer(answer), trace: answer.trace };
    },

    async search(query, { limit, channel } = {}) {
      await updateIndex();
      return app.knowledge.search(query, { limit, ...channelView(app.config.channels, channel ? [channel] : []) });
    },

    async news({ category, ...query } = {}) {
      const { stories, notices } = await app.news.stories({
        ...query,
        category: category && (app.news.parseCategory(category) ?? category),
      });
      return { stories, notices };
    },

    async serve(adapters = []) {
      service = await startService(app, [...adapters, ...(await platformAdapters(app))], {
        tell: (detail) => app.log.info({ detail }, 'Index'),
      });
      await service.connected;
    },

    async close() {
      await service?.stop({ answersWaiting: true });
      await app.close();
    },
  };
}
