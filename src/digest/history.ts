import { DAY } from '../infra/clock.ts';
import { fingerprint } from '../infra/fingerprint.ts';
import type { Store } from '../infra/storage/store/store.ts';
import { identityOf } from '../news/article.ts';
import type { Story } from '../news/types.ts';
import { words } from '../text/words.ts';

export type Novelty = 'new' | 'update' | 'repeat';

/** For each of the latest local dates, the marks of the articles that a digest showed. */
type Shown = Record<string, string[]>;

const DATES_KEPT = 14;
const KEPT_MS = 120 * DAY;

/** An article is known by its address or, since copies have other addresses, by its headline. */
const marksOf = ({ url, title }: Story['articles'][number]) =>
  [identityOf(url), words(title).join(' ')].map((text) => fingerprint(text).slice(0, 10));

/** What each subscription has shown. */
export function createHistory(store: Store) {
  const table = store.table<Shown>('digest-history');
  return {
    /** Judges by earlier dates alone, so that `/digest now` takes nothing away from the same day's digest. */
    async noveltyChecker(subscription: string, date: string): Promise<(story: Story) => Novelty> {
      const shown = Object.entries((await table.get(subscription)) ?? {});
      const known = new Set(shown.flatMap(([day, marks]) => (day < date ? marks : [])));
      return ({ articles }) => {
        const old = articles.filter((article) => marksOf(article).some((mark) => known.has(mark))).length;
        return old === 0 ? 'new' : old < articles.length ? 'update' : 'repeat';
      };
    },

    async record(subscription: string, date: string, stories: Story[]): Promise<void> {
      if (stories.length === 0) return;
      const shown = (await table.get(subscription)) ?? {};
      shown[date] = [
        ...new Set([...(shown[date] ?? []), ...stories.flatMap(({ articles }) => articles.flatMap(marksOf))]),
      ];
      await table.set(subscription, Object.fromEntries(Object.entries(shown).slice(-DATES_KEPT)), KEPT_MS);
    },
  };
}

export type History = ReturnType<typeof createHistory>;
