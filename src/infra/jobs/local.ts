import { messageOf } from '../../errors.ts';
import { createLanes } from '../async/keyed-queue.ts';
import { repeat } from '../async/repeat.ts';
import type { Clock } from '../clock.ts';
import type { Log } from '../log.ts';
import type { Workers } from './types.ts';

export function localWorkers(tools: { clock: Clock; log: Log }): Workers {
  return {
    lanes(name, step) {
      const lanes = createLanes();
      async function drain(lane: string): Promise<void> {
        while (await step(lane));
      }
      return {
        wake: async (lane) =>
          void lanes
            .run(lane, () => drain(lane))
            .catch((error) => tools.log.error(`${name} failed: ${messageOf(error)}`)),
        idle: lanes.idle,
        stop: lanes.idle,
      };
    },
    every: (name, pauseMs, task) => repeat(name, pauseMs, task, tools),
  };
}
