/** Runs tasks of one lane in order, and different lanes side by side. */
export function createKeyedQueue() {
  const tails = new Map<string, Promise<unknown>>();
  return {
    run<T>(key: string, task: () => Promise<T>): Promise<T> {
      const result = (tails.get(key) ?? Promise.resolve()).then(task);
      // The caller gets the failure; the lane only needs to know that the task is over.
      const tail: Promise<unknown> = result
        .catch(() => undefined)
        .then(() => tails.get(key) === tail && tails.delete(key));
      tails.set(key, tail);
      return result;
    },
    async idle(): Promise<void> {
      while (tails.size > 0) await Promise.all(tails.values());
    },
  };
}

/** Calls that overlap share one run of `task`. */
export function singleFlight<Arguments extends unknown[], T>(task: (...given: Arguments) => Promise<T>) {
  let running: Promise<T> | undefined;
  return (...given: Arguments): Promise<T> => {
    running ??= task(...given).finally(() => {
      running = undefined;
    });
    return running;
  };
}
