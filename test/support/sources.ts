import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { stringify } from 'yaml';
import { openApp } from '../../cli/app/app.ts';
import { parseSettings } from '../../src/infra/config/load.ts';
import { hastyClock, tempDir } from './kit.ts';
import { environment } from './world.ts';

/** The path of a newsdesk.yaml that holds `config`. */
export const configFile = (config) => join(tempDir({ 'newsdesk.yaml': stringify(config) }), 'newsdesk.yaml');

/**
 * The product with an empty CORPUS_DIR and one source, as newsdesk.yaml would hold it. `sync` resolves with the source's
 * report, `find` with the passages for a query, and `restart` with the same for a new process on the same data.
 */
export async function withSource(source, { env, clock = hastyClock } = {}) {
  const all = { LOG_LEVEL: 'silent', ...environment({ CONFIG_FILE: configFile({ sources: [source] }), ...env }, {}) };
  const app = await openApp(parseSettings(all), { clock });
  onTestFinished(() => app.close());
  const [own] = app.knowledge.sources;
  return {
    ...app,
    sync: (options) => own.sync({ readsScans: true, ...options }),
    test: own.test,
    find: (query, options) => app.knowledge.search(query, options),
    locations: () =>
      app.storage.db.prepare('SELECT location FROM documents WHERE passages > 0 ORDER BY 1').pluck().all(),
    restart: (changes) => withSource({ ...source, ...changes }, { env: { ...env, DATA_DIR: all.DATA_DIR }, clock }),
  };
}
