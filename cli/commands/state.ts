import { existsSync } from 'node:fs';
import { NewsdeskError, UsageError } from '../../src/errors.ts';
import { backUp, restore as restoreDatabase } from '../../src/infra/storage/backup.ts';
import { databasePath } from '../../src/infra/storage/database.ts';
import { lockDataDir } from '../../src/infra/storage/lock.ts';
import { sqliteBackend, sqliteRecords } from '../../src/infra/storage/store/sqlite.ts';
import { erase as eraseRecords } from '../../src/infra/storage/store/store.ts';
import { count } from '../../src/text/text.ts';
import { loadSettings, withApp } from '../app/app.ts';
import { print } from '../output/io.ts';

/** In the wrong folder, these commands would otherwise succeed on a new, empty database. */
function withState(work: Parameters<typeof withApp>[0]): Promise<void> {
  const { DATA_DIR, REDIS_URL } = loadSettings();
  if (!REDIS_URL && !existsSync(databasePath(DATA_DIR)))
    throw new UsageError(`There is no database in ${DATA_DIR}. Set DATA_DIR to the bot's.`);
  return withApp(work);
}

export async function erase({ user, channel }: { user?: string; channel?: string }): Promise<void> {
  const id = user ?? channel;
  if (!id || (user && channel))
    throw new UsageError('Name either a user or a channel, by id: newsdesk erase --user U0123');
  await withState(async ({ storage: { db, backend, redis } }) => {
    let erased = 0;
    // What was moved to Redis is still in SQLite as well.
    for (const one of redis ? [backend, sqliteBackend(db)] : [backend])
      erased += await eraseRecords(one, user ? 'user' : 'channel', id);
    db.pragma('wal_checkpoint(TRUNCATE)');
    print(`Deleted ${count(erased, 'record')} about ${id}.`);
  });
}

export const moveToRedis = () =>
  withState(async ({ settings, storage: { db, backend, redis } }) => {
    if (!redis) throw new UsageError('Set REDIS_URL to the server that is to hold the state.');
    const unlock = lockDataDir(settings.DATA_DIR);
    try {
      const records = sqliteRecords(db);
      const present = new Map(await backend.scan(''));
      const clash = records.find(
        ({ key, value }) => key.startsWith('subscription:') && (present.get(key) ?? value) !== value,
      );
      if (clash)
        throw new NewsdeskError(
          `Redis already holds another ${clash.key}. Nothing was moved. Use an empty Redis database.`,
          { code: 'storage' },
        );
      let moved = 0;
      for (const { key, value, ttlMs } of records)
        moved += Number(await backend.setIfAbsent(key, value, ttlMs ?? undefined));
      const kept = records.length > moved ? ` Redis had ${records.length - moved} already, and kept its own.` : '';
      print(`Moved ${count(moved, 'record')} to Redis.${kept} The SQLite file is unchanged.`);
    } finally {
      unlock();
    }
  });

export const backup = (file: string) =>
  withState(async ({ storage: { db, redis } }) => {
    backUp(db, file, redis && (await (await import('../../src/infra/storage/store/redis.ts')).redisRecords(redis)));
    print(`Wrote ${file}. It holds documents and conversations, so keep it private.`);
  });

export function restore(file: string): void {
  const { DATA_DIR, REDIS_URL } = loadSettings();
  const aside = restoreDatabase(file, DATA_DIR);
  print(`Restored ${file}.${aside ? ` The database that it replaces is now ${aside}.` : ''}`);
  if (REDIS_URL) print('To bring its state into an empty Redis, run: newsdesk move-to-redis');
}
