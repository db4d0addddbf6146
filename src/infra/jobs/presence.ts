import type { Redis } from 'ioredis';
import { repeat } from '../async/repeat.ts';
import { SECOND, systemClock } from '../clock.ts';
import type { Log } from '../log.ts';

const ANNOUNCE_MS = SECOND;
/** The longest outage that replicas wait out, so as not to answer one message in two places. */
const MAX_WAIT_MS = 15 * SECOND;

/** Lua: lists the replica ARGV[1], drops those that have been silent for half a minute, and counts the rest. */
const ANNOUNCE = `
  local now = redis.call('TIME')[1]
  redis.call('ZADD', KEYS[1], now, ARGV[1])
  redis.call('ZREMRANGEBYSCORE', KEYS[1], 0, now - 30)
  return redis.call('ZCARD', KEYS[1])`;

/** Tracks whether other replicas work on a queue, and when Redis last answered. */
export function watchPresence(redis: Redis, queue: string, log: Log) {
  const id = crypto.randomUUID();
  let last = { at: 0, replicas: 1 };
  async function announce(): Promise<void> {
    const replicas = await redis.eval(ANNOUNCE, 1, `newsdesk:replicas:${queue}`, id).catch(() => undefined);
    if (replicas) last = { at: Date.now(), replicas: Number(replicas) };
  }
  const announcing = repeat('Announcing this replica', ANNOUNCE_MS, announce, { clock: systemClock, log });

  return {
    /** Waits for Redis through a short outage, unless this replica is the only one. Resolves with whether it is back. */
    async waitForRedis(): Promise<boolean> {
      const { at, replicas } = last;
      while (replicas > 1 && last.at === at && Date.now() - at < MAX_WAIT_MS) await systemClock.sleep(ANNOUNCE_MS / 4);
      return last.at > at;
    },
    stop: announcing.stop,
  };
}
