import type { Question } from '../src/chat/assistant.ts';
import type { TraceStep } from '../src/feedback/feedback.ts';
import { messageOf } from '../src/infra/errors.ts';
import { count } from '../src/infra/text.ts';
import type { Knowledge } from '../src/knowledge/types.ts';
import type { News, NewsQuery, Story } from '../src/news/types.ts';
import type { WebSearch } from '../src/web/types.ts';
import { createEvidence, type Exhibit } from './evidence.ts';
import { storiesMeant } from './story-reference.ts';

export interface Library {
  knowledge: Pick<Knowledge, 'lookUp'>;
  web: WebSearch;
  news: Pick<News, 'stories' | 'badgeFor' | 'categoryOf' | 'categories'>;
}

export interface Found {
  exhibits: Exhibit[];
  /** Why the search could not be made. */
  problem?: string;
  /** The part of a document that answers, if one does. */
  quote?: { text: string; exhibit: Exhibit };
}

const ACTIVITIES = {
  documents: 'Searching the documents',
  web: 'Searching the web',
  news: 'Looking through the news',
  stories: 'Reading the story',
};

const ARTICLES_READ = 8;

/**
 * The work on one question: its searches, their evidence and the trace. The agent's tools and the path without a
 * model both search through here. A search never throws, and is never made twice.
 */
export function createInquiry(question: Question, { knowledge, web, news }: Library, signal: AbortSignal) {
  const evidence = createEvidence();
  const trace: TraceStep[] = [];
  const searches = new Map<string, Promise<Found>>();

  /** Starts a step of the trace; the returned function ends it. */
  function begin(step: string): (detail: string) => void {
    const start = performance.now();
    return (detail) => void trace.push({ step, detail, ms: Math.round(performance.now() - start) });
  }

  function search(
    step: keyof typeof ACTIVITIES,
    query: string,
    run: () => Promise<Found & { outcome: string }>,
  ): Promise<Found> {
    const attempt = async () => {
      const end = begin(step);
      question.progress?.step(ACTIVITIES[step]);
      const found = await run().catch((error) => ({
        exhibits: [],
        problem: messageOf(error),
        outcome: `failed (${messageOf(error)})`,
      }));
      end(`"${query}": ${found.outcome}`);
      return found;
    };
    const key = `${step} ${query}`;
    const result = searches.get(key) ?? attempt();
    searches.set(key, result);
    return result;
  }

  return {
    question,
    signal,
    evidence,
    trace,
    begin,
    hasWeb: web.providers.length > 0,
    /** The stories of the post above that the question is about. */
    meant: storiesMeant(question),
    searched: (step: string) => trace.some((entry) => entry.step === step),

    documents: (query: string) =>
      search('documents', query, async () => {
        const { passages, quote, usedVectors } = await knowledge.lookUp(query, { channel: question.channel });
        const exhibits = passages.map(evidence.addPassage);
        const method = usedVectors ? 'keywords and vectors' : 'keywords alone';
        return {
          exhibits,
          quote: quote && { text: quote.text, exhibit: evidence.addPassage(quote.passage) },
          outcome: `${count(exhibits.length, 'passage')} by ${method}; ${quote ? 'they answer' : 'they fall short'}`,
        };
      }),

    /** The articles behind stories of the post above. The fewer the stories, the more of each. */
    stories: (stories: Story[]) =>
      search('stories', stories.map((story) => (question.stories?.indexOf(story) ?? 0) + 1).join(), async () => {
        const exhibits: Exhibit[] = [];
        for (const story of stories) {
          for (const article of story.articles.slice(0, Math.ceil(ARTICLES_READ / stories.length / 2))) {
            const isLead = article.url === story.url;
            exhibits.push(
              evidence.addStory(isLead ? story : { ...story, ...article, badge: await news.badgeFor(article.url) }),
            );
          }
        }
        return { exhibits, outcome: count(exhibits.length, 'article') };
      }),

    web: (query: string) =>
      search('web', query, async () => {
        const { provider, results } = await web.search(query, { signal });
        const exhibits: Exhibit[] = [];
        for (const result of results) exhibits.push(evidence.addWebResult(result, await news.badgeFor(result.url)));
        return { exhibits, outcome: `${count(results.length, 'result')} from ${provider}` };
      }),

    news: ({ category, topic }: NewsQuery) =>
      search('news', [category, topic].filter(Boolean).join(' '), async () => {
        const { stories, notices } = await news.stories({ category: category && news.categoryOf(category), topic });
        const problem = stories.length === 0 ? notices.join(' ') : undefined;
        return {
          exhibits: stories.map(evidence.addStory),
          problem,
          outcome: count(stories.length, 'story', 'stories'),
        };
      }),
  };
}

export type Inquiry = ReturnType<typeof createInquiry>;
