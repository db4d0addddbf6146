import { createErasures, markErased } from '../../src/connectors/chat/erasures.ts';
import { NewsdeskError, UsageError } from '../../src/errors.ts';
import { scrubState, sqliteBackend } from '../../src/infra/storage/store/sqlite.ts';
import { erase as eraseRecords } from '../../src/infra/storage/store/store.ts';
import { count } from '../../src/text/text.ts';
import { type App, withExistingState } from '../app/app.ts';
import { print, tell } from '../output/io.ts';

/** Removes the indexed threads that hold erased messages, and resolves with how many. The rest of each returns at the next sync. */
async function removeErasedThreads({ config, knowledge, storage }: App): Promise<number> {
  let removed = 0;
  for (const { source, remove } of knowledge.sources) {
    const entry = config.sources.find(({ name }) => name === source.name);
    if (source.type !== 'chat' || entry?.type !== 'chat') continue;
    const { isAffected } = await createErasures(storage.store, entry.channel).snapshot();
    removed += await remove(({ key }) => isAffected(key));
  }
  return removed;
}

export async function erase({ user, channel }: { user?: string; channel?: string }): Promise<void> {
  // Other settings write a channel as "slack:C0123", but records hold the id alone.
  const id = (user ?? channel)?.replace(/^(slack|discord):/, '');
  if (!id || (user && channel))
    throw new UsageError('Name either a user or a channel, by id: newsdesk erase --user U0123');
  const kind = user ? 'user' : 'channel';
  await withExistingState(async (app) => {
    const { db, backend, redis, store } = app.storage;
    await markErased(store, kind, id, app.clock.now());
    const threads = await removeErasedThreads(app);
    let erased = 0;
    // What was moved to Redis is still in SQLite as well.
    for (const one of redis ? [backend, sqliteBackend(db)] : [backend]) erased += await eraseRecords(one, kind, id);
    const notes = await app.knowledge.sources.find(({ source }) => source.type === 'notes')?.sync();
    app.knowledge.purge();
    scrubState(db);
    db.pragma('wal_checkpoint(TRUNCATE)');
    print(`Deleted ${count(erased, 'record')} about ${id}.`);
    if (threads > 0) print(`Removed ${count(threads, 'thread')} of chat history from the index.`);
    if (erased + threads === 0)
      tell(`Nothing was found under "${id}". If that is a name, run this again with the ${kind}'s id.`);
    if (notes?.error)
      throw new NewsdeskError(`Erased notes may still be in the index: ${notes.error} Run this command again.`, {
        code: 'storage',
      });
  });
}
