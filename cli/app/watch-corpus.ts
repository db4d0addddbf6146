import { type Repeating, repeat } from '../../src/infra/async/repeat.ts';
import { SECOND } from '../../src/infra/clock.ts';
import { fileWarnings, indexSummary } from '../commands/index.ts';
import { onlyNew, throttled } from '../output/progress.ts';
import type { App } from './app.ts';

type WatchDeps = Pick<App, 'knowledge' | 'clock' | 'log'>;

/** Polling works on network shares and container volumes, where change notifications do not. */
const POLL_MS = 3 * SECOND;
/** A large folder is scanned less often, so that scanning takes at most this share of the time. */
const MAX_SCAN_TIME_SHARE = 0.05;

/** Keeps the index current, and reports each change and each new warning to the operator once. */
export function watchCorpus({ knowledge, clock, log }: WatchDeps, tell: (line: string) => void): Repeating[] {
  const [tellWarnings, tellNotices] = [onlyNew(tell), onlyNew(tell)];
  const progress = () => throttled(2 * SECOND, tell);

  async function syncText(signal: AbortSignal): Promise<void> {
    const started = performance.now();
    const report = await knowledge.syncText({ signal, onProgress: progress() });
    tellWarnings([...(report.warning ? [report.warning] : []), ...fileWarnings(report)]);
    if (report.added + report.changed + report.removed > 0) tell(`Indexed ${indexSummary(report)}.`);
    else await clock.sleep(Math.min((performance.now() - started) / MAX_SCAN_TIME_SHARE, 60 * SECOND), signal);
  }

  async function syncScans(signal: AbortSignal): Promise<void> {
    await knowledge.syncScans({ signal, onProgress: progress() });
  }

  async function syncVectors(signal: AbortSignal): Promise<void> {
    tellNotices((await knowledge.syncVectors({ signal, onProgress: progress() })).notices);
  }

  return [
    repeat('Indexing', POLL_MS, syncText, { clock, log }),
    repeat('Recognising scans', POLL_MS, syncScans, { clock, log }),
    repeat('Embedding', SECOND, syncVectors, { clock, log }),
  ];
}
