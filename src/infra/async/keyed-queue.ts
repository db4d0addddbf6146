/** Runs tasks of one lane in order, and different lanes side by side. */
export function createLanes() {
  const tails = new Map<string, Promise<unknown>>();
  return {
    run<T>(lane: string, task: () => Promise<T>): Promise<T> {
      const result = (tails.get(lane) ?? Promise.resolve()).then(task);
      // The caller gets the failure; the lane only needs to know that the task is over.
      const tail: Promise<unknown> = result
        .catch(() => undefined)
        .then(() => tails.get(lane) === tail && tails.delete(lane));
      tails.set(lane, tail);
      return result;
    },
    async idle(): Promise<void> {
      while (tails.size > 0) await Promise.all(tails.values());
    },
  };
}

/** Calls that overlap share one run of `task`. */
export function shared<Arguments extends unknown[], T>(task: (...given: Arguments) => Promise<T>) {
  let running: Promise<T> | undefined;
  return (...given: Arguments): Promise<T> => {
    running ??= task(...given).finally(() => {
      running = undefined;
    });
    return running;
  };
}
