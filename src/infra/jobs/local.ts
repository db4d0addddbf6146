import { createKeyedQueue } from '../async/keyed-queue.ts';
import { repeat } from '../async/repeat.ts';
import type { Clock } from '../clock.ts';
import type { Log } from '../log.ts';
import type { Workers } from './types.ts';

export function localWorkers(tools: { clock: Clock; log: Log }): Workers {
  return {
    queues(name, step) {
      const lanes = createKeyedQueue();
      async function drain(lane: string): Promise<void> {
        while (await step(lane));
      }
      return {
        enqueue: async (lane) =>
          void lanes.run(lane, () => drain(lane)).catch((err) => tools.log.error({ err, task: name }, 'Job failed')),
        idle: lanes.idle,
        stop: lanes.idle,
      };
    },
    every: (name, pauseMs, task) => repeat(name, pauseMs, task, tools),
  };
}
