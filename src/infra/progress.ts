export interface TaskProgress {
  /** What is being done, for the operator. */
  task: string;
  done: number;
  total?: number;
}

/** What long work takes, so that it can be watched and stopped. */
export interface TaskOptions {
  onProgress?(progress: TaskProgress): void;
  signal?: AbortSignal;
}
