import PQueue from 'p-queue';

/** Runs tasks that share a key one at a time and in order, and tasks with different keys side by side. */
export function createKeyedQueue() {
  const queues = new Map<string, PQueue>();
  return {
    run<T>(key: string, task: () => Promise<T>): Promise<T> {
      const queue = queues.get(key) ?? new PQueue({ concurrency: 1 }).on('idle', () => queues.delete(key));
      queues.set(key, queue);
      return queue.add(task);
    },
    async idle(): Promise<void> {
      while (queues.size > 0) await Promise.all([...queues.values()].map((queue) => queue.onIdle()));
    },
  };
}
