import PQueue from 'p-queue';
import { createYielder } from '../infra/async/yielder.ts';
import { type Clock, DAY, HOUR, MINUTE, SECOND } from '../infra/clock.ts';
import type { Log } from '../infra/log.ts';
import type { Store } from '../infra/storage/store/store.ts';
import { type Article, timeOf } from './article.ts';
import type { Ratings, StoredList } from './credibility/ratings.ts';
import { createPoller, type SourceState } from './feeds/poll.ts';
import type { NewsSource } from './feeds/source.ts';
import { buildSnapshot } from './stories/snapshot.ts';
import type { Cluster } from './stories/story.ts';

export interface StorySnapshot {
  /** Best first. */
  stories: Cluster[];
  /** The categories of each article, by id. */
  categories: Map<string, string[]>;
  lists: StoredList[];
  signature: string;
  /** When its oldest article becomes too old. */
  expires: number;
}

export interface StoryCacheOptions {
  sources: NewsSource[];
  ratings: Ratings;
  maxAgeHours: number;
  store: Store;
  clock: Clock;
  log: Log;
}

/** How long the sources that have answered wait for those that have not. */
const PATIENCE_MS = 2 * SECOND;

/** Keeps an edition ready: polls the sources, and compiles anew whenever articles or ratings change. */
export function createStoryCache({ sources, ratings, maxAgeHours, store, clock, log }: StoryCacheOptions) {
  const maxAgeMs = maxAgeHours * HOUR || Number.POSITIVE_INFINITY;
  const poller = createPoller({ store, clock, log, retentionMs: maxAgeHours ? Math.max(maxAgeMs, 7 * DAY) : 30 * DAY });
  const compiling = new PQueue({ concurrency: 1 });
  let edition: StorySnapshot | undefined;
  let polledAt = Number.NEGATIVE_INFINITY;

  const isCurrent = (article: Article) => clock.now() - timeOf(article) <= maxAgeMs;

  async function isUpToDate(candidate: StorySnapshot | undefined) {
    const [states, lists] = [await poller.states(), await ratings.current()];
    const signature = sources.map(({ key }) => states.get(key)?.version).join();
    return {
      signature,
      lists,
      yes: candidate?.signature === signature && candidate.lists === lists && clock.now() <= candidate.expires,
    };
  }

  const compile = () =>
    compiling.add(async (): Promise<StorySnapshot> => {
      const { signature, lists, yes } = await isUpToDate(edition);
      if (edition && yes) return edition;
      const articles = new Map<string, Article>();
      const categories = new Map<string, string[]>();
      const yieldIfDue = createYielder();
      for (const source of sources) {
        await yieldIfDue();
        for (const article of await poller.articlesOf(source)) {
          if (timeOf(article) <= timeOf(articles.get(article.id) ?? article)) articles.set(article.id, article);
          categories.set(article.id, [...(categories.get(article.id) ?? []), ...source.categories]);
        }
      }
      const current = [...articles.values()].filter(isCurrent);
      const expires =
        current.reduce((oldest, article) => Math.min(oldest, timeOf(article)), Number.POSITIVE_INFINITY) + maxAgeMs;
      edition = { stories: await buildSnapshot(current, lists), categories, lists, signature, expires };
      return edition;
    });

  /** Polls `due`, and waits for a slow one only while there is nothing else to show. */
  async function gather(
    due: NewsSource[],
    states: Map<string, SourceState>,
    hasOthers: boolean,
    signal?: AbortSignal,
  ): Promise<void> {
    const polls = due.map((source) => poller.poll(source, states.get(source.key), signal));
    const arrived: Promise<void>[] = [];
    const downloads = polls.map(({ downloaded, done }) => downloaded.then((worked) => arrived.push(done) && worked));
    const something = hasOthers
      ? Promise.resolve()
      : Promise.any(downloads.map(async (download) => (await download) || Promise.reject()));
    const waiting = new AbortController();
    await Promise.race([
      Promise.all(downloads),
      something.then(
        () => clock.sleep(PATIENCE_MS, waiting.signal),
        () => {},
      ),
    ]);
    waiting.abort();
    await Promise.all(arrived);
  }

  return {
    isCurrent,
    states: poller.states,
    settle: poller.settle,

    async refresh(signal?: AbortSignal): Promise<StorySnapshot> {
      const states = await poller.states();
      await gather(
        sources.filter(({ key }) => (states.get(key)?.due ?? 0) <= clock.now()),
        states,
        true,
        signal,
      );
      await poller.keepOnly(sources);
      const fresh = await compile();
      // Only now, so that a digest that is due at start-up does not make do with what was stored before the downtime.
      polledAt = clock.now();
      return fresh;
    },

    /** While `refresh` is called in the background, this waits only for sources that have never answered. */
    async edition(wanted: NewsSource[]): Promise<StorySnapshot> {
      const isPolled = clock.now() - polledAt < 5 * MINUTE;
      const states = await poller.states();
      const hasArticles = wanted.some(({ key }) => states.get(key)?.version);
      const due = wanted.filter((source) => {
        const state = states.get(source.key);
        if (isPolled && hasArticles) return false;
        return (state?.due ?? 0) <= clock.now() || poller.isPolling(source);
      });
      if (due.length > 0) await gather(due, states, hasArticles);
      const ready = edition;
      if (!isPolled || due.length > 0 || !ready?.stories.length) return compile();
      if (!(await isUpToDate(ready)).yes) compile().catch((err) => log.error({ err }, 'News not grouped'));
      return ready;
    },
  };
}
