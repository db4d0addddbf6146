import { categoryTitle } from '../news/categories.ts';
import type { News, NewsQuery, NewsResult } from '../news/types.ts';
import type { Reply } from './types.ts';

/** Reads "[category] [topic]". A category's name may take up to three words. */
export function parseNewsQuery(text: string, news: Pick<News, 'parseCategory'>): NewsQuery {
  const words = text.split(/\s+/).filter(Boolean);
  const taken = [3, 2, 1].find((length) => news.parseCategory(words.slice(0, length).join(' '))) ?? 0;
  const topic = words
    .slice(taken)
    .join(' ')
    .replace(/^(about|on|for|regarding)\s+/i, '');
  return { category: news.parseCategory(words.slice(0, taken).join(' ')), topic: topic || undefined };
}

export function newsReply(
  { category, topic }: NewsQuery,
  { stories, notices }: Pick<NewsResult, 'stories' | 'notices'>,
): Reply {
  const heading =
    category && category !== 'general' ? `${categoryTitle(category)} news` : topic ? 'News' : 'Top stories';
  const title = topic ? `${heading}: ${topic}` : heading;
  return { markdown: '', sections: stories.length > 0 ? [{ title, stories }] : [], notices };
}
