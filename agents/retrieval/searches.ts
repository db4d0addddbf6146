import type { Question } from '../../src/chat/assistant.ts';
import { messageOf, NewsdeskError } from '../../src/errors.ts';
import type { Clock } from '../../src/infra/clock.ts';
import { keepOutOfLog, type Log } from '../../src/infra/log.ts';
import { explainStorageFailure } from '../../src/infra/storage/failures.ts';
import type { Knowledge } from '../../src/knowledge/types.ts';
import type { News, NewsQuery, Story } from '../../src/news/types.ts';
import { withoutPersonalData } from '../../src/text/mask.ts';
import { addressesIn, clip, count, oneLine, webAddress } from '../../src/text/text.ts';
import type { PageReader } from '../../src/web/reader.ts';
import type { WebSearch } from '../../src/web/types.ts';
import { searchContext } from '../routing/follow-up.ts';
import type { Trace } from '../trace.ts';
import type { Evidence, EvidenceItem } from './evidence.ts';
import { excerpt } from './excerpt.ts';
import { chooseStrategy, retrieve } from './strategy.ts';

export interface SearchServices {
  knowledge: Pick<Knowledge, 'lookUp'>;
  web: WebSearch;
  readPage: PageReader;
  news: Pick<News, 'stories' | 'badgeFor' | 'categoryOf' | 'categories'>;
  clock: Clock;
  log: Log;
  /** Also those from a cited team document. */
  masksAllContacts: boolean;
}

export interface Quote {
  text: string;
  item: EvidenceItem;
}

export interface SearchResult {
  items: EvidenceItem[];
  /** Why the search could not be made. */
  error?: string;
  /** The parts of documents that answer, if any do. */
  quotes?: Quote[];
}

interface SearchContext {
  question: Question;
  evidence: Evidence;
  signal: AbortSignal;
  trace: Trace;
}

const ACTIVITIES = {
  documents: 'Searching the documents',
  web: 'Searching the web',
  page: 'Reading a page',
  news: 'Looking through the news',
  stories: 'Reading the story',
  tool: 'Using a tool',
};

const WITHHELD = 'not available to other organisations or guests';
const ARTICLES_READ = 4;
const PAGE_EXCERPT = 6000;

/** Every way of finding evidence, with a model or without. A search never throws, and is never made twice. */
export function createSearches(
  { question, evidence, signal, trace }: SearchContext,
  { knowledge, web, readPage, news, clock, log }: SearchServices,
) {
  const made = new Map<string, Promise<SearchResult>>();
  /** Why the latest search of each kind could not be made. */
  const errors = new Map<string, string | undefined>();
  const said = [
    question,
    ...question.history.filter(({ role }) => role === 'user'),
    ...(Array.isArray(question.thread) ? question.thread : []),
  ];
  /** What a person gave or a tool returned. An address that a page or a document merely mentions is not among them. */
  const openable = new Set(said.flatMap(({ text }) => addressesIn(text)));

  function search(
    step: keyof typeof ACTIVITIES,
    query: string,
    run: () => Promise<SearchResult & { outcome: string }>,
  ): Promise<SearchResult> {
    async function attempt() {
      const end = trace.startSpan(step);
      keepOutOfLog(query);
      question.progress?.step(ACTIVITIES[step]);
      const found = await run().catch((err) => {
        // The reply names an expected failure, such as a page that may not be opened. Any other may be a bug.
        log[err instanceof NewsdeskError ? 'debug' : 'warn']({ err, search: step }, 'Search failed');
        const error = explainStorageFailure(err) ? 'my storage has a fault' : messageOf(err);
        return { items: [], error, outcome: `failed (${messageOf(err)})` };
      });
      errors.set(step, found.error);
      for (const { kind, url } of found.items) if (kind !== 'document' && url) openable.add(url);
      const ms = end(`"${clip(oneLine(query), 200)}": ${found.outcome}`);
      log.debug({ search: step, results: found.items.length, ms }, 'Search finished');
      return found;
    }
    const key = `${step} ${query}`;
    const result = made.get(key) ?? attempt();
    made.set(key, result);
    return result;
  }

  return {
    errors,

    documents: (query: string) =>
      search('documents', query, async () => {
        if (question.isForOutsiders) throw new NewsdeskError(WITHHELD, { code: 'forbidden' });
        const strategy = chooseStrategy(query, clock.now());
        const { passages, quotes, usedVectors } = await retrieve(knowledge, strategy, {
          channel: question.channel,
          context: searchContext(question),
        });
        const items = passages.map(evidence.addPassage);
        const method = `${strategy.name} search${strategy.parts.map((part) => ` + "${part}"`).join('')}, as ${strategy.reason}${usedVectors ? '' : ' (keywords alone)'}`;
        return {
          items,
          quotes: quotes.map(({ text, passage }) => ({ text, item: evidence.addPassage(passage) })),
          outcome: `${method}; ${count(items.length, 'passage')}, which ${quotes.length > 0 ? 'hold an answer' : 'fall short'}`,
        };
      }),

    web: (query: string) =>
      search('web', withoutPersonalData(query), async () => {
        const { provider, results } = await web.search(query, { signal });
        const items: EvidenceItem[] = [];
        for (const result of results) items.push(evidence.addWebResult(result, await news.badgeFor(result.url)));
        return { items, outcome: `${count(results.length, 'result')} from ${provider}` };
      }),

    /** Of a long page, what bears on `about` is kept. */
    page: (address: string, about: string, max = PAGE_EXCERPT) =>
      search('page', address, async () => {
        if (!openable.has(webAddress(address) ?? ''))
          throw new NewsdeskError('only an address that a person gave or a search returned may be opened', {
            code: 'forbidden',
          });
        const { url, title, text } = await readPage(address, signal, question.isForOutsiders);
        const item = evidence.addWebResult(
          { url, title, snippet: excerpt(text, about, max) },
          await news.badgeFor(url),
        );
        return { items: [item], outcome: `read ${count(text.length, 'character')}` };
      }),

    news: ({ category, topic }: NewsQuery) =>
      search('news', [category, topic].filter(Boolean).join(' '), async () => {
        const { stories, notices } = await news.stories({ category: category && news.categoryOf(category), topic });
        const error = stories.length === 0 ? notices.join(' ') : undefined;
        return {
          items: stories.map(evidence.addStory),
          error,
          outcome: count(stories.length, 'story', 'stories'),
        };
      }),

    /** The articles behind stories of the post above. The fewer the stories, the more of each. */
    stories: (stories: Story[]) =>
      search('stories', stories.map((story) => (question.stories?.indexOf(story) ?? 0) + 1).join(), async () => {
        const items: EvidenceItem[] = [];
        for (const story of stories) {
          for (const article of story.articles.slice(0, Math.ceil(ARTICLES_READ / stories.length))) {
            items.push(
              evidence.addStory(
                article.url === story.url ? story : { ...story, ...article, badge: await news.badgeFor(article.url) },
              ),
            );
          }
        }
        return { items, outcome: count(items.length, 'article') };
      }),

    /** One of the operator's own tools. */
    tool: (name: string, input: unknown, use: () => Promise<string>) =>
      search('tool', `${name} ${JSON.stringify(input)}`, async () => {
        if (question.isForOutsiders) throw new NewsdeskError(WITHHELD, { code: 'forbidden' });
        const output = clip(await use(), PAGE_EXCERPT);
        for (const address of addressesIn(output)) openable.add(address);
        return { items: [evidence.addToolOutput(name, output)], outcome: count(output.length, 'character') };
      }),
  };
}
