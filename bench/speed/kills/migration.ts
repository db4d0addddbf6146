import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { HANDBOOK } from '../../../test/support/samples.ts';
import { folder, report } from '../../support.ts';
import { environment } from '../stage.ts';
import { countDifferences, readIndex, withDatabase } from './checks.ts';
import { buildIndex, fixture, newsdesk } from './processes.ts';

const KILLS = 6;

export const releasedDataDir = () => folder({ 'newsdesk.db': fixture('newsdesk.db') });

const readState = (dir) => withDatabase(dir, (db) => db.prepare('SELECT key || value FROM state').pluck().all());

/** Kills a starting process within 30 ms of its opening the database. Resolves with whether the format was still 1. */
export async function killWhileMigrating(run, dir, next) {
  for (const end = Date.now() + 60_000; !existsSync(join(dir, 'newsdesk.db-wal')); await setTimeout(1))
    if (Date.now() > end) throw new Error(`The database was never opened: ${run.stderr}`);
  await setTimeout(next() ** 2 * 30);
  await run.kill();
  // A copy is read, so that the recovery is left to the product.
  const copy = folder();
  cpSync(dir, copy, { recursive: true });
  return withDatabase(copy, (db) => db.pragma('user_version', { simple: true })) === 1;
}

export async function migrations(next) {
  const env = environment({ CORPUS_DIR: folder(HANDBOOK) });
  await buildIndex(env);
  const expected = [...readIndex(env.DATA_DIR), ...readState(releasedDataDir())];
  let [early, differences] = [0, 0];
  for (let i = 0; i < KILLS; i++) {
    const DATA_DIR = releasedDataDir();
    if (await killWhileMigrating(newsdesk(['index'], { ...env, DATA_DIR }), DATA_DIR, next)) early++;
    await buildIndex({ ...env, DATA_DIR });
    differences += countDifferences([...readIndex(DATA_DIR), ...readState(DATA_DIR)], expected);
  }
  report(`Format 1, ${KILLS} kills (${early} before the migration was stored): rows that differ`, differences);
  return differences;
}
