import { errorMessage } from '../../errors.ts';
import type { Clock } from '../clock.ts';
import type { Log } from '../log.ts';

export interface Repeating {
  /** Aborts the task's signal and waits for the current run. */
  stop(): Promise<void>;
}

/** Runs a background task now and again after each pause. Runs never overlap, and a failure is only logged, once. */
export function repeat(
  name: string,
  pauseMs: number | (() => number),
  task: (signal: AbortSignal) => Promise<unknown>,
  { clock, log }: { clock: Clock; log: Log },
): Repeating {
  const stopping = new AbortController();
  let lastFailure: string | undefined;
  const loop = (async () => {
    while (!stopping.signal.aborted) {
      try {
        await task(stopping.signal);
        lastFailure = undefined;
      } catch (error) {
        if (!stopping.signal.aborted && errorMessage(error) !== lastFailure)
          log.error({ err: error, task: name }, 'Background task failed');
        lastFailure = errorMessage(error);
      }
      await clock.sleep(typeof pauseMs === 'number' ? pauseMs : pauseMs(), stopping.signal);
    }
  })();
  return {
    stop() {
      stopping.abort();
      return loop;
    },
  };
}
