import type { Clock } from './clock.ts';
import { messageOf } from './errors.ts';
import type { Log } from './log.ts';

export interface Repeating {
  /** Aborts the task's signal and waits for the current run. */
  stop(): Promise<void>;
}

/** Runs a background task now and again after each pause. Runs never overlap, and a failed one is only logged. */
export function repeat(
  name: string,
  pauseMs: number,
  task: (signal: AbortSignal) => Promise<unknown>,
  { clock, log }: { clock: Clock; log: Log },
): Repeating {
  const stopping = new AbortController();
  const loop = (async () => {
    while (!stopping.signal.aborted) {
      try {
        await task(stopping.signal);
      } catch (error) {
        if (!stopping.signal.aborted) log.error(`${name} failed: ${messageOf(error)}`);
      }
      await clock.sleep(pauseMs, stopping.signal);
    }
  })();
  return {
    stop() {
      stopping.abort();
      return loop;
    },
  };
}
