import { createKeyedQueue } from '../async/keyed-queue.ts';
import { Interruption } from './types.ts';

/** A step under way, and the way to interrupt it. */
export interface RunningStep {
  signal: AbortSignal;
  interrupt(reason: Interruption): void;
}

/** The steps that this process runs: one at a time for each key, and none after `stop`. */
export function createSteps() {
  const queue = createKeyedQueue();
  const running = new Set<AbortController>();
  let isStopped = false;

  return {
    /** Resolves with false if the step was interrupted or never started, and otherwise with its result. */
    run: (key: string, step: (running: RunningStep) => Promise<boolean>): Promise<boolean> =>
      queue.run(key, async () => {
        if (isStopped) return false;
        const controller = new AbortController();
        running.add(controller);
        try {
          return await step({ signal: controller.signal, interrupt: (reason) => controller.abort(reason) });
        } catch (error) {
          if (error instanceof Interruption) return false;
          throw error;
        } finally {
          running.delete(controller);
        }
      }),
    idle: queue.idle,
    stop(): Promise<void> {
      isStopped = true;
      for (const controller of running) controller.abort(new Interruption('stopping'));
      return queue.idle();
    },
  };
}

export type Steps = ReturnType<typeof createSteps>;
