import { setImmediate } from 'node:timers/promises';

const SLICE_MS = 8;

/**
 * For long loops on the main thread. Awaiting the returned function gives the event loop a turn once a slice of time
 * is used up, so acknowledgements never wait for background work.
 */
export function createYielder(): () => Promise<void> {
  let sliceStart = performance.now();
  return async () => {
    if (performance.now() - sliceStart < SLICE_MS) return;
    await setImmediate();
    sliceStart = performance.now();
  };
}
