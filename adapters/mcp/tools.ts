import { type channelView, forbidsSearch } from '../../src/access/channel-rules.ts';
import { type Assistant, toPlainAnswer } from '../../src/chat/assistant.ts';
import { findNews } from '../../src/chat/news-request.ts';
import { UsageError } from '../../src/errors.ts';
import { hideSecrets } from '../../src/infra/log.ts';
import { toHit } from '../../src/knowledge/hit.ts';
import type { Knowledge } from '../../src/knowledge/types.ts';
import type { News } from '../../src/news/types.ts';
import { maskDocumentText, maskMessage } from '../../src/text/mask.ts';
import type { AskResult, NewsResult, SearchResult } from './schemas.ts';

export interface ToolDeps {
  knowledge: Pick<Knowledge, 'search'>;
  assistant: Assistant;
  news: Pick<News, 'categories' | 'parseCategory' | 'stories'>;
  /** What every caller sees, and the rules of the channel. */
  view: ReturnType<typeof channelView>;
  masksAllContacts: boolean;
  /** The operator's tokens and keys. */
  secrets: string[];
  /** Resolves once the documents can be searched. */
  waitForIndex(): Promise<void>;
}

/** An absolute path or a file URL, where it starts a word. */
const PATH = /(?<![^\s'"(=])(?:file:\/\/|[A-Z]:)?(?:[/\\][^\s'"()/\\]+){2,}/g;

/** What the tools do, whatever the protocol. */
export function createTools({ knowledge, assistant, news, view, masksAllContacts, secrets, waitForIndex }: ToolDeps) {
  const mask = (text: string) => maskDocumentText(text, masksAllContacts);
  /** A trace quotes the errors of models and custom tools, which may name a key or a file. */
  const redact = (detail: string) => mask(hideSecrets(detail, secrets)).replace(PATH, '(path hidden)');

  return {
    categories: news.categories,

    async search({ query, limit }: { query: string; limit: number }): Promise<SearchResult> {
      await waitForIndex();
      const hits = (await knowledge.search(query, { ...view, limit })).map(toHit);
      return {
        hits: hits.map((hit) => ({
          ...hit,
          title: mask(hit.title),
          section: hit.section && mask(hit.section),
          excerpt: mask(hit.excerpt),
        })),
      };
    },

    async ask({ question }: { question: string }): Promise<AskResult> {
      await waitForIndex();
      const answer = await assistant({ ...view, text: question, history: [] });
      return {
        ...toPlainAnswer(answer),
        trace: answer.trace.map((step) => ({ ...step, detail: redact(step.detail) })),
      };
    },

    async news(given: { category?: string; topic?: string }): Promise<NewsResult> {
      const category = given.category ? news.parseCategory(given.category) : undefined;
      if (given.category && !category)
        throw new UsageError(`There is no such category. Give a topic, or one of: ${news.categories().join(', ')}.`);
      const queries = [{ category, topic: given.topic ? maskMessage(given.topic) : undefined }];
      const { stories, notices } = await findNews({ queries, skip: 0 }, news, { storedOnly: forbidsSearch(view) });
      return { stories, notices };
    },
  };
}

export type Tools = ReturnType<typeof createTools>;
