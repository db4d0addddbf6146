import type { Redis } from 'ioredis';
import { MINUTE, SECOND } from '../clock.ts';
import { Interruption } from './types.ts';

/** A lease that nobody else wants lasts this long without renewal, so it outlives an outage of Redis. */
const HOLD_MS = 10 * MINUTE;
const RENEW_MS = SECOND;
/** A replica that wants a lease which has not been renewed for SILENCE_MS gives its holder NOTICE_MS to renew it. */
const SILENCE_MS = 4 * SECOND;
const NOTICE_MS = 4 * SECOND;
/** After an outage, leases are kept this long, so that what was written meanwhile is in Redis before others read it. */
const SETTLE_MS = 10 * SECOND;

/** Lua: takes the lease if it is free or ours, and otherwise gives a silent holder notice. ARGV: our token. */
const TAKE = `
  local holder = redis.call('GET', KEYS[1])
  if not holder or holder == ARGV[1] then return redis.call('SET', KEYS[1], ARGV[1], 'PX', ${HOLD_MS}) end
  local left = redis.call('PTTL', KEYS[1])
  if left > ${NOTICE_MS} and left < ${HOLD_MS - SILENCE_MS} then redis.call('PEXPIRE', KEYS[1], ${NOTICE_MS}) end`;

/** Lua: renews leases, or takes them again if they have lapsed. Returns those that another replica holds. */
const RENEW = `
  local lost = {}
  for _, key in ipairs(KEYS) do
    local holder = redis.call('GET', key)
    if holder and holder ~= ARGV[1] then table.insert(lost, key) else redis.call('SET', key, ARGV[1], 'PX', ${HOLD_MS}) end
  end
  return lost`;

const RELEASE = "if redis.call('GET', KEYS[1]) == ARGV[1] then redis.call('DEL', KEYS[1]) end";

type OnLost = (reason: Interruption) => void;

/** Gives each name to one replica at a time. The caller must not run two tasks under one name at once. */
export function createLeases(redis: Redis) {
  const token = crypto.randomUUID();
  const keyFor = (name: string) => `newsdesk:lease:${name}`;
  /** Null for a lease whose task is over, and which is kept until Redis has settled. */
  const held = new Map<string, OnLost | null>();
  let troubledAt = 0;
  let renewing: Promise<void> | undefined;
  let timer: NodeJS.Timeout | undefined;

  const noteTrouble = () => {
    troubledAt = Date.now();
  };
  redis.on('close', noteTrouble);

  function releaseIfSettled(key: string): Promise<unknown> | undefined {
    if (held.get(key) !== null || Date.now() - troubledAt < SETTLE_MS) return undefined;
    held.delete(key);
    return redis.eval(RELEASE, 1, key, token).catch(noteTrouble);
  }

  async function renew(): Promise<void> {
    const [asked, startedAt] = [[...held.keys()], Date.now()];
    const lost = (await redis.eval(RENEW, asked.length, ...asked, token)) as string[];
    for (const key of lost) {
      held.get(key)?.(new Interruption('lease lost'));
      held.delete(key);
    }
    if (Date.now() - startedAt > 2 * RENEW_MS) noteTrouble();
    for (const key of asked) void releaseIfSettled(key);
  }

  function tick(): void {
    if (held.size === 0) {
      clearInterval(timer);
      timer = undefined;
      return;
    }
    renewing ??= renew()
      .catch(noteTrouble)
      .finally(() => {
        renewing = undefined;
      });
  }

  async function hold<T>(key: string, onLost: OnLost, task: () => Promise<T>): Promise<T> {
    held.set(key, onLost);
    timer ??= setInterval(tick, RENEW_MS).unref();
    try {
      return await task();
    } finally {
      // A renewal that hangs may be the first sign of an outage.
      await renewing;
      if (held.has(key)) held.set(key, null);
      await releaseIfSettled(key);
    }
  }

  return {
    /** Runs `task` unless another replica holds the lease. Resolves with whether it ran. */
    async run(name: string, onLost: OnLost, task: () => Promise<unknown>): Promise<boolean> {
      const key = keyFor(name);
      // A lease that is still being kept is ours already.
      if (!held.has(key) && !(await redis.eval(TAKE, 1, key, token))) return false;
      await hold(key, onLost, task);
      return true;
    },

    /** Runs `task` while Redis cannot be asked, and takes the lease as soon as it can. */
    runAtOnce<T>(name: string, onLost: OnLost, task: () => Promise<T>): Promise<T> {
      noteTrouble();
      redis.eval(TAKE, 1, keyFor(name), token).catch(noteTrouble);
      return hold(keyFor(name), onLost, task);
    },
  };
}
