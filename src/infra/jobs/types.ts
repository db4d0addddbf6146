import type { Repeating } from '../async/repeat.ts';

/** Why a step is to leave its job in the store: this process is stopping, or another one has taken the job over. */
export class Interruption extends Error {
  readonly kind: 'stopping' | 'lease lost';

  constructor(kind: Interruption['kind']) {
    super(`The job was interrupted: ${kind}.`);
    this.kind = kind;
  }
}

/** A process that is stopping finishes the work that it has begun, but one whose job has passed to another does not. */
export function throwIfLost({ reason }: AbortSignal): void {
  if (reason instanceof Interruption && reason.kind === 'lease lost') throw reason;
}

/**
 * Runs the next job in the queue `key`. Resolves with false if there is none. `signal` aborts with an Interruption, and
 * a step that then leaves its job unfinished rejects with that.
 */
export type Step = (key: string, signal: AbortSignal) => Promise<boolean>;

/** One queue per key, with its jobs kept in the store. Each queue runs one step at a time, and queues run concurrently. */
export interface JobQueues {
  /** Signals that the queue `key` has the job `id`. Doing so again while that job waits adds nothing. */
  enqueue(key: string, id: string): Promise<void>;
  /** Resolves when this process has no step under way. */
  idle(): Promise<void>;
  /** Interrupts the steps under way and resolves when they are over. The rest is left to other processes. */
  stop(): Promise<void>;
}

/** Decides where work runs: in this process, or in any one of several replicas. */
export interface Workers {
  queues(name: string, step: Step): JobQueues;
  /** Runs a task again and again, never twice at once. */
  every(name: string, pauseMs: number, task: (signal: AbortSignal) => Promise<unknown>): Repeating;
}
