import { DateTime } from 'luxon';
import type { Access } from '../access/access.ts';
import { forbidsSearch } from '../access/channel-rules.ts';
import type { LookUpAccess } from '../chat/look-up-access.ts';
import type { Presenter } from '../chat/present.ts';
import { type Adapter, DeliveryError, type Reply, type Section } from '../chat/types.ts';
import { HOUR } from '../infra/clock.ts';
import type { Store } from '../infra/storage/store/store.ts';
import { categoryTitle } from '../news/categories.ts';
import type { FollowedFeed, News, Story, StoryQuery } from '../news/types.ts';
import { count } from '../text/text.ts';
import { deliveryTable } from './deliveries.ts';
import { type History, isUpdate } from './history.ts';
import type { Mutes } from './mutes.ts';
import { previousSlot } from './schedule.ts';
import { type NamedFeed, recordKey, type Subscription } from './subscriptions.ts';

/** Builds a subscription's digest for one local date. It is quiet if every source answered and none had news. */
export type Composer = (
  subscription: Subscription,
  date: string,
  adapter: Adapter,
) => Promise<{ reply: Reply; isQuiet: boolean }>;

interface ComposerDeps {
  news: Pick<News, 'stories'>;
  history: History;
  mutes: Mutes;
  present: Presenter;
  lookUpAccess: LookUpAccess;
  store: Store;
}

/** An article of just before the previous slot may not have been polled by then. */
const POLL_MARGIN_MS = HOUR;

export const ASK_BY_NUMBER = 'Mention me in a thread on this post, or reply to it, to ask about a story by its number.';

/** A followed feed as a channel may read it. */
export const feedFor = ({ url }: Pick<NamedFeed, 'url'>, { teamContent }: Access): FollowedFeed => ({
  url,
  isPublicOnly: teamContent !== 'everyone',
});

/** Each story appears only in the first section that picks it, so the narrowest sections go first. */
function planSections({ feeds = [], topics, categories }: Subscription, access: Access) {
  return [
    ...feeds.map((feed) => ({ title: `Following: ${feed.name}`, query: { feed: feedFor(feed, access) } })),
    ...topics.map((topic) => ({ title: `Following: ${topic}`, query: { topic, storedOnly: forbidsSearch(access) } })),
    ...categories
      .toSorted((a, b) => Number(a === 'general') - Number(b === 'general'))
      .map((category) => ({
        title: category === 'general' ? 'Top stories' : categoryTitle(category),
        query: { category, skipsJunk: true },
      })),
  ] satisfies { title: string; query: StoryQuery }[];
}

export function createComposer({ news, history, mutes, present, lookUpAccess, store }: ComposerDeps): Composer {
  const deliveries = deliveryTable(store);

  /** A digest covers the time since its previous slot. If that one was missed, it covers its time too. */
  async function coveredSince(subscription: Subscription, date: string): Promise<number> {
    const last = await deliveries.get(recordKey(subscription));
    const missedSince = last?.outcome === 'skipped' || last?.outcome === 'failed' ? last.lastSent : undefined;
    return Math.min(previousSlot(subscription, date).at, missedSince ?? Number.POSITIVE_INFINITY) - POLL_MARGIN_MS;
  }

  return async (subscription, date, adapter) => {
    const { number, place, size, isReliableOnly } = subscription;
    const access = await lookUpAccess(place, adapter);
    if (access.refusal) throw new DeliveryError(access.refusal.message, access.refusal);
    const wasShown = await history.shownBefore(recordKey(subscription), date);
    const common = {
      limit: size,
      wasShown,
      muted: await mutes.list(place),
      since: await coveredSince(subscription, date),
    };
    const [taken, leftOut, unreachable] = [new Set<string>(), new Set<string>(), new Set<string>()];

    function accept({ url, articles, badge }: Story): boolean {
      if (articles.some((article) => taken.has(article.url))) return false;
      if (!isReliableOnly || badge.level === 'reliable') return true;
      if (!articles.some((article) => leftOut.has(article.url))) leftOut.add(url);
      return false;
    }

    const sections: Section[] = [];
    for (const { title, query } of planSections(subscription, access)) {
      const result = await news.stories({ ...query, ...common, accept });
      for (const name of result.unreachable) unreachable.add(name);
      for (const { url } of result.stories.flatMap(({ articles }) => articles)) taken.add(url);
      const stories = result.stories.map((story) => ({ ...story, isUpdate: isUpdate(story, wasShown) }));
      if (stories.length > 0) sections.push({ title, stories });
    }

    // The number distinguishes two digests of one channel, for readers and for the duplicate check after a crash.
    const heading = `# News digest${number > 1 ? ` ${number}` : ''}, ${DateTime.fromISO(date, { zone: 'utc', locale: 'en' }).toFormat('cccc d LLLL yyyy')}`;
    const unrated = [...leftOut].filter((url) => !taken.has(url)).length;
    const isQuiet = sections.length === 0 && unreachable.size === 0;
    const notices = [
      sections.length > 0 && ASK_BY_NUMBER,
      isQuiet && (unrated > 0 ? 'No new stories from reliable outlets.' : 'No new stories.'),
      sections.length === 0 && !isQuiet && 'I have no stories to show, but there may be news that I could not fetch.',
      unrated > 0 && `Reliable only: left out ${count(unrated, 'story', 'stories')} with another badge.`,
      unreachable.size > 0 && `These sources could not be reached: ${[...unreachable].join(', ')}.`,
    ].filter((notice) => notice !== false);
    return { reply: await present({ markdown: heading, sections, notices }, place, access), isQuiet };
  };
}
