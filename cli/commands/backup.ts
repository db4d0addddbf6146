import { backUp } from '../../src/infra/storage/backup.ts';
import { withExistingState } from '../app/app.ts';
import { print } from '../output/io.ts';

export const backup = (file: string) =>
  withExistingState(async ({ storage: { db, redis } }) => {
    backUp(db, file, redis && (await (await import('../../src/infra/storage/store/redis.ts')).redisRecords(redis)));
    print(`Wrote ${file}. It holds documents and conversations, so keep it private.`);
  });
