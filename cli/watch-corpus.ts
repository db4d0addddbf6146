import { SECOND } from '../src/infra/clock.ts';
import { type Repeating, repeat } from '../src/infra/repeat.ts';
import type { App } from './app.ts';
import { indexSummary } from './commands/index.ts';
import { throttled } from './progress.ts';

/** Polling works on network shares and container volumes, where change notifications do not. */
const POLL_MS = 3 * SECOND;
/** A large folder is looked through less often, so that looking takes at most this share of the time. */
const MAX_DUTY = 0.05;

/** Keeps the index current, and tells the operator of each change and each new problem once. */
export function watchCorpus(app: App, tell: (line: string) => void): Repeating {
  let told: Set<string> | undefined;
  async function sync(signal: AbortSignal): Promise<void> {
    const started = performance.now();
    const report = await app.knowledge.sync({ signal, onProgress: throttled(2 * SECOND, tell) });
    const problems = [
      ...report.notices,
      ...report.skipped.map(({ location, cause }) => `Skipped ${location}: ${cause}.`),
    ];
    const changed = report.added + report.changed + report.removed > 0;
    if (changed) tell(`Indexed ${indexSummary(report)}.`);
    for (const problem of problems) if (!told?.has(problem)) tell(problem);
    if (told && !changed)
      await app.clock.sleep(Math.min((performance.now() - started) / MAX_DUTY, 60 * SECOND), signal);
    told = new Set(problems);
  }
  return repeat('Indexing', POLL_MS, sync, app);
}
