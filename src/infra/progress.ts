export interface TaskProgress {
  /** What is being done, for the operator. */
  task: string;
  done: number;
  total?: number;
}

/** Options of a long task, for progress reports and cancellation. */
export interface TaskOptions {
  onProgress?(progress: TaskProgress): void;
  signal?: AbortSignal;
}
