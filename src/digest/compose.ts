import { DateTime } from 'luxon';
import type { Reply } from '../chat/types.ts';
import { categoryTitle } from '../news/categories.ts';
import type { News } from '../news/types.ts';
import type { Subscription } from './subscriptions.ts';

export async function composeDigest({ categories, zone }: Subscription, news: News, now: number): Promise<Reply> {
  const results = await Promise.all(
    categories.map(async (category) => ({ category, ...(await news.stories({ category })) })),
  );
  return {
    markdown: `# News digest, ${DateTime.fromMillis(now, { zone, locale: 'en' }).toFormat('cccc d LLLL yyyy')}`,
    sections: results
      .filter(({ stories }) => stories.length > 0)
      .map(({ category, stories }) => ({ title: categoryTitle(category), stories })),
    notices: [...new Set(results.flatMap(({ notices }) => notices))],
  };
}
