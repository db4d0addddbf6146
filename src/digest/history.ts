import { DAY } from '../infra/clock.ts';
import { fingerprint } from '../infra/fingerprint.ts';
import type { Store } from '../infra/storage/store/store.ts';
import { normaliseUrl } from '../news/article.ts';
import type { Story } from '../news/types.ts';
import { words } from '../text/words.ts';

export type Novelty = 'new' | 'update' | 'repeat';

/** The fingerprints of the articles that a digest showed, by local date. */
type Shown = Record<string, string[]>;

const MAX_DATES = 14;
const TTL_MS = 120 * DAY;

/** Fingerprints of an article's URL and of its headline, since syndicated copies have other URLs. */
const fingerprints = ({ url, title }: Story['articles'][number]) =>
  [normaliseUrl(url), words(title).join(' ')].map((text) => fingerprint(text).slice(0, 10));

/** Records which articles each subscription has shown, so that later digests do not repeat them. */
export function createHistory(store: Store) {
  const table = store.table<Shown>('digest-history');
  return {
    /** Compares with earlier dates only, so that `/digest now` does not use up the stories of that day's digest. */
    async noveltyChecker(subscription: string, date: string): Promise<(story: Story) => Novelty> {
      const shown = Object.entries((await table.get(subscription)) ?? {});
      const known = new Set(shown.flatMap(([day, hashes]) => (day < date ? hashes : [])));
      return ({ articles }) => {
        const old = articles.filter((article) => fingerprints(article).some((hash) => known.has(hash))).length;
        return old === 0 ? 'new' : old < articles.length ? 'update' : 'repeat';
      };
    },

    async record(subscription: string, date: string, stories: Story[]): Promise<void> {
      if (stories.length === 0) return;
      const shown = (await table.get(subscription)) ?? {};
      shown[date] = [
        ...new Set([...(shown[date] ?? []), ...stories.flatMap(({ articles }) => articles.flatMap(fingerprints))]),
      ];
      await table.set(subscription, Object.fromEntries(Object.entries(shown).slice(-MAX_DATES)), TTL_MS);
    },
  };
}

export type History = ReturnType<typeof createHistory>;
