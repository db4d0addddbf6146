import type { Settings } from '../../src/infra/config/schema.ts';
import type { Log } from '../../src/infra/log.ts';
import { openDatabase } from '../../src/infra/storage/database.ts';
import { withFallback } from '../../src/infra/storage/store/fallback.ts';
import { sqliteBackend } from '../../src/infra/storage/store/sqlite.ts';
import { createStore } from '../../src/infra/storage/store/store.ts';

/** Opens SQLite, and Redis and pgvector if they are configured. Their clients are imported only then. */
export async function openStorage({ DATA_DIR, REDIS_URL, PGVECTOR_URL }: Settings, log: Log) {
  const db = openDatabase(DATA_DIR);
  const shared = REDIS_URL ? await import('../../src/infra/storage/store/redis.ts') : undefined;
  const redis = REDIS_URL ? await shared?.connectRedis(REDIS_URL, log) : undefined;
  const backend = shared && redis ? shared.redisBackend(redis) : sqliteBackend(db);
  const vectors = PGVECTOR_URL
    ? (await import('../../src/knowledge/vectors/shared-store.ts')).sharedVectorStores(PGVECTOR_URL)
    : undefined;
  const fallback = withFallback(backend, log);
  return {
    db,
    redis,
    backend,
    vectors,
    store: createStore(backend),
    /** The store with a fallback, for data whose storage failure must not prevent a reply. */
    fallbackStore: createStore(fallback),
    throwIfFailed: fallback.throwIfFailed,
    async close(): Promise<void> {
      redis?.disconnect();
      await vectors?.close();
      db.close();
    },
  };
}
