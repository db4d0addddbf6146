import { LRUCache } from 'lru-cache';
import type { Log } from '../../log.ts';
import { createHeldWrites, isLive, type Write } from './held-writes.ts';
import { watchOutages } from './outage.ts';
import { parseRecord, type ReplayRules, replay } from './replay.ts';
import { type Backend, type Records, tableOf } from './store.ts';

const MAX_TRACKED_KEYS = 10_000;
const COUNTER = /^\{"value":-?\d+\}$/;

/**
 * Wraps a backend so that it never fails, for records without which people should still get their answer. In an outage,
 * writes are held in this process and replayed afterwards, and reads see them. Whatever else cannot be read counts as
 * absent, but is never overwritten.
 */
export function withFallback(backend: Backend, rules: ReplayRules, log: Log) {
  const held = createHeldWrites(log);
  const outages = watchOutages(backend, held, rules, log);
  const { hold } = outages;
  /** The keys whose reader did not get the stored record. */
  const unread = new LRUCache<string, true>({ max: MAX_TRACKED_KEYS });
  /** Each counter as this process last saw it in the store. */
  const counters = new LRUCache<string, number>({ max: MAX_TRACKED_KEYS });
  let readError: unknown;

  /** Resolves with undefined if the store cannot be read. */
  async function tryRead<R>(call: () => Promise<R>): Promise<{ result: R } | undefined> {
    try {
      return outages.isWorthReading() ? { result: await call() } : undefined;
    } catch (error) {
      readError = error;
      outages.report(error);
      return undefined;
    }
  }

  /** Resolves with undefined if the write has to be held. It never overtakes those that are. */
  async function tryWrite<R>(call: () => Promise<R>): Promise<{ result: R } | undefined> {
    try {
      return outages.isUp() ? { result: await call() } : undefined;
    } catch (error) {
      outages.report(error);
      return undefined;
    }
  }

  const tryGet = (key: string) => tryRead(() => backend.keyv.get(key) as Promise<string | undefined>);

  async function readStored(key: string): Promise<string | undefined> {
    const read = await tryGet(key);
    if (!read) {
      unread.set(key, true);
      return counters.has(key) ? JSON.stringify({ value: counters.get(key) }) : undefined;
    }
    // A merge does no harm, and an earlier reader may still be at work.
    if (!rules.merges[tableOf(key)]) unread.delete(key);
    const record = parseRecord<number>(read.result);
    if (record && COUNTER.test(read.result ?? '')) counters.set(key, record.value);
    return record && read.result;
  }

  async function get(key: string): Promise<string | undefined> {
    const write = held.get(key);
    if (!write) return readStored(key);
    if (write.kind === 'add') {
      const stored = parseRecord<number>(await readStored(key))?.value ?? 0;
      return JSON.stringify({ value: stored + (isLive(write) ? (write.amount ?? 0) : 0) });
    }
    if (write.kind === 'blind' || rules.merges[tableOf(key)]) unread.set(key, true);
    return isLive(write) ? write.value : undefined;
  }

  const newWrite = (kind: Write['kind'], key: string, ttlMs?: number, value?: string): Write => ({
    kind,
    key,
    value,
    at: Date.now(),
    expires: ttlMs ? Date.now() + ttlMs : undefined,
  });

  const keyv: Records['keyv'] = {
    ...backend.keyv,
    get: async <Value>(key: string) => (await get(key)) as Value | undefined,
    async set(key, value, ttlMs) {
      const write = newWrite(unread.delete(key) ? 'blind' : 'set', key, ttlMs, value);
      const call = () => (write.kind === 'blind' ? replay(backend, write, rules) : backend.keyv.set(key, value, ttlMs));
      if (!(await tryWrite(call))) hold(write);
    },
    async delete(key) {
      const write = newWrite('delete', key);
      if (!(await tryWrite(() => backend.keyv.delete(key)))) hold(write);
      return true;
    },
  };

  const records: Records = {
    keyv,

    async setIfAbsent(key, value, ttlMs) {
      const write = newWrite(held.get(key) ? 'set' : 'claim', key, ttlMs, value);
      const written = await tryWrite(() => backend.setIfAbsent(key, value, ttlMs));
      if (written?.result === false) return false;
      if (written) {
        // The record is held too when it was written but cannot be read back.
        const read = await tryGet(key);
        if (!read || (read.result && !parseRecord(read.result))) hold(write);
        return true;
      }
      const found = await get(key);
      unread.delete(key);
      // Another call may have taken the key while this one was reading.
      const rival = held.get(key);
      if (found || (rival?.value && isLive(rival))) return false;
      hold(write);
      return true;
    },

    async increment(key, amount, ttlMs) {
      const write = { ...newWrite('add', key, ttlMs), amount };
      const written = await tryWrite(() => backend.increment(key, amount, ttlMs));
      if (written) counters.set(key, written.result);
      else hold(write);
      return written?.result ?? parseRecord<number>(await get(key))?.value ?? amount;
    },

    async count(prefix) {
      const stored = (await tryRead(() => backend.count(prefix)))?.result ?? 0;
      return stored + held.list(prefix).filter(({ value }) => value).length;
    },

    async scan(prefix) {
      // Listed before the read as well, because a write may be replayed and released while that is under way.
      const before = held.list(prefix);
      const found = new Map((await tryRead(() => backend.scan(prefix)))?.result);
      for (const write of [...before, ...held.list(prefix)]) {
        if (write.value && isLive(write)) found.set(write.key, write.value);
        else if (write.kind !== 'add') found.delete(write.key);
      }
      return [...found].filter(([, json]) => parseRecord(json));
    },
  };

  return {
    records,
    report: outages.report,
    check: outages.check,
    status: () => ({ name: backend.name, isUp: outages.isUp(), held: held.size(), lost: held.lost() }),
    throwIfFailed: () => outages.throwIfFailed(readError),
    close: outages.close,
  };
}
