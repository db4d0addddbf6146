import { type Repeating, repeat } from '../../src/infra/async/repeat.ts';
import { SECOND } from '../../src/infra/clock.ts';
import { fileWarnings, indexSummary } from '../commands/index.ts';
import { onlyNew, throttled } from '../output/progress.ts';
import type { App } from './app.ts';
import { followChanges } from './follow-changes.ts';

type WatchDeps = Pick<App, 'knowledge' | 'clock' | 'log'>;

const SCANS_POLL_MS = 3 * SECOND;

/** Keeps the index current, and reports each change and each new warning to the operator once. */
export function watchCorpus({ knowledge, clock, log }: WatchDeps, tell: (line: string) => void): Repeating[] {
  const [tellWarnings, tellNotices] = [onlyNew(tell), onlyNew(tell)];
  const progress = () => throttled(2 * SECOND, tell);

  const text = followChanges(
    {
      name: 'Indexing',
      watch: knowledge.watch,
      sync: (options) => knowledge.syncText({ ...options, onProgress: progress() }),
      onReport(report) {
        tellWarnings([...(report.warning ? [report.warning] : []), ...fileWarnings(report)]);
        if (report.added + report.changed + report.removed > 0) tell(`Indexed ${indexSummary(report)}.`);
      },
    },
    { clock, log },
  );

  async function syncScans(signal: AbortSignal): Promise<void> {
    if (await knowledge.syncScans({ signal, onProgress: progress() })) text.walkSoon();
  }

  async function syncVectors(signal: AbortSignal): Promise<void> {
    tellNotices((await knowledge.syncVectors({ signal, onProgress: progress() })).notices);
  }

  return [
    text,
    repeat('Recognising scans', SCANS_POLL_MS, syncScans, { clock, log }),
    repeat('Embedding', SECOND, syncVectors, { clock, log }),
  ];
}
