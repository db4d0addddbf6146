import type { Repeating } from '../async/repeat.ts';

/** Takes the next piece of work in a lane. Resolves with false if there is none. */
export type Step = (key: string) => Promise<boolean>;

/** Lanes whose work waits in the store. One step of a lane runs at a time, and lanes run side by side. */
export interface JobQueues {
  /** Says that a lane has work. */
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
