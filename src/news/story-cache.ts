import PQueue from 'p-queue';
import { createYielder } from '../infra/async/yielder.ts';
import { type Clock, HOUR, MINUTE, SECOND } from '../infra/clock.ts';
import type { Log } from '../infra/log.ts';
import { type Article, articleTime, latestTime } from './article.ts';
import type { Ratings, StoredList } from './credibility/ratings.ts';
import type { Poller, SourceState } from './feeds/poll.ts';
import type { NewsSource } from './feeds/source.ts';
import { buildClusters } from './stories/snapshot.ts';
import type { Cluster } from './stories/story.ts';

export interface StorySnapshot {
  /** Best first. */
  stories: Cluster[];
  /** The categories of each article, by id. */
  categories: Map<string, string[]>;
  lists: StoredList[];
  /** The versions of the sources that it was built from. */
  signature: string;
  /** When its oldest article passes the maximum age. */
  expires: number;
}

export interface StoryCacheOptions {
  sources: NewsSource[];
  ratings: Ratings;
  maxAgeHours: number;
  /** Makes each article a story of its own. */
  keepsApart?: boolean;
  poller: Poller;
  clock: Clock;
  log: Log;
}

/** How long to wait for slow sources once there are other articles to show. */
const SLOW_SOURCE_WAIT_MS = 2 * SECOND;

/** Caches the grouped stories: polls the sources, and rebuilds the snapshot when articles or ratings change. */
export function createStoryCache({ sources, ratings, maxAgeHours, keepsApart, poller, clock, log }: StoryCacheOptions) {
  const maxAgeMs = maxAgeHours * HOUR || Number.POSITIVE_INFINITY;
  const rebuildQueue = new PQueue({ concurrency: 1 });
  let snapshot: StorySnapshot | undefined;
  let polledAt = Number.NEGATIVE_INFINITY;

  const isCurrent = (article: Article) => clock.now() - latestTime(article) <= maxAgeMs;

  async function checkFreshness(candidate: StorySnapshot | undefined) {
    const [states, lists] = [await poller.states(), await ratings.current()];
    const signature = sources.map(({ key }) => states.get(key)?.version).join();
    const isFresh = candidate?.signature === signature && candidate.lists === lists && clock.now() <= candidate.expires;
    return { signature, lists, isFresh };
  }

  const rebuild = () =>
    rebuildQueue.add(async (): Promise<StorySnapshot> => {
      const { signature, lists, isFresh } = await checkFreshness(snapshot);
      if (snapshot && isFresh) return snapshot;
      const articles = new Map<string, Article>();
      const categories = new Map<string, string[]>();
      const yieldIfDue = createYielder();
      for (const source of sources) {
        await yieldIfDue();
        for (const article of await poller.loadArticles(source)) {
          if (articleTime(article) <= articleTime(articles.get(article.id) ?? article))
            articles.set(article.id, article);
          categories.set(article.id, [...(categories.get(article.id) ?? []), ...source.categories]);
        }
      }
      const current = [...articles.values()].filter(isCurrent);
      const oldest = current.reduce((time, article) => Math.min(time, latestTime(article)), Number.POSITIVE_INFINITY);
      const expires = oldest + maxAgeMs;
      snapshot = { stories: await buildClusters(current, lists, keepsApart), categories, lists, signature, expires };
      return snapshot;
    });

  /** Polls `due`. Waits longer than SLOW_SOURCE_WAIT_MS only while there is nothing else to show. */
  async function pollSources(
    due: NewsSource[],
    states: Map<string, SourceState>,
    hasOthers: boolean,
    signal?: AbortSignal,
  ): Promise<void> {
    const polls = due.map((source) => poller.poll(source, states.get(source.key), signal));
    const arrived: Promise<void>[] = [];
    const downloads = polls.map(({ downloaded, done }) => downloaded.then((worked) => arrived.push(done) && worked));
    const firstAvailable = hasOthers
      ? Promise.resolve()
      : Promise.any(downloads.map(async (download) => (await download) || Promise.reject()));
    const waiting = new AbortController();
    await Promise.race([
      Promise.all(downloads),
      firstAvailable.then(
        () => clock.sleep(SLOW_SOURCE_WAIT_MS, waiting.signal),
        () => {},
      ),
    ]);
    waiting.abort();
    await Promise.all(arrived);
  }

  async function pollDue(signal?: AbortSignal): Promise<void> {
    const states = await poller.states();
    // A source with neither articles nor a failure was only put off by a process that ended during its first download.
    const isDue = ({ due, version, problem }: SourceState = { due: 0, failures: 0 }) =>
      due <= clock.now() || !(version || problem);
    const due = sources.filter(({ key }) => isDue(states.get(key)));
    await pollSources(due, states, true, signal);
  }

  return {
    isCurrent,
    states: poller.states,
    settle: poller.settle,

    pollDue,

    async refresh(signal?: AbortSignal): Promise<StorySnapshot> {
      await pollDue(signal);
      await poller.pruneUnlisted(sources);
      const fresh = await rebuild();
      // Set last, so that a digest due at start-up waits for fresh articles instead of using those from before it.
      polledAt = clock.now();
      return fresh;
    },

    /** The current snapshot. While `refresh` runs in the background, waits only if none of `wanted` has articles. */
    async current(wanted: NewsSource[]): Promise<StorySnapshot> {
      const isPolled = clock.now() - polledAt < 5 * MINUTE;
      const states = await poller.states();
      const hasArticles = wanted.some(({ key }) => states.get(key)?.version);
      const isDue = (source: NewsSource) =>
        (states.get(source.key)?.due ?? 0) <= clock.now() || poller.isPolling(source);
      const due = isPolled && hasArticles ? [] : wanted.filter(isDue);
      if (due.length > 0) await pollSources(due, states, hasArticles);
      const ready = snapshot;
      if (!isPolled || due.length > 0 || !ready?.stories.length) return rebuild();
      if (!(await checkFreshness(ready)).isFresh) rebuild().catch((err) => log.error({ err }, 'News not grouped'));
      return ready;
    },
  };
}

export type StoryCache = ReturnType<typeof createStoryCache>;
