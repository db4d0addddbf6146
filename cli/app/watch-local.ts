import { UsageError } from '../../src/errors.ts';
import { settlesWithin } from '../../src/infra/async/settles-within.ts';
import { SECOND } from '../../src/infra/clock.ts';
import type { App } from './app.ts';
import { watchCorpus } from './watch-corpus.ts';
import { watchSources } from './watch-sources.ts';

/** Well below the minute after which most MCP clients give up on a call. */
const MAX_TEXT_WAIT_MS = 30 * SECOND;
/** Vectors may need a download or a slow provider, and keywords serve until then. */
const MAX_VECTOR_WAIT_MS = 5 * SECOND;

/** Keeps CORPUS_DIR, the local sources and the vectors current. Remote sources are left to the bot and to `index`. */
export function watchLocal(app: Pick<App, 'knowledge' | 'clock' | 'log'>, tell: (line: string) => void) {
  const { knowledge, clock } = app;
  const sources = knowledge.sources.filter(({ source }) => source.isLocal);
  const tasks = [...watchCorpus(app, tell), ...watchSources({ ...app, knowledge: { ...knowledge, sources } }, tell)];

  // These end with the tasks' first runs, which report any failure.
  const text = Promise.allSettled([knowledge.syncText(), ...sources.map(({ sync }) => sync())]);
  const vectors = text.then(() => settlesWithin(knowledge.syncVectors(), MAX_VECTOR_WAIT_MS, clock));

  return {
    /** Waits for the first sync, since a search of half an index would miss documents without saying so. */
    async waitForIndex(): Promise<void> {
      if (!(await settlesWithin(text, MAX_TEXT_WAIT_MS, clock)))
        throw new UsageError('Newsdesk is still indexing the documents. Try again in a minute.');
      await vectors;
    },
    /** Waits for the tasks for at most `ms`. What they leave undone is done at the next start. */
    stop: (ms: number) => settlesWithin(Promise.all(tasks.map((task) => task.stop())), ms, clock),
  };
}
