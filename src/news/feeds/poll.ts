import PQueue from 'p-queue';
import { messageOf } from '../../errors.ts';
import { createYielder } from '../../infra/async/yielder.ts';
import { type Clock, DAY, HOUR, MINUTE } from '../../infra/clock.ts';
import { HttpError } from '../../infra/http/http.ts';
import type { Log } from '../../infra/log.ts';
import type { Store } from '../../infra/storage/store/store.ts';
import { type Article, articleOf, timeOf } from '../article.ts';
import type { FeedItem } from './parse.ts';
import type { NewsSource, Validators } from './source.ts';

export interface SourceState extends Validators {
  due: number;
  failures: number;
  /** Why the last try gave nothing. */
  problem?: string;
  /** Changes whenever the source's articles do. */
  version?: string;
  /** The date of its newest article. */
  newest?: number;
}

export interface Poll {
  /** Resolves when the network's part is over, with whether it worked. */
  downloaded: Promise<boolean>;
  done: Promise<void>;
}

interface Tools {
  store: Store;
  clock: Clock;
  log: Log;
  /** How long an article is kept once its source has dropped it. */
  retentionMs: number;
}

export function createPoller({ store, clock, log, retentionMs }: Tools) {
  const states = store.table<SourceState>('source');
  const articles = store.table<Article[]>('articles');
  const running = new Map<string, Poll>();
  const reading = new PQueue({ concurrency: 1 });
  const yieldIfDue = createYielder();

  /** An article keeps the dates with which it was first seen, because some feeds re-date what they touch. */
  async function merge(known: Article[], items: FeedItem[]): Promise<Article[]> {
    const before = new Map(known.map((article) => [article.id, article]));
    const merged = new Map<string, Article>();
    for (const item of items) {
      const article = articleOf(item, clock.now());
      if (!article) continue;
      // Some feeds, such as change logs, tell their items apart only by what an identity leaves out.
      if ((merged.get(article.id)?.title ?? article.title) !== article.title) {
        const { search, hash } = new URL(article.url);
        article.id += search + hash;
      }
      const { published, seen } = before.get(article.id) ?? article;
      if (!merged.has(article.id)) merged.set(article.id, { ...article, published, seen });
      await yieldIfDue();
    }
    return [
      ...merged.values(),
      ...known.filter((article) => !merged.has(article.id) && clock.now() - timeOf(article) < retentionMs),
    ];
  }

  async function record(
    source: NewsSource,
    state: SourceState,
    download: ReturnType<NewsSource['download']>,
  ): Promise<SourceState> {
    const fresh = await download;
    const healthy = { ...state, due: clock.now() + source.intervalMs, failures: 0, problem: undefined };
    if (!fresh) return healthy;
    return reading.add(async () => {
      await yieldIfDue();
      const known = (await articles.get(source.key)) ?? [];
      const merged = await merge(known, await fresh.read());
      await articles.set(source.key, merged);
      const newest = merged.reduce((latest, { published = 0 }) => Math.max(latest, published), 0) || undefined;
      const isSame = state.version && JSON.stringify(merged) === JSON.stringify(known);
      return { ...healthy, ...fresh.validators, newest, version: isSame ? state.version : crypto.randomUUID() };
    });
  }

  function failed(source: NewsSource, state: SourceState, error: unknown): SourceState {
    if (state.failures === 0)
      log.warn({ err: error, source: source.name, detail: source.detail }, 'News source failed');
    const asked = error instanceof HttpError ? Math.min(error.retryAfterMs ?? 0, DAY) : 0;
    const backOff = source.intervalMs && Math.min(2 * MINUTE * 2 ** state.failures, 6 * HOUR);
    return {
      ...state,
      due: clock.now() + Math.max(asked, backOff),
      failures: state.failures + 1,
      problem: messageOf(error),
    };
  }

  /** Polls a source, or joins the poll that is under way. */
  function poll(source: NewsSource, state: SourceState = { due: 0, failures: 0 }, signal?: AbortSignal): Poll {
    const under = running.get(source.key);
    if (under) return under;
    const download = (async () => {
      // If this process ends first, the next one does not wait for the same slow source again.
      if (source.intervalMs) await states.set(source.key, { ...state, due: clock.now() + MINUTE });
      return source.download(state, signal);
    })();
    const done = record(source, state, download)
      .catch((error) => (signal?.aborted ? state : failed(source, state, error)))
      .then((next) => states.set(source.key, next))
      .catch((err) => log.error({ err, source: source.name }, 'State of a news source not stored'))
      .finally(() => running.delete(source.key));
    const started = {
      downloaded: download.then(
        () => true,
        () => false,
      ),
      done,
    };
    running.set(source.key, started);
    return started;
  }

  return {
    poll,
    /** Drops what is stored for sources that are no longer listed. */
    async keepOnly(sources: NewsSource[]): Promise<void> {
      for (const [key, { due }] of await states.entries()) {
        if (sources.some((source) => source.key === key) || clock.now() - due < retentionMs) continue;
        await articles.delete(key);
        await states.delete(key);
      }
    },
    async settle(): Promise<void> {
      await Promise.all([...running.values()].map(({ done }) => done));
    },
    isPolling: (source: NewsSource) => running.has(source.key),
    states: async () => new Map(await states.entries()),
    articlesOf: async (source: NewsSource) => (await articles.get(source.key)) ?? [],
  };
}
