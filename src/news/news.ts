import type { ChatModel } from '../models/llm/chat-model.ts';
import { parseDate } from '../text/dates.ts';
import type { WebSearch } from '../web/types.ts';
import { type Article, toArticle } from './article.ts';
import { categoryName, STANDARD_CATEGORIES, suggestCategory } from './categories.ts';
import { rateOutlet } from './credibility/outlet.ts';
import type { FeedItem } from './feeds/parse.ts';
import type { GNews } from './gnews.ts';
import { checkSources, formatNames } from './notices.ts';
import { createReviewer } from './review.ts';
import { createScopes, type ScopeOptions } from './scopes.ts';
import { narrowingFor } from './stories/narrow.ts';
import { type Candidate, leadingWith, rankWithin, selectTop } from './stories/select.ts';
import { buildClusters } from './stories/snapshot.ts';
import { type Cluster, toStory } from './stories/story.ts';
import { topicMatcher } from './stories/topic.ts';
import type { StorySnapshot } from './story-cache.ts';
import type { News, NewsResult, StoryQuery } from './types.ts';

export interface NewsOptions extends ScopeOptions {
  gnews?: GNews;
  web: WebSearch;
  model?: ChatModel;
}

const DEFAULT_LIMIT = 5;
/** How many stored stories on a topic are regrouped with GNews results. */
const MAX_REGROUPED_STORIES = 100;

export function createNews(options: NewsOptions): News {
  const { gnews, web, model, ratings, maxAgeHours, followedSource, store, clock, log } = options;
  const sources = [...options.sources, ...(gnews?.sources ?? [])];
  const { usual, scopeFor } = createScopes({ sources, followedSource, ratings, maxAgeHours, store, clock, log });
  const { cache } = usual;
  const reviewer = createReviewer(model, { store, clock, log });
  const categories = [...new Set([...STANDARD_CATEGORIES, ...sources.flatMap((source) => source.categories)])];

  const rankings = new WeakMap<StorySnapshot, Map<string, Promise<Candidate[]>>>();

  /** A category's stories, best first. Ranked once per snapshot. */
  function ranking(snapshot: StorySnapshot, category: string): Promise<Candidate[]> {
    const known = rankings.get(snapshot) ?? new Map<string, Promise<Candidate[]>>();
    const isOwn = ({ id }: Article) => category === 'general' || (snapshot.categories.get(id) ?? []).includes(category);
    const ranked = known.get(category) ?? rankWithin(snapshot.stories, isOwn);
    rankings.set(snapshot, known.set(category, ranked));
    return ranked;
  }

  async function selectStored(snapshot: StorySnapshot, query: StoryQuery): Promise<Cluster[]> {
    const { category = 'general', topic, limit = DEFAULT_LIMIT, accept } = query;
    return selectTop(await ranking(snapshot, category), {
      limit,
      matches: topic ? topicMatcher(topic) : undefined,
      narrow: narrowingFor(query),
      halfLifeMs: scopeFor(query).halfLifeMs,
      accept,
    });
  }

  /** Searches stored articles and GNews, then falls back to the web. Adds each failed source to `unreachable`. */
  async function searchTopic(
    snapshot: StorySnapshot,
    query: StoryQuery & { topic: string },
    unreachable: string[],
  ): Promise<Cluster[]> {
    const { topic, category, limit = DEFAULT_LIMIT, accept } = query;
    const narrow = narrowingFor(query);
    async function mergeResults(known: Cluster[], name: string, search?: Promise<FeedItem[]>): Promise<Cluster[]> {
      const items = await search?.catch((error) => {
        log.warn({ err: error, source: name }, 'News search failed');
        unreachable.push(name);
      });
      if (!items?.length) return known.slice(0, limit);
      const found = items.flatMap((item) => toArticle(item, clock.now()) ?? []).filter(scopeFor(query).cache.isCurrent);
      const all = [...found, ...known.flatMap(({ reports }) => reports.map(({ article }) => article))];
      const unique = [...new Map(all.map((article) => [article.id, article])).values()];
      return selectTop(leadingWith(await buildClusters(unique, snapshot.lists), topicMatcher(topic)), {
        limit,
        narrow,
        accept,
      });
    }

    const wide = { ...query, limit: gnews ? Math.max(limit, MAX_REGROUPED_STORIES) : limit };
    const inCategory = await selectStored(snapshot, wide);
    const known = inCategory.length > 0 ? inCategory : await selectStored(snapshot, { ...wide, category: undefined });
    const stories = await mergeResults(known, 'GNews', gnews?.search(topic, category));
    // Skip the web search if the feeds do cover the topic and the query only filtered its stories out.
    const isCovered =
      stories.length > 0 || ((accept || narrow) && (await selectStored(snapshot, { topic, limit: 1 })).length > 0);
    if (isCovered || web.providers.length === 0) return stories;
    const search = web.search(topic, { news: true, limit: 10 });
    const items = search.then(({ results }) =>
      results.map((result) => ({ ...result, summary: result.snippet, published: parseDate(result.publishedAt) })),
    );
    return mergeResults([], 'web search', items);
  }

  async function stories(query: StoryQuery): Promise<NewsResult> {
    const { category = 'general', topic } = query;
    const scope = scopeFor(query);
    const wanted = scope.sources.filter(
      (source) => source.categories.includes(category) || (category === 'general' && !source.ownCategoryOnly),
    );
    // A topic uses GNews search, so no quota is spent on GNews headlines as well.
    const polled = topic ? wanted.filter((source) => !source.ownCategoryOnly) : wanted;
    const snapshot = await scope.cache.current(polled);
    const { unreachable, loading, frozen } = checkSources(polled, await cache.states(), clock.now());
    const found =
      topic && !query.storedOnly
        ? await searchTopic(snapshot, { ...query, topic }, unreachable)
        : await selectStored(snapshot, query);
    const isAbout = topic ? topicMatcher(topic) : () => true;
    const isMatched = found.some(({ reports }) => reports.some(({ article }) => isAbout(article)));
    const suggestion =
      topic && !query.category && !isMatched ? suggestCategory(topic.split(' ')[0] ?? '', categories) : undefined;

    const sourceCount = polled.length + (topic ? Number(Boolean(gnews)) + Math.min(1, web.providers.length) : 0);
    const subject = topic ? `on "${topic}"` : category === 'general' ? 'in the feeds' : `in ${category}`;
    const notices = [
      sourceCount === 0 &&
        found.length === 0 &&
        `No news source is set up for ${category}. The operator can add one in FEEDS_FILE.`,
      found.length === 0 && unreachable.length + loading.length < sourceCount && `Nothing new ${subject}.`,
      suggestion !== undefined && `Did you mean the category "${suggestion}"?`,
      unreachable.length > 0 &&
        `${unreachable.length < sourceCount ? 'Some' : 'The'} sources could not be reached: ${formatNames(unreachable)}.`,
      loading.length > 0 && `Still loading: ${formatNames(loading)}. Ask again in a moment.`,
      frozen.length > 0 && `These feeds look frozen: ${formatNames(frozen)}.`,
    ];
    return {
      stories: await Promise.all(found.map(toStory).map(reviewer.apply)),
      notices: notices.filter((notice) => notice !== false),
      unreachable: [...unreachable, ...loading],
    };
  }

  return {
    categories: () => categories,
    parseCategory: (word) => categories.find((category) => category === categoryName(word)),
    stories,
    waitForPolls: cache.settle,
    poll: (feed) => scopeFor({ feed }).cache.pollDue(),

    async probe(feed) {
      const source = followedSource(feed);
      const items = (await (await source.download({}))?.read()) ?? [];
      const names = new Set(items.map(({ sourceName }) => sourceName));
      return (names.size === 1 && items[0]?.sourceName) || source.name;
    },

    snapshot: () => cache.current(sources.filter((source) => !source.ownCategoryOnly)),

    async refresh(signal) {
      const snapshot = await cache.refresh(signal);
      if (!model) return;
      const tops = await Promise.all(categories.map((category) => selectStored(snapshot, { category })));
      await reviewer.review(tops.flat().map(toStory), signal);
    },

    async badgeFor(url) {
      const { level, reasons } = rateOutlet(url, await ratings.current());
      return { level, reasons, flags: [] };
    },
  };
}
