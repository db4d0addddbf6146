import { NewsdeskError, UsageError } from '../../src/errors.ts';
import { lockDataDir } from '../../src/infra/storage/lock.ts';
import { sqliteRecords } from '../../src/infra/storage/store/sqlite.ts';
import { count } from '../../src/text/text.ts';
import { withExistingState } from '../app/app.ts';
import { print } from '../output/io.ts';

export const moveToRedis = () =>
  withExistingState(async ({ settings, storage: { db, backend, redis } }) => {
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
