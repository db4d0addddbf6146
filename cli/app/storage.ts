import { createErasures } from '../../src/connectors/chat/erasures.ts';
import type { Settings } from '../../src/infra/config/schema.ts';
import type { Log } from '../../src/infra/log.ts';
import { openDatabase } from '../../src/infra/storage/database.ts';
import { withFallback } from '../../src/infra/storage/store/fallback.ts';
import type { ReplayRules } from '../../src/infra/storage/store/replay.ts';
import { sqliteBackend } from '../../src/infra/storage/store/sqlite.ts';
import { createStore, type Store } from '../../src/infra/storage/store/store.ts';
import { memoryMerges } from '../../src/memory/merge.ts';

async function openRedis(url: string, log: Log, waits: boolean) {
  const { connectRedis, waitForRedis } = await import('../../src/infra/storage/store/redis-connection.ts');
  const { redisBackend } = await import('../../src/infra/storage/store/redis.ts');
  const redis = await (waits ? waitForRedis(url, log) : connectRedis(url));
  return { redis, backend: redisBackend(redis) };
}

const replayRules = (store: Store, { MEMORY_MESSAGES }: Settings): ReplayRules => ({
  merges: memoryMerges(store, MEMORY_MESSAGES),
  // The id may be a channel's or a user's, so it is looked up as both.
  isErased: async (id, at) => (await createErasures(store, `:${id}`).withoutErased([{ user: id, at }])).length === 0,
});

/** Opens SQLite, and Redis and pgvector if they are configured. Their clients are imported only then. */
export async function openStorage(settings: Settings, log: Log, { waitsForRedis }: { waitsForRedis: boolean }) {
  const { DATA_DIR, REDIS_URL, PGVECTOR_URL } = settings;
  const db = openDatabase(DATA_DIR);
  const { redis, backend } = REDIS_URL
    ? await openRedis(REDIS_URL, log, waitsForRedis)
    : { redis: undefined, backend: sqliteBackend(db) };
  const vectors = PGVECTOR_URL
    ? (await import('../../src/knowledge/vectors/shared-store.ts')).sharedVectorStores(PGVECTOR_URL)
    : undefined;
  const store = createStore(backend);
  const fallback = withFallback(backend, replayRules(store, settings), log);
  redis?.on('error', fallback.report);
  return {
    db,
    redis,
    backend,
    vectors,
    store,
    /** The store with a fallback, for data whose storage failure must not prevent a reply. */
    fallbackStore: createStore(fallback.records),
    status: fallback.status,
    check: fallback.check,
    throwIfFailed: fallback.throwIfFailed,
    async close(): Promise<void> {
      await fallback.close();
      redis?.disconnect();
      await vectors?.close();
      db.close();
    },
  };
}
