import { type Clock, HOUR } from '../infra/clock.ts';
import type { Http } from '../infra/http.ts';
import { contentWords, stem, terms } from '../infra/language.ts';
import type { Store } from '../infra/store/store.ts';
import { type Article, timeOf } from './article.ts';
import { categoryName, STANDARD_CATEGORIES } from './categories.ts';
import { badgeOf, outletOf } from './credibility/badge.ts';
import { hostOf } from './credibility/domains.ts';
import type { Feed } from './feeds/list.ts';
import { createPoller } from './feeds/poll.ts';
import type { News, Story } from './types.ts';

export interface NewsOptions {
  feeds: Feed[];
  maxAgeHours: number;
  store: Store;
  http: Http;
  clock: Clock;
}

export function createNews({ feeds, maxAgeHours, ...tools }: NewsOptions): News {
  const poller = createPoller(feeds, tools);
  const categories = [...new Set([...STANDARD_CATEGORIES, ...feeds.flatMap((feed) => feed.categories)])];
  return {
    categories: () => categories,
    categoryOf: (word) => categories.find((category) => category === categoryName(word)),
    refresh: poller.refresh,
    badgeFor: async (url) => badgeOf(url),

    async stories({ category = 'general', topic = '', limit = 5 }) {
      await poller.refresh();
      const read = await Promise.all(
        feeds.filter((feed) => category === 'general' || feed.categories.includes(category)).map(poller.read),
      );
      const oldest = maxAgeHours > 0 ? tools.clock.now() - maxAgeHours * HOUR : 0;
      const wanted = contentWords(topic).map((word) => stem(word));
      const articles = [
        ...new Map(read.flatMap((feed) => feed.articles).map((article) => [article.id, article])).values(),
      ]
        .filter((article) => timeOf(article) >= oldest)
        .filter(({ title, summary }) => wanted.every((term) => terms(`${title} ${summary}`).includes(term)))
        .sort((a, b) => (b.published ?? 0) - (a.published ?? 0));
      const notices = read.flatMap(({ problem }) => (problem ? `A feed could not be read: ${problem}.` : []));
      return {
        stories: articles.slice(0, limit).map(storyOf),
        notices: articles.length + notices.length > 0 ? notices : ['Nothing new.'],
      };
    },
  };
}

function storyOf({ title, url, summary, published }: Article): Story {
  const source = outletOf(url)?.name ?? hostOf(url);
  const publishedAt = published ? new Date(published).toISOString() : null;
  return { title, url, source, publishedAt, summary, badge: badgeOf(url), articles: [{ title, url, source }] };
}
