import { repeat } from '../async/repeat.ts';
import type { Clock } from '../clock.ts';
import type { Log } from '../log.ts';
import { createSteps, type RunningStep, type Steps } from './steps.ts';
import type { JobQueues, Workers } from './types.ts';

/** Runs a queue's steps in this process until it is empty. */
export function localQueues(
  name: string,
  steps: Steps,
  log: Log,
  step: (key: string, running: RunningStep) => Promise<boolean>,
): JobQueues {
  /** The queues with a run that has not begun. It will find every job, so one is enough. */
  const planned = new Set<string>();
  return {
    async enqueue(key) {
      if (planned.has(key)) return;
      planned.add(key);
      steps
        .run(key, async (running) => {
          planned.delete(key);
          while (!running.signal.aborted && (await step(key, running)));
          return true;
        })
        .catch((err) => log.error({ err, task: name }, 'Job failed'));
    },
    idle: steps.idle,
    stop: steps.stop,
  };
}

/** Runs all jobs in this process. */
export function localWorkers(deps: { clock: Clock; log: Log }): Workers {
  return {
    queues: (name, step) => localQueues(name, createSteps(), deps.log, (key, { signal }) => step(key, signal)),
    every: (name, pauseMs, task) => repeat(name, pauseMs, task, deps),
  };
}
