import { type Repeating, repeat } from '../../src/infra/async/repeat.ts';
import { MINUTE } from '../../src/infra/clock.ts';
import type { SourceSync } from '../../src/knowledge/sources/sources.ts';
import { fileWarnings, indexSummary } from '../commands/index.ts';
import { describeFailure } from '../commands/sources.ts';
import { onlyNew, throttled } from '../output/progress.ts';
import type { App } from './app.ts';

/** Syncs each source by its own schedule, so that none waits for another. Every replica does this for its own index. */
export function watchSources(
  { knowledge, clock, log }: Pick<App, 'knowledge' | 'clock' | 'log'>,
  tell: (line: string) => void,
): Repeating[] {
  function watch({ source: { name, everyMs }, sync }: SourceSync): Repeating {
    const [tellWarnings, tellFailure] = [
      onlyNew(tell),
      onlyNew((detail) => log.warn({ source: name, detail }, 'Sync failed')),
    ];
    let failures = 0;
    async function run(signal: AbortSignal): Promise<void> {
      const report = await sync({ signal, readsScans: true, onProgress: throttled(MINUTE / 4, tell) });
      tellFailure(report.error ? [describeFailure(report)] : []);
      tellWarnings([...(report.warning ? [`${name}: ${report.warning}`] : []), ...fileWarnings(report)]);
      if (report.added + report.changed + report.removed > 0) tell(`Synced ${name}: ${indexSummary(report)}.`);
      failures = report.error ? failures + 1 : 0;
    }
    // A failed sync is tried again after a minute, and then half as often each time.
    const pauseMs = () => (failures > 0 ? Math.min(everyMs, MINUTE * 2 ** (failures - 1)) : everyMs);
    return repeat(`Syncing ${name}`, pauseMs, run, { clock, log });
  }
  return knowledge.sources.map(watch);
}
