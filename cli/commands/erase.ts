import { UsageError } from '../../src/errors.ts';
import { sqliteBackend } from '../../src/infra/storage/store/sqlite.ts';
import { erase as eraseRecords } from '../../src/infra/storage/store/store.ts';
import { count } from '../../src/text/text.ts';
import { withExistingState } from '../app/app.ts';
import { print } from '../output/io.ts';

export async function erase({ user, channel }: { user?: string; channel?: string }): Promise<void> {
  const id = user ?? channel;
  if (!id || (user && channel))
    throw new UsageError('Name either a user or a channel, by id: newsdesk erase --user U0123');
  await withExistingState(async ({ storage: { db, backend, redis } }) => {
    let erased = 0;
    // What was moved to Redis is still in SQLite as well.
    for (const one of redis ? [backend, sqliteBackend(db)] : [backend])
      erased += await eraseRecords(one, user ? 'user' : 'channel', id);
    db.pragma('wal_checkpoint(TRUNCATE)');
    print(`Deleted ${count(erased, 'record')} about ${id}.`);
  });
}
