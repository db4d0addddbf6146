import type { Repeating } from '../async/repeat.ts';

/** Runs the next job in the queue `key`. Resolves with false if there is none. */
export type Step = (key: string) => Promise<boolean>;

/** One queue per key, with its jobs kept in the store. Each queue runs one step at a time, and queues run concurrently. */
export interface JobQueues {
  /** Signals that the queue `key` has a new job. */
  enqueue(key: string): Promise<void>;
  /** Resolves when this process has no step under way. */
  idle(): Promise<void>;
  /** Resolves when the steps under way are over, and leaves the rest to other processes. */
  stop(): Promise<void>;
}

/** Decides where work runs: in this process, or in any one of several replicas. */
export interface Workers {
  queues(name: string, step: Step): JobQueues;
  /** Runs a task again and again, never twice at once. */
  every(name: string, pauseMs: number, task: (signal: AbortSignal) => Promise<unknown>): Repeating;
}
