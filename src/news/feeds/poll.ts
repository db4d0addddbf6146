import PQueue from 'p-queue';
import { errorMessage } from '../../errors.ts';
import { createYielder } from '../../infra/async/yielder.ts';
import { type Clock, DAY, HOUR, MINUTE } from '../../infra/clock.ts';
import { HttpError } from '../../infra/http/http.ts';
import type { Log } from '../../infra/log.ts';
import type { Store } from '../../infra/storage/store/store.ts';
import { type Article, latestTime, toArticle } from '../article.ts';
import { isRevision } from '../stories/development.ts';
import type { FeedItem } from './parse.ts';
import type { NewsSource, Validators } from './source.ts';

export interface SourceState extends Validators {
  /** When to poll next. */
  due: number;
  failures: number;
  /** The error message of the last poll, if it failed. */
  problem?: string;
  /** Changes whenever the source's articles do. */
  version?: string;
  /** The date of its newest article. */
  newest?: number;
}

export interface Poll {
  /** Resolves when the download ends, with whether it succeeded. `done` also waits for parsing and storing. */
  downloaded: Promise<boolean>;
  done: Promise<void>;
}

interface PollerDeps {
  store: Store;
  clock: Clock;
  log: Log;
  /** How long an article is kept once its source has dropped it. */
  retentionMs: number;
}

export function createPoller({ store, clock, log, retentionMs }: PollerDeps) {
  const states = store.table<SourceState>('source');
  const articles = store.table<Article[]>('articles');
  const running = new Map<string, Poll>();
  const parseQueue = new PQueue({ concurrency: 1 });
  const yieldIfDue = createYielder();

  /** Merges new items into the stored articles. First-seen dates are kept, since some feeds re-date edited items. */
  async function merge(known: Article[], items: FeedItem[]): Promise<Article[]> {
    const before = new Map(known.map((article) => [article.id, article]));
    const byUrl = new Map(known.map((article) => [article.url, article]));
    const listed = new Set(items.map(({ url }) => url));
    const merged = new Map<string, Article>();
    const replaced = new Set<Article>();
    for (const item of items) {
      const article = toArticle(item, clock.now());
      if (!article) continue;
      // In some feeds, such as changelogs, URLs differ only in the query or fragment that the id leaves out.
      // The stored article keeps the id while it is listed, or a new one above it would take its date too.
      const stored = before.get(article.id);
      const holder = merged.get(article.id) ?? (stored && listed.has(stored.url) ? stored : undefined);
      const { search, hash } = new URL(article.url);
      const longId = article.id + search + hash;
      if (before.has(longId) || (holder && holder.url !== article.url && holder.title !== article.title))
        article.id = longId;
      // The same item may be stored under the link that its feed gives.
      const linked = byUrl.get(item.via ?? '');
      const former = linked?.title.startsWith(article.title) ? linked : undefined;
      if (former) replaced.add(former);
      const old = before.get(article.id);
      const { published, seen } = old ?? former ?? article;
      const revised = old && isRevision(old, article) ? clock.now() : old?.revised;
      if (!merged.has(article.id)) merged.set(article.id, { ...article, published, seen, revised });
      await yieldIfDue();
    }
    const dropped = known.filter((article) => !merged.has(article.id) && !replaced.has(article));
    return [...merged.values(), ...dropped.filter((article) => clock.now() - latestTime(article) < retentionMs)];
  }

  async function storeDownload(
    source: NewsSource,
    state: SourceState,
    download: ReturnType<NewsSource['download']>,
  ): Promise<SourceState> {
    const fresh = await download;
    const healthy = { ...state, due: clock.now() + source.intervalMs, failures: 0, problem: undefined };
    if (!fresh) return healthy;
    return parseQueue.add(async () => {
      await yieldIfDue();
      const known = (await articles.get(source.key)) ?? [];
      const merged = await merge(known, await fresh.read());
      await articles.set(source.key, merged);
      const newest = merged.reduce((latest, { published = 0 }) => Math.max(latest, published), 0) || undefined;
      const isSame = state.version && JSON.stringify(merged) === JSON.stringify(known);
      return { ...healthy, ...fresh.validators, newest, version: isSame ? state.version : crypto.randomUUID() };
    });
  }

  function failureState(source: NewsSource, state: SourceState, error: unknown): SourceState {
    if (state.failures === 0)
      log.warn({ err: error, source: source.name, detail: source.detail }, 'News source failed');
    const retryAfterMs = error instanceof HttpError ? Math.min(error.retryAfterMs ?? 0, DAY) : 0;
    const backoffMs = source.intervalMs && Math.min(2 * MINUTE * 2 ** state.failures, 6 * HOUR);
    return {
      ...state,
      due: clock.now() + Math.max(retryAfterMs, backoffMs),
      failures: state.failures + 1,
      problem: errorMessage(error),
    };
  }

  /** Polls a source, or joins the poll that is under way. */
  function poll(source: NewsSource, state: SourceState = { due: 0, failures: 0 }, signal?: AbortSignal): Poll {
    const inFlight = running.get(source.key);
    if (inFlight) return inFlight;
    const download = (async () => {
      // Postponed up front, so that if this process exits, the next one does not wait for the same slow source.
      if (source.intervalMs) await states.set(source.key, { ...state, due: clock.now() + MINUTE });
      return source.download(state, signal);
    })();
    const done = storeDownload(source, state, download)
      .catch((error) => (signal?.aborted ? state : failureState(source, state, error)))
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
    async pruneUnlisted(sources: NewsSource[]): Promise<void> {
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
    loadArticles: async (source: NewsSource) => (await articles.get(source.key)) ?? [],
  };
}

export type Poller = ReturnType<typeof createPoller>;
