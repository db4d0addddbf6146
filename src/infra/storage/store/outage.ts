import { setImmediate } from 'node:timers/promises';
import { errorMessage, NewsdeskError } from '../../../errors.ts';
import { singleFlight } from '../../async/single-flight.ts';
import type { Log } from '../../log.ts';
import { explainStorageFailure } from '../failures.ts';
import type { HeldWrites, Write } from './held-writes.ts';
import { type ReplayRules, replay } from './replay.ts';
import { type Backend, tableOf } from './store.ts';

const RETRY_MS = 250;

/** Tracks whether a store is away. While it is, it is tried in the background until it has taken every held write. */
export function watchOutages(backend: Backend, held: HeldWrites, rules: ReplayRules, log: Log) {
  const { name } = backend;
  let outage: { since: number; error: unknown; written: number } | undefined;
  let isSilent = false;
  let isClosed = false;
  let timer: NodeJS.Timeout | undefined;

  const probe = () => backend.keyv.get('probe');

  const recover = singleFlight(async () => {
    if (!outage) return;
    try {
      await probe();
      isSilent = false;
      for (let write = held.oldest(); write; write = held.oldest()) {
        await replay(backend, write, rules);
        held.release(write);
        outage.written++;
        // SQLite's calls never yield to the event loop by themselves.
        await setImmediate();
      }
      log.warn({ ms: Date.now() - outage.since, written: outage.written }, `${name} is back`);
      outage = undefined;
      isSilent = false;
    } catch {
      retryLater();
    }
  });

  function retryLater(): void {
    clearTimeout(timer);
    if (!isClosed) timer = setTimeout(recover, RETRY_MS).unref();
  }

  function report(error: unknown): void {
    if (isClosed) return;
    isSilent = name === 'Redis';
    if (outage) return;
    outage = { since: Date.now(), error, written: 0 };
    log.error({ err: error }, `${name} is unavailable, so writes are held until it is back`);
    retryLater();
  }

  /** Tries once more. A try that is under way may have begun before the store came back, so it does not count. */
  async function flush(): Promise<void> {
    await recover();
    await recover();
  }

  return {
    report,
    isUp: () => !outage,
    hold(write: Write): void {
      held.add(write);
      // The outage may have ended while the caller waited, and then nothing else would replay the write.
      if (!outage) report(new Error('A write was not confirmed.'));
    },
    /** A silent Redis costs seconds a call, so it is left alone. A locked or full SQLite can still be read. */
    isWorthReading: () => !isSilent,
    /** Looks for an outage that no traffic has shown yet. */
    check: singleFlight(async () => void (outage ?? (await probe().catch(report)))),

    /** Fails unless everything is stored, for a command that is about to exit. */
    async throwIfFailed(readError: unknown): Promise<void> {
      await recover();
      const cause = outage?.error ?? readError;
      if (!cause) return;
      const message = explainStorageFailure(cause) ?? `${name} failed: ${errorMessage(cause)}`;
      throw new NewsdeskError(message, { code: 'storage', cause });
    },

    /** Writes what is held if the store takes it, and logs what is lost if not. */
    async close(): Promise<void> {
      if (isClosed) return;
      isClosed = true;
      clearTimeout(timer);
      if (held.size() > 0) await flush();
      const records: Record<string, number> = {};
      for (const { key } of held.list()) records[tableOf(key)] = (records[tableOf(key)] ?? 0) + 1;
      if (held.size() > 0) log.error({ records }, `${name} is still unavailable, so the held writes are lost`);
    },
  };
}
