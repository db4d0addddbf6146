import PQueue from 'p-queue';
import { z } from 'zod';
import { NewsdeskError } from '../errors.ts';
import { type Clock, DAY, HOUR, MINUTE } from '../infra/clock.ts';
import { type Http, HttpError } from '../infra/http/http.ts';
import type { Store } from '../infra/storage/store/store.ts';
import { parseDate } from '../text/dates.ts';
import { htmlToText } from '../text/html.ts';
import { withoutPersonalData } from '../text/mask.ts';
import { clip, parseWebUrl } from '../text/text.ts';
import { words } from '../text/words.ts';
import { parseBody, optionalText as text } from '../web/providers/provider.ts';
import { STANDARD_CATEGORIES } from './categories.ts';
import type { FeedItem } from './feeds/parse.ts';
import type { NewsSource } from './feeds/source.ts';

export interface GNews {
  /** Headlines, one source per category. */
  sources: NewsSource[];
  search(topic: string, category?: string): Promise<FeedItem[]>;
}

const schema = z.object({
  articles: z.array(z.object({ title: text, description: text, url: text, publishedAt: text })),
});

/** At this interval, the eight categories use 64 of the free plan's 100 requests a day. */
const HEADLINES_INTERVAL_MS = 3 * HOUR;
/** The free plan's rate limit is one request a second. */
const REQUEST_GAP_MS = 1050;
const SEARCH_TTL_MS = 30 * MINUTE;
const MAX_QUERY_CHARS = 200;

/** GNews refuses bare punctuation and reads AND, OR and NOT as operators, so such words are quoted. */
export function gnewsQuery(topic: string, category = 'general'): string {
  const prefix = category === 'general' || words(topic).includes(category) ? [] : [category];
  const tokens = [...prefix, ...topic.replace(/["“”\\]/g, ' ').split(/\s+/)]
    .filter((token) => /[\p{L}\p{N}]/u.test(token))
    .map((token) => (/^[a-z\d]+$/i.test(token) && !/^(AND|OR|NOT)$/i.test(token) ? token : `"${token}"`));
  return tokens.reduce(
    (query, token) => (query.length + token.length < MAX_QUERY_CHARS ? `${query} ${token}`.trim() : query),
    '',
  );
}

export function createGNews(
  apiKey: string,
  baseUrl: string,
  { store, http, clock }: { store: Store; http: Http; clock: Clock },
): GNews {
  const quota = store.table<number>('gnews');
  const searches = store.table<FeedItem[]>('gnews-search');
  const queue = new PQueue({ concurrency: 1 });

  const request = (path: string, parameters: Record<string, string>, signal?: AbortSignal) =>
    queue.add(async (): Promise<FeedItem[]> => {
      const exhausted = new NewsdeskError('its daily quota is used up until 00:00 UTC', { code: 'quota' });
      if (((await quota.get('exhausted-until')) ?? 0) > clock.now()) throw exhausted;
      await clock.sleep(Math.max(0, ((await quota.get('last-request')) ?? 0) + REQUEST_GAP_MS - clock.now()), signal);
      try {
        const query = new URLSearchParams({ ...parameters, lang: 'en', max: '10', apikey: apiKey });
        const response = await http(`${baseUrl}/${path}?${query}`, { signal, retries: 0 });
        return parseBody(schema, response.json()).articles.map(({ title, description, url, publishedAt }) => ({
          title: clip(htmlToText(title ?? ''), 300),
          summary: clip(htmlToText(description ?? ''), 600),
          url: parseWebUrl(url),
          published: parseDate(publishedAt),
        }));
      } catch (error) {
        const status = error instanceof HttpError ? error.status : undefined;
        if (status === 401) throw new NewsdeskError('it refused GNEWS_API_KEY', { code: 'auth' });
        if (status !== 403) throw error;
        await quota.set('exhausted-until', (Math.floor(clock.now() / DAY) + 1) * DAY, DAY);
        throw exhausted;
      } finally {
        await quota.set('last-request', clock.now(), MINUTE);
      }
    });

  return {
    sources: STANDARD_CATEGORIES.map((category) => ({
      key: `gnews:${category}`,
      name: 'GNews',
      detail: category,
      categories: [category],
      intervalMs: HEADLINES_INTERVAL_MS,
      ownCategoryOnly: true,
      async download(_known, signal) {
        const items = await request(
          'top-headlines',
          { category: category === 'finance' ? 'business' : category },
          signal,
        );
        return { validators: {}, read: async () => items };
      },
    })),

    async search(topic, category) {
      const q = gnewsQuery(withoutPersonalData(topic), category);
      const cached = q ? await searches.get(q) : [];
      if (cached) return cached;
      const items = await request('search', { q, sortby: 'publishedAt' });
      await searches.set(q, items, SEARCH_TTL_MS);
      return items;
    },
  };
}
