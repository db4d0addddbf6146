// The worker thread's end of in-worker.ts.
import { parentPort } from 'node:worker_threads';

parentPort?.on('message', async ({ module, name, input }: { module: string; name: string; input: unknown }) => {
  try {
    parentPort?.postMessage({ result: await (await import(`#built/${module}`))[name](input) });
  } catch (error) {
    // An error keeps its message, stack and cause on its way to the main thread.
    parentPort?.postMessage({ error });
  }
});
