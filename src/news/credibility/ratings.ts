import { errorMessage } from '../../errors.ts';
import { type Clock, DAY, HOUR, SECOND } from '../../infra/clock.ts';
import type { Http } from '../../infra/http/http.ts';
import type { Store } from '../../infra/storage/store/store.ts';
import { parseRatings, type RatingList } from './lists.ts';

export interface StoredList extends RatingList {
  /** When it was downloaded or imported. */
  date: number;
}

const REFRESH_MS = 7 * DAY;

/** The rating lists in the store. `sources` says where each open list is downloaded from. */
export function createRatings(
  sources: Record<string, string>,
  { store, http, clock }: { store: Store; http: Http; clock: Clock },
) {
  const lists = store.table<StoredList>('rating-list');
  const versions = store.table<{ id: string; date: number }>('rating-version');
  const attempts = store.table<true>('rating-download');
  let loaded: { signature: string; lists: Promise<StoredList[]> } | undefined;

  async function save(list: RatingList, fileName: string) {
    const name = list.kind === 'team' ? `team/${fileName}` : list.kind;
    await lists.set(name, { ...list, date: clock.now() });
    await versions.set(name, { id: crypto.randomUUID(), date: clock.now() });
    return { kind: list.kind, entries: Object.keys(list.entries).length };
  }

  async function download(
    kind: string,
    url: string,
    signal?: AbortSignal,
  ): Promise<{ kind: string; entries?: number; problem?: string }> {
    try {
      const list = parseRatings((await http(url, { signal, timeoutMs: 30 * SECOND })).text());
      if (list.kind !== kind || Object.keys(list.entries).length === 0)
        throw new Error('it is not the list that was expected');
      return await save(list, kind);
    } catch (error) {
      return { kind, problem: errorMessage(error).split('\n')[0] };
    }
  }

  return {
    /** The lists, newest first. Returns the same cached array until this or another process changes a list. */
    async current(): Promise<StoredList[]> {
      const signature = JSON.stringify(await versions.entries());
      if (loaded?.signature !== signature) {
        loaded = {
          signature,
          lists: lists.entries().then((all) => all.map(([, list]) => list).sort((a, b) => b.date - a.date)),
        };
        loaded.lists.catch(() => {
          loaded = undefined;
        });
      }
      return loaded.lists;
    },

    /** A list replaces the earlier one of its kind, and a team's file the earlier one of its name. */
    import: (text: string, fileName: string) => save(parseRatings(text), fileName),

    /** Downloads every open list. If a download fails, the stored list is kept. */
    update: () => Promise.all(Object.entries(sources).map(([kind, url]) => download(kind, url))),

    /** Downloads the lists that are a week old, retrying each at most once an hour. Returns the error messages. */
    async updateIfOld(signal?: AbortSignal): Promise<string[]> {
      const errors: string[] = [];
      for (const [kind, url] of Object.entries(sources)) {
        const isFresh = clock.now() - ((await versions.get(kind))?.date ?? 0) < REFRESH_MS;
        if (isFresh || !(await attempts.setIfAbsent(kind, true, HOUR))) continue;
        const { problem } = await download(kind, url, signal);
        if (problem) errors.push(`${kind}: ${problem}`);
      }
      return errors;
    },
  };
}

export type Ratings = ReturnType<typeof createRatings>;
