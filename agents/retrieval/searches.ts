import { forbidsSearch } from '../../src/access/channel-rules.ts';
import { type Viewer, viewerOf } from '../../src/access/visibility.ts';
import { type Question, threadLines } from '../../src/chat/assistant.ts';
import { NewsdeskError } from '../../src/errors.ts';
import type { Clock } from '../../src/infra/clock.ts';
import type { Log } from '../../src/infra/log.ts';
import type { Knowledge, RelatedPage } from '../../src/knowledge/types.ts';
import type { News, NewsQuery, Story } from '../../src/news/types.ts';
import { maskSecrets, withoutPersonalData } from '../../src/text/mask.ts';
import { clip, count, findUrls, parseWebUrl } from '../../src/text/text.ts';
import type { PageReader } from '../../src/web/reader.ts';
import type { WebSearch } from '../../src/web/types.ts';
import { searchContext, searchQuery } from '../routing/follow-up.ts';
import type { Intent } from '../routing/intent.ts';
import { withoutEchoedLinks } from '../tools/mcp/echoed-links.ts';
import type { Trace } from '../trace.ts';
import { type Evidence, type EvidenceItem, isToolOutput, type ToolOrigin } from './evidence.ts';
import { excerpt } from './excerpt.ts';
import { createSearchRunner } from './search-runner.ts';
import { chooseStrategy, retrieve } from './strategy.ts';
import { withoutRestrictedWords } from './web-query.ts';

export interface SearchServices {
  knowledge: Pick<Knowledge, 'lookUp' | 'read'>;
  /** Whether a viewer may see any restricted text, from a document or from a tool. */
  seesRestricted(viewer: Viewer): boolean;
  /** WEB_SEARCH is "ask". */
  asksBeforeWeb: boolean;
  /** About how much evidence a prompt has room for. It is 0 when there is no model. */
  roomChars: number;
  web: WebSearch;
  readPage: PageReader;
  news: Pick<News, 'stories' | 'badgeFor' | 'parseCategory' | 'categories'>;
  clock: Clock;
  log: Log;
  /** Whether to mask contact details even when a cited team document holds them. */
  masksAllContacts: boolean;
}

/** What the tool of an MCP server returned. */
export interface ToolOutput extends Pick<EvidenceItem, 'text' | 'omitted'> {
  /** The text says why the tool failed. */
  isError?: boolean;
}

interface SearchContext {
  question: Question;
  evidence: Evidence;
  signal: AbortSignal;
  trace: Trace;
  intent: Intent;
  hasWeb: boolean;
}

const WITHHELD = 'not available to other organisations or guests';
const STILL_INDEXING = 'I am still indexing the documents, so I may have missed something. Ask again in a few minutes.';
const ARTICLES_TO_READ = 4;
const PAGE_EXCERPT_CHARS = 6000;

/** The searches for one question, with or without a model. None throws, and repeats are served from a cache. */
export function createSearches(
  { question, evidence, signal, trace, intent, hasWeb }: SearchContext,
  { knowledge, seesRestricted, web, readPage, news, clock, log, roomChars }: SearchServices,
) {
  const userMessages = [question, ...question.history.filter(({ role }) => role === 'user'), ...threadLines(question)];
  /** URLs that may be fetched: those from a user or a tool, but not those that a page or document merely mentions. */
  const allowedUrls = new Set(userMessages.flatMap(({ text }) => findUrls(text)));

  /** The pages closest to the question, from the first search of the documents. */
  const related: RelatedPage[] = [];
  /** Small print for the answer, such as what could not be read. */
  const notices = new Set<string>();
  const forbidden = (message: string) => new NewsdeskError(message, { code: 'forbidden' });

  const { search, errors } = createSearchRunner({ trace, log, progress: question.progress }, (items) => {
    for (const { kind, url } of items) if (kind !== 'document' && url) allowedUrls.add(url);
  });

  /** A query as it may leave for a search provider. */
  function outgoingQuery(query: string): string {
    if (intent !== 'question' && intent !== 'task') throw forbidden('a request about the conversation is not sent out');
    if (!seesRestricted(question)) return query;
    const restricted = evidence.all
      .filter(({ isRestricted }) => isRestricted)
      .map(({ title, section = '', text }) => `${title} ${section} ${text}`);
    const safe = [query, searchQuery(question)]
      .map((one) => withoutRestrictedWords(one, question, restricted))
      .find(Boolean);
    if (!safe) throw forbidden('the query would give away restricted text');
    return safe;
  }

  const lookUp: Knowledge['lookUp'] = async (query, options) => {
    const found = await knowledge.lookUp(query, options);
    if (found.isIndexing) notices.add(STILL_INDEXING);
    return found;
  };

  return {
    errors,
    related,
    notices,
    /** Whether a search was of an unfinished index, so that finding nothing is no sign of a gap in the documents. */
    wasIndexing: () => notices.has(STILL_INDEXING),

    documents: (query: string) =>
      search('documents', query, async () => {
        if (question.isForOutsiders) throw forbidden(WITHHELD);
        const strategy = chooseStrategy(query, clock.now());
        const {
          excerpts,
          quotes,
          related: closest,
          usedVectors,
        } = await retrieve({ lookUp }, strategy, {
          ...viewerOf(question),
          context: searchContext(question),
          maxChars: roomChars || undefined,
        });
        if (related.length === 0) related.push(...closest);
        const items = excerpts.map(evidence.addPassage);
        const method = `${strategy.name} search${strategy.parts.map((part) => ` + "${part}"`).join('')}, as ${strategy.reason}${usedVectors ? '' : ' (keywords alone)'}`;
        return {
          items,
          quotes: quotes.map(({ text, passage, omitted, confidence }) => ({
            confidence,
            text: maskSecrets(text),
            omitted,
            item: evidence.addPassage(passage),
          })),
          outcome: `${method}; ${count(Math.max(items.length, quotes.length), 'passage')}, which ${quotes.length > 0 ? 'hold an answer' : 'fall short'}`,
        };
      }),

    /** Reads one of the team's documents, or a section of it. */
    document: (location: string, section?: string) =>
      search('document', [location, section].filter(Boolean).join(' › '), async () => {
        if (question.isForOutsiders) throw forbidden(WITHHELD);
        const excerpts = await knowledge.read(location, {
          section,
          ...viewerOf(question),
          maxChars: roomChars / 2,
        });
        if (excerpts.length === 0)
          throw new NewsdeskError('there is no such document or section', { code: 'not_found' });
        return { items: excerpts.map(evidence.addPassage), outcome: `read ${count(excerpts.length, 'part')}` };
      }),

    web: (query: string) =>
      search('web', withoutPersonalData(query), async () => {
        if (!hasWeb) throw forbidden('web search is off');
        const sent = outgoingQuery(query);
        const { provider, results } = await web.search(sent, { signal });
        const items: EvidenceItem[] = [];
        for (const result of results) items.push(evidence.addWebResult(result, await news.badgeFor(result.url)));
        return {
          items,
          outcome: `${count(results.length, 'result')} from ${provider}${sent === query ? '' : `, for "${withoutPersonalData(sent)}" alone`}`,
        };
      }),

    /** Reads a page. A long one is cut down to the sentences relevant to `about`. */
    page: (address: string, about: string, max = PAGE_EXCERPT_CHARS) =>
      search('page', address, async () => {
        if (!allowedUrls.has(parseWebUrl(address) ?? ''))
          throw forbidden('only an address that a person gave or a search returned may be opened');
        const { url, title, text } = await readPage(address, signal, question.isForOutsiders);
        const item = evidence.addWebResult(
          { url, title, snippet: excerpt(text, about, max) },
          await news.badgeFor(url),
        );
        return { items: [item], outcome: `read ${count(text.length, 'character')}` };
      }),

    news: ({ category, topic }: NewsQuery) =>
      search('news', [category, topic].filter(Boolean).join(' '), async () => {
        const { stories, notices: causes } = await news.stories({
          category: category && news.parseCategory(category),
          muted: question.muted,
          storedOnly: forbidsSearch(question),
          topic: topic && withoutPersonalData(outgoingQuery(topic)),
        });
        const error = stories.length === 0 ? causes.join(' ') : undefined;
        return {
          items: stories.map(evidence.addStory),
          error,
          outcome: count(stories.length, 'story', 'stories'),
        };
      }),

    /** The articles behind stories of the thread's news post. The fewer the stories, the more articles of each. */
    stories: (stories: Story[]) =>
      search('stories', stories.map((story) => (question.stories?.indexOf(story) ?? 0) + 1).join(), async () => {
        const items: EvidenceItem[] = [];
        for (const story of stories) {
          for (const article of story.articles.slice(0, Math.ceil(ARTICLES_TO_READ / stories.length))) {
            items.push(
              evidence.addStory(
                article.url === story.url ? story : { ...story, ...article, badge: await news.badgeFor(article.url) },
              ),
            );
          }
        }
        return { items, outcome: count(items.length, 'article') };
      }),

    /** Runs one of the operator's custom tools. */
    tool: (name: string, input: unknown, use: () => Promise<string>) =>
      search('tool', `${name} ${JSON.stringify(input)}`, async () => {
        if (question.isForOutsiders) throw forbidden(WITHHELD);
        const output = clip(await use(), PAGE_EXCERPT_CHARS);
        // A tool may echo its arguments, so the model could make it a link that carries a restricted result out.
        if (!evidence.all.some((item) => item.isRestricted && isToolOutput(item)))
          for (const address of findUrls(output)) allowedUrls.add(address);
        return { items: [evidence.addToolOutput(name, output)], outcome: count(output.length, 'character') };
      }),

    /** Runs a tool of an MCP server. The links in its result are never opened, since anybody may have written them. */
    serverTool: (name: string, origin: ToolOrigin, input: unknown, use: () => Promise<ToolOutput>) =>
      search('tool', `${name} ${JSON.stringify(input)}`, async () => {
        const { text, omitted, isError } = await use();
        if (isError) return { items: [], error: text, outcome: 'the tool reported an error' };
        const safe = withoutEchoedLinks(text, input, [...allowedUrls, ...evidence.all.map((item) => item.text)]);
        const item = evidence.addServerOutput(origin, { text: safe, omitted });
        return { items: [item], outcome: count(safe.length, 'character') };
      }),
  };
}
