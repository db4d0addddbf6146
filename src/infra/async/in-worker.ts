import { once } from 'node:events';
import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { errorCode, errorMessage, NewsdeskError } from '../../errors.ts';
import { SECOND } from '../clock.ts';
import { withDeadline } from './deadline.ts';
import { createLimiter } from './limiter.ts';

const MAX_HEAP_MB = 1024;
/** Parsers' libraries are large, so an idle thread is soon terminated to free its memory. */
const IDLE_MS = 2 * SECOND;

/**
 * Makes the function `name` of `module` (a path below src/, without its extension) run on a thread of its own, one call
 * at a time. Parsing files from outside may take long or never end; there it stalls nothing and can be stopped.
 */
export function inWorker<Input, Result>(module: string, name: string, timeoutMs: number) {
  const inTurn = createLimiter(1);
  let worker: Worker | undefined;
  let idle: NodeJS.Timeout | undefined;

  function terminate(): void {
    worker?.terminate();
    worker = undefined;
  }

  async function run(input: unknown, signal: AbortSignal): Promise<{ result?: unknown; error?: unknown }> {
    clearTimeout(idle);
    // A thread runs JavaScript only, so it takes the built files even when this one is run from source.
    worker ??= new Worker(createRequire(import.meta.url).resolve('#built/infra/async/worker'), {
      execArgv: [],
      // Keeps libraries' chatter out of the command's output.
      stdout: true,
      resourceLimits: { maxOldGenerationSizeMb: MAX_HEAP_MB },
    }).on('error', terminate);
    try {
      worker.postMessage({ module, name, input });
      const [reply] = await once(worker, 'message', { signal });
      worker.unref();
      idle = setTimeout(terminate, IDLE_MS).unref();
      return reply;
    } catch (error) {
      terminate();
      if (errorCode(error) === 'ERR_WORKER_OUT_OF_MEMORY')
        throw new NewsdeskError(`reading it takes more than ${MAX_HEAP_MB} MB of memory`, {
          code: 'too_large',
          cause: error,
        });
      if (signal.reason?.name === 'TimeoutError')
        throw new NewsdeskError(`reading it takes more than ${timeoutMs / SECOND} s`, { code: 'timeout' });
      throw error;
    }
  }

  return (input: Input, signal?: AbortSignal): Promise<Result> =>
    inTurn(async () => {
      const { result, error } = await withDeadline(timeoutMs, signal, (deadline) => run(input, deadline));
      if (error) throw new NewsdeskError(errorMessage(error), { code: 'unreadable', cause: error });
      return result as Result;
    });
}
