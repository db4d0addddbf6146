import PQueue from 'p-queue';

/**
 * Returns a function that runs at most `limit` tasks at once, in order. It is for tasks that hold whole documents: a busy
 * PQueue keeps its last hundred tasks and their results in memory, so here it gets only a stand-in for each.
 */
export function createLimiter(limit: number) {
  const queue = new PQueue({ concurrency: limit });
  const takeTurn = () =>
    new Promise<() => void>((start) => void queue.add(() => new Promise<void>((end) => start(end))));
  return async <T>(task: () => Promise<T>): Promise<T> => {
    const endTurn = await takeTurn();
    try {
      return await task();
    } finally {
      endTurn();
    }
  };
}
