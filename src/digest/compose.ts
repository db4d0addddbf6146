import { DateTime } from 'luxon';
import type { LookUpAccess } from '../chat/look-up-access.ts';
import type { Presenter } from '../chat/present.ts';
import { type Adapter, DeliveryError, type Reply, type Section } from '../chat/types.ts';
import { categoryTitle } from '../news/categories.ts';
import type { News, Story } from '../news/types.ts';
import type { History } from './history.ts';
import { recordKey, type Subscription } from './subscriptions.ts';

export type Composer = (subscription: Subscription, date: string, adapter: Adapter) => Promise<Reply>;

/** Returns a function that builds a subscription's digest for one local date. */
export function createComposer(
  news: Pick<News, 'stories'>,
  history: History,
  present: Presenter,
  lookUpAccess: LookUpAccess,
): Composer {
  return async (subscription, date, adapter) => {
    const { number, place, categories, topics, size } = subscription;
    const access = await lookUpAccess(place, adapter);
    if (access.refusal) throw new DeliveryError(access.refusal.message, access.refusal);
    const noveltyOf = await history.noveltyChecker(recordKey(subscription), date);
    const taken = new Set<string>();
    const accept = (story: Story) => noveltyOf(story) !== 'repeat' && !story.articles.some(({ url }) => taken.has(url));
    const sections: Section[] = [];
    const unreachable = new Set<string>();

    // Each story appears only in the first section that picks it, so the narrowest sections go first.
    const wanted = [
      ...topics.map((topic) => ({ title: `Following: ${topic}`, query: { topic } })),
      ...categories
        .toSorted((a, b) => Number(a === 'general') - Number(b === 'general'))
        .map((category) => ({
          title: category === 'general' ? 'Top stories' : categoryTitle(category),
          query: { category },
        })),
    ];
    for (const { title, query } of wanted) {
      const result = await news.stories({ ...query, limit: size, accept });
      for (const name of result.unreachable) unreachable.add(name);
      for (const { url } of result.stories.flatMap(({ articles }) => articles)) taken.add(url);
      const stories = result.stories.map((story) => ({ ...story, isUpdate: noveltyOf(story) === 'update' }));
      if (stories.length > 0) sections.push({ title, stories });
    }

    // The number distinguishes two digests of one channel, for readers and for the duplicate check after a crash.
    const heading = `# News digest${number > 1 ? ` ${number}` : ''}, ${DateTime.fromISO(date, { zone: 'utc', locale: 'en' }).toFormat('cccc d LLLL yyyy')}`;
    const notices = [
      sections.length > 0
        ? 'Mention me in a thread on this post, or reply to it, to ask about a story by its number.'
        : unreachable.size > 0
          ? 'I have no stories to show, but there may be news that I could not fetch.'
          : 'No new stories.',
      ...(unreachable.size > 0 ? [`These sources could not be reached: ${[...unreachable].join(', ')}.`] : []),
    ];
    return present({ markdown: heading, sections, notices }, place, access);
  };
}
