import type { News, NewsQuery, NewsResult } from '../news/types.ts';
import { newsReply, parseNewsQuery } from './news-reply.ts';
import type { Reply } from './types.ts';

const PAGE_STORIES = 5;
const MAX_STORIES = 20;
/** Words that ask for news without narrowing it. */
const FILLER =
  /^(the|in|on|of|for|from|and|&|me|any|top|latest|recent|today(['’]s)?|this|week|morning|now|please|pls|news|headlines|stories)$/i;
const EXCLUDED = /(?<!\S)-(\p{L}\S*)/gu;

/** What follows "/news": one query for each category, and how many stories to pass over. */
export interface NewsRequest {
  queries: NewsQuery[];
  skip: number;
  /** The words and outlets that were written with a minus, as in "Iran -protests". */
  muted?: string[];
}

/** Reads "latest tech", "top 10", "tech and science" or "more". Any other word makes it a search for a topic. */
export function parseNewsRequest(text: string, news: Pick<News, 'parseCategory'>): NewsRequest {
  const muted = [...text.matchAll(EXCLUDED)].map(([, word = '']) => word);
  if (muted.length > 0) return { ...parseNewsRequest(text.replace(EXCLUDED, '').trim(), news), muted };
  const words = text.split(/[\s,]+/).flatMap((word) => word.replace(/[.!?]+$/, '') || []);
  const categories = new Set<string | undefined>();
  let [limit, skip] = [undefined as number | undefined, 0];
  while (words.length > 0) {
    const [word = ''] = words;
    const length = [3, 2, 1].find((n) => n <= words.length && news.parseCategory(words.slice(0, n).join(' '))) ?? 0;
    if (length > 1 || (length === 1 && !FILLER.test(word)))
      categories.add(news.parseCategory(words.slice(0, length).join(' ')));
    else if (/^more$/i.test(word)) skip = PAGE_STORIES;
    else if (/^[1-9]\d?$/.test(word)) limit = Math.min(Number(word), MAX_STORIES);
    else if (!FILLER.test(word))
      return {
        queries: [parseNewsQuery(text.replace(/^(the )?latest (on |about )?|,? please\W*$/gi, ''), news)],
        skip: 0,
      };
    words.splice(0, Math.max(1, length));
  }
  return {
    queries: [...(categories.size > 0 ? categories : [undefined])].map((category) => ({ category, limit })),
    skip,
  };
}

/** The stories of a request, each in the first section that has it. `defaults` holds for every query. */
export async function findNews(
  { queries, skip, muted = [] }: NewsRequest,
  news: Pick<News, 'stories'>,
  defaults: Pick<NewsQuery, 'limit' | 'storedOnly' | 'muted'>,
): Promise<Pick<NewsResult, 'stories' | 'notices'> & { reply: Reply }> {
  const stories: NewsResult['stories'] = [];
  const replies: Reply[] = [];
  for (const query of queries) {
    const shown = new Set(stories.flatMap(({ articles }) => articles.map(({ url }) => url)));
    const result = await news.stories({
      ...defaults,
      ...query,
      muted: [...(defaults.muted ?? []), ...muted],
      limit: skip + (query.limit ?? defaults.limit ?? PAGE_STORIES),
      accept: shown.size > 0 ? ({ url }) => !shown.has(url) : undefined,
    });
    const page = result.stories.slice(skip);
    const isExhausted = page.length === 0 && result.stories.length > 0;
    stories.push(...page);
    replies.push(
      newsReply(query, {
        stories: page,
        notices: [...result.notices, ...(isExhausted ? ['There are no more stories.'] : [])],
      }),
    );
  }
  const notices = [...new Set(replies.flatMap((reply) => reply.notices ?? []))];
  return {
    stories,
    notices,
    reply: { markdown: '', sections: replies.flatMap((reply) => reply.sections ?? []), notices },
  };
}
