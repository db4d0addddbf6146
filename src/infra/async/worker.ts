// The other end of offload.ts.
import { parentPort } from 'node:worker_threads';
import { messageOf } from '../../errors.ts';

parentPort?.on('message', async ({ module, name, input }: { module: string; name: string; input: unknown }) => {
  try {
    parentPort?.postMessage({ result: await (await import(`#built/${module}`))[name](input) });
  } catch (error) {
    parentPort?.postMessage({ problem: messageOf(error) });
  }
});
