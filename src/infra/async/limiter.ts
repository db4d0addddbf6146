import { createSlots } from '../jobs/slots.ts';

/**
 * Returns a function that runs at most `limit` tasks at once, in order. It is for tasks that hold whole documents: a busy
 * PQueue keeps its last hundred tasks and their results in memory, and a slot keeps neither.
 */
export function createLimiter(limit: number) {
  const slots = createSlots(limit);
  return async <T>(task: () => Promise<T>): Promise<T> => {
    // Equal tickets are served in order of arrival.
    const free = await slots.take({ since: 0 });
    try {
      return await task();
    } finally {
      free();
    }
  };
}
