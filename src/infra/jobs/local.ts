import { createKeyedQueue } from '../async/keyed-queue.ts';
import { repeat } from '../async/repeat.ts';
import type { Clock } from '../clock.ts';
import type { Log } from '../log.ts';
import type { Workers } from './types.ts';

/** Runs all jobs in this process. */
export function localWorkers(deps: { clock: Clock; log: Log }): Workers {
  return {
    queues(name, step) {
      const queue = createKeyedQueue();
      async function drain(key: string): Promise<void> {
        while (await step(key));
      }
      return {
        enqueue: async (key) =>
          void queue.run(key, () => drain(key)).catch((err) => deps.log.error({ err, task: name }, 'Job failed')),
        idle: queue.idle,
        stop: queue.idle,
      };
    },
    every: (name, pauseMs, task) => repeat(name, pauseMs, task, deps),
  };
}
