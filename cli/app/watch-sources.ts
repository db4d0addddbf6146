import { type Repeating, repeat } from '../../src/infra/async/repeat.ts';
import { MINUTE, SECOND } from '../../src/infra/clock.ts';
import type { SourceSync } from '../../src/knowledge/sources/sources.ts';
import type { SyncOptions } from '../../src/knowledge/types.ts';
import { fileWarnings, indexSummary } from '../commands/index.ts';
import { describeFailure } from '../commands/sources.ts';
import { onlyNew, throttled } from '../output/progress.ts';
import type { App } from './app.ts';
import { followChanges } from './follow-changes.ts';

/** The default of `every` for a folder. It stands for full walks as often as the folder's size allows. */
const USUAL_FOLDER_EVERY_MS = 10 * SECOND;

/** Syncs each source by its own schedule, so that none waits for another. Every replica does this for its own index. */
export function watchSources(
  { knowledge, clock, log }: Pick<App, 'knowledge' | 'clock' | 'log'>,
  tell: (line: string) => void,
): Repeating[] {
  function follow({ source: { name, type, everyMs }, sync, watch }: SourceSync): Repeating {
    const [tellWarnings, tellFailure] = [
      onlyNew(tell),
      onlyNew((detail) => log.warn({ source: name, detail }, 'Sync failed')),
    ];
    const syncOnce = (options: SyncOptions) =>
      sync({ ...options, readsScans: true, onProgress: throttled(MINUTE / 4, tell) });
    function onReport(report: Awaited<ReturnType<typeof sync>>): void {
      tellFailure(report.error ? [describeFailure(report)] : []);
      tellWarnings([...(report.warning ? [`${name}: ${report.warning}`] : []), ...fileWarnings(report)]);
      if (report.added + report.changed + report.removed > 0) tell(`Synced ${name}: ${indexSummary(report)}.`);
    }
    if (type === 'folder') {
      const schedule = everyMs === USUAL_FOLDER_EVERY_MS ? undefined : everyMs;
      return followChanges(
        { name: `Syncing ${name}`, watch, sync: syncOnce, onReport, everyMs: schedule },
        { clock, log },
      );
    }

    let failures = 0;
    async function run(signal: AbortSignal): Promise<void> {
      const report = await syncOnce({ signal });
      onReport(report);
      failures = report.error ? failures + 1 : 0;
    }
    // A failed sync is tried again after a minute, and then half as often each time.
    const pauseMs = () => (failures > 0 ? Math.min(everyMs, MINUTE * 2 ** (failures - 1)) : everyMs);
    return repeat(`Syncing ${name}`, pauseMs, run, { clock, log });
  }
  return knowledge.sources.map(follow);
}
