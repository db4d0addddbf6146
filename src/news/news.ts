import type { ChatModel } from '../models/llm/chat-model.ts';
import { parseDate } from '../text/dates.ts';
import type { WebSearch } from '../web/types.ts';
import { articleOf } from './article.ts';
import { categoryName, misspeltCategory, STANDARD_CATEGORIES } from './categories.ts';
import { rateOutlet } from './credibility/outlet.ts';
import type { FeedItem } from './feeds/parse.ts';
import type { GNews } from './gnews.ts';
import { healthOf, listOf } from './notices.ts';
import { createReviewer } from './review.ts';
import { buildSnapshot, select } from './stories/snapshot.ts';
import { type Cluster, ledBy, type Report, toStory } from './stories/story.ts';
import { topicMatcher } from './stories/topic.ts';
import { createStoryCache, type StoryCacheOptions, type StorySnapshot } from './story-cache.ts';
import type { News, NewsQuery, NewsResult } from './types.ts';

export interface NewsOptions extends StoryCacheOptions {
  gnews?: GNews;
  web: WebSearch;
  model?: ChatModel;
}

const DEFAULT_LIMIT = 5;
const MAX_REGROUPED = 100;

export function createNews({ gnews, web, model, ...options }: NewsOptions): News {
  const { ratings, clock, log } = options;
  const sources = [...options.sources, ...(gnews?.sources ?? [])];
  const newsroom = createStoryCache({ ...options, sources });
  const reviewer = createReviewer(model, options);
  const categories = [...new Set([...STANDARD_CATEGORIES, ...sources.flatMap((source) => source.categories)])];

  function stored(
    edition: StorySnapshot,
    { category = 'general', topic, limit = DEFAULT_LIMIT, accept }: NewsQuery,
  ): Promise<Cluster[]> {
    const isAbout = topic ? topicMatcher(topic) : () => true;
    const isWanted = ({ article }: Report) =>
      (category === 'general' || edition.categories.get(article.id)?.includes(category)) && isAbout(article);
    return select(
      edition.stories,
      limit,
      (coverage) => coverage.reports.some(isWanted) && (accept?.(toStory(coverage)) ?? true),
    );
  }

  /** Stored articles and GNews, then the web. Each source that fails is added to `unreachable`. */
  async function onTopic(
    edition: StorySnapshot,
    query: NewsQuery & { topic: string },
    unreachable: string[],
  ): Promise<Cluster[]> {
    const { topic, category, limit = DEFAULT_LIMIT, accept } = query;
    async function including(known: Cluster[], name: string, search?: Promise<FeedItem[]>): Promise<Cluster[]> {
      const items = await search?.catch((error) => {
        log.warn({ err: error, source: name }, 'News search failed');
        unreachable.push(name);
      });
      if (!items?.length) return known.slice(0, limit);
      const found = items.flatMap((item) => articleOf(item, clock.now()) ?? []).filter(newsroom.isCurrent);
      const all = [...found, ...known.flatMap(({ reports }) => reports.map(({ article }) => article))];
      return select(
        await buildSnapshot([...new Map(all.map((article) => [article.id, article])).values()], edition.lists),
        limit,
        (coverage) => accept?.(toStory(coverage)) ?? true,
      );
    }

    const wide = { ...query, limit: gnews ? Math.max(limit, MAX_REGROUPED) : limit };
    const inCategory = await stored(edition, wide);
    const known = inCategory.length > 0 ? inCategory : await stored(edition, { ...wide, category: undefined });
    const stories = await including(known, 'GNews', gnews?.search(topic, category));
    // A topic that the feeds cover and that has nothing new is not one for the web.
    const isCovered = stories.length > 0 || (accept && (await stored(edition, { topic, limit: 1 })).length > 0);
    if (isCovered || web.providers.length === 0) return stories;
    const search = web.search(topic, { news: true, limit: 10 });
    const items = search.then(({ results }) =>
      results.map((result) => ({ ...result, summary: result.snippet, published: parseDate(result.publishedAt) })),
    );
    return including([], 'web search', items);
  }

  async function stories(query: NewsQuery): Promise<NewsResult> {
    const { category = 'general', topic } = query;
    const wanted = sources.filter(
      (source) => source.categories.includes(category) || (category === 'general' && !source.ownCategoryOnly),
    );
    // A topic is searched for on GNews, so its headlines are not worth a request as well.
    const polled = topic ? wanted.filter((source) => !source.ownCategoryOnly) : wanted;
    const edition = await newsroom.edition(polled);
    const { unreachable, loading, frozen } = healthOf(polled, await newsroom.states(), clock.now());
    const found = topic ? await onTopic(edition, { ...query, topic }, unreachable) : await stored(edition, query);
    const isAbout = topic ? topicMatcher(topic) : () => true;
    const isMatched = found.some(({ reports }) => reports.some(({ article }) => isAbout(article)));
    const meant =
      topic && !query.category && !isMatched ? misspeltCategory(topic.split(' ')[0] ?? '', categories) : undefined;

    const asked = polled.length + (topic ? Number(Boolean(gnews)) + Math.min(1, web.providers.length) : 0);
    const subject = topic ? `on "${topic}"` : category === 'general' ? 'in the feeds' : `in ${category}`;
    const notices = [
      asked === 0 &&
        found.length === 0 &&
        `No news source is set up for ${category}. The operator can add one in FEEDS_FILE.`,
      found.length === 0 && unreachable.length + loading.length < asked && `Nothing new ${subject}.`,
      meant !== undefined && `Did you mean the category "${meant}"?`,
      unreachable.length > 0 &&
        `${unreachable.length < asked ? 'Some' : 'The'} sources could not be reached: ${listOf(unreachable)}.`,
      loading.length > 0 && `Still loading: ${listOf(loading)}. Ask again in a moment.`,
      frozen.length > 0 && `These feeds look frozen: ${listOf(frozen)}.`,
    ];
    return {
      stories: await Promise.all(found.map((coverage) => toStory(ledBy(coverage, isAbout))).map(reviewer.apply)),
      notices: notices.filter((notice) => notice !== false),
      unreachable: [...unreachable, ...loading],
    };
  }

  return {
    categories: () => categories,
    categoryOf: (word) => categories.find((category) => category === categoryName(word)),
    stories,
    settle: newsroom.settle,

    async refresh(signal) {
      const edition = await newsroom.refresh(signal);
      if (!model) return;
      const tops = await Promise.all(categories.map((category) => stored(edition, { category })));
      await reviewer.review(tops.flat().map(toStory), signal);
    },

    async badgeFor(url) {
      const { level, reasons } = rateOutlet(url, await ratings.current());
      return { level, reasons, flags: [] };
    },
  };
}
