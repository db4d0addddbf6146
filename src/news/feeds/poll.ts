import { readFile } from 'node:fs/promises';
import { type Clock, MINUTE } from '../../infra/clock.ts';
import { messageOf } from '../../infra/errors.ts';
import type { Http } from '../../infra/http.ts';
import type { Store } from '../../infra/store/store.ts';
import { type Article, articleOf } from '../article.ts';
import type { Feed } from './list.ts';
import { readFeed } from './parse.ts';

interface FeedState {
  due: number;
  problem?: string;
}

const INTERVAL_MS = 15 * MINUTE;

export function createPoller(feeds: Feed[], { store, http, clock }: { store: Store; http: Http; clock: Clock }) {
  const states = store.table<FeedState>('feed');
  const articles = store.table<Article[]>('articles');

  async function poll({ url }: Feed, signal?: AbortSignal): Promise<void> {
    const now = clock.now();
    if (((await states.get(url))?.due ?? 0) > now) return;
    try {
      const body = url.startsWith('file:') ? { bytes: await readFile(new URL(url)), url } : await http(url, { signal });
      await articles.set(
        url,
        readFeed(body).items.flatMap((item) => articleOf(item, now) ?? []),
      );
      await states.set(url, { due: now + INTERVAL_MS });
    } catch (error) {
      await states.set(url, { due: now + INTERVAL_MS, problem: messageOf(error) });
    }
  }

  return {
    refresh: async (signal?: AbortSignal) => void (await Promise.all(feeds.map((feed) => poll(feed, signal)))),
    read: async ({ url }: Feed) => ({
      articles: (await articles.get(url)) ?? [],
      problem: (await states.get(url))?.problem,
    }),
  };
}
