import { restore as restoreDatabase } from '../../src/infra/storage/backup.ts';
import { loadSettings } from '../app/app.ts';
import { print } from '../output/io.ts';

export function restore(file: string): void {
  const { DATA_DIR, REDIS_URL } = loadSettings();
  const aside = restoreDatabase(file, DATA_DIR);
  print(`Restored ${file}.${aside ? ` The database that it replaces is now ${aside}.` : ''}`);
  if (REDIS_URL) print('To bring its state into an empty Redis, run: newsdesk move-to-redis');
}
