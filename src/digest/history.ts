import { DAY } from '../infra/clock.ts';
import { fingerprint } from '../infra/fingerprint.ts';
import type { Store } from '../infra/storage/store/store.ts';
import { normaliseUrl } from '../news/article.ts';
import { isNotice } from '../news/stories/same-event.ts';
import type { Story, StoryQuery } from '../news/types.ts';
import { words } from '../text/words.ts';

type Shown = Pick<Story['articles'][number], 'url' | 'title'> & { revised?: number };
export type WasShown = (article: Shown) => ReturnType<NonNullable<StoryQuery['wasShown']>>;

/** The fingerprints of the articles that were shown, by local date. */
type ShownByDate = Record<string, string[]>;

const MAX_DATES = 14;
const TTL_MS = 120 * DAY;

const hash = (text: string) => fingerprint(text).slice(0, 10);

function computeFingerprints({ url, title, revised }: Shown) {
  const [address, headline] = [normaliseUrl(url), words(title).join(' ')];
  return {
    address: hash(address),
    revision: hash(revised ? `${address} ${revised}` : address),
    // The same headline at another outlet is a syndicated copy. At the same outlet, it is a new article.
    headline: hash(headline),
    ownHeadline: hash(`${address.split('/')[0]} ${headline}`),
  };
}

const fingerprintCache = new WeakMap<Shown, ReturnType<typeof computeFingerprints>>();

function fingerprints(article: Shown) {
  const known = fingerprintCache.get(article) ?? computeFingerprints(article);
  fingerprintCache.set(article, known);
  return known;
}

/** The fingerprints to record for stories. */
export const fingerprintStories = (stories: Story[]): string[] =>
  stories
    .flatMap(({ articles }) => articles)
    .flatMap(({ revisedAt, ...article }) =>
      Object.values(computeFingerprints({ ...article, revised: revisedAt ? Date.parse(revisedAt) : undefined })),
    );

/** Returns a test of articles against recorded fingerprints. */
export function shownAmong(known: Set<string>): WasShown {
  return (article) => {
    const { address, revision, headline, ownHeadline } = fingerprints(article);
    if (known.has(address)) return known.has(revision) ? 'as it is' : 'before its revision';
    return known.has(headline) && !known.has(ownHeadline) && !isNotice(article) ? 'as it is' : undefined;
  };
}

/** Whether a story that passed `wasShown` is a development of one that the readers have had. */
export const isUpdate = ({ articles }: Story, wasShown: WasShown) => articles.some((article) => wasShown(article));

/** Records which articles each subscription has shown, so that later digests do not repeat them. */
export function createHistory(store: Store) {
  const table = store.table<ShownByDate>('digest-history');
  return {
    /** Compares with earlier dates only, so that `/digest now` does not use up the stories of that day's digest. */
    async shownBefore(subscription: string, date: string): Promise<WasShown> {
      const shown = Object.entries((await table.get(subscription)) ?? {});
      return shownAmong(new Set(shown.flatMap(([day, hashes]) => (day < date ? hashes : []))));
    },

    async record(subscription: string, date: string, stories: Story[]): Promise<void> {
      if (stories.length === 0) return;
      const shown = (await table.get(subscription)) ?? {};
      shown[date] = [...new Set([...(shown[date] ?? []), ...fingerprintStories(stories)])];
      await table.set(subscription, Object.fromEntries(Object.entries(shown).slice(-MAX_DATES)), TTL_MS);
    },
  };
}

export type History = ReturnType<typeof createHistory>;
