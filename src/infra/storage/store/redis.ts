import type { Redis } from 'ioredis';
import { MINUTE } from '../../clock.ts';
import type { Backend, StateRecord } from './store.ts';

const PREFIX = 'newsdesk:state:';
/** Redis cannot list keys by prefix without visiting all, so two sorted sets index them: by name and by expiry. */
const NAMES = 'newsdesk:names';
const EXPIRIES = 'newsdesk:expiries';

/**
 * KEYS: key, NAMES, EXPIRIES. ARGV: name, mode, value, TTL or 0, now, expected value. The mode is "set", "claim" if absent,
 * "add" to a counter, or "swap" if the record is as expected. An empty value stands for no record.
 */
const WRITE = `
  local old = redis.call('GET', KEYS[1])
  if ARGV[2] == 'claim' and old then return false end
  if ARGV[2] == 'swap' and (old or '') ~= ARGV[6] then return false end
  if ARGV[3] == '' then
    redis.call('ZREM', KEYS[2], ARGV[1])
    redis.call('ZREM', KEYS[3], ARGV[1])
    return redis.call('DEL', KEYS[1])
  end
  local value, result = ARGV[3], 1
  if ARGV[2] == 'add' then
    result = tonumber(value) + (old and cjson.decode(old).value or 0)
    value = string.format('{"value":%d}', result)
    if old then redis.call('SET', KEYS[1], value, 'KEEPTTL') return result end
  end
  redis.call('ZADD', KEYS[2], 0, ARGV[1])
  if ARGV[4] == '0' then
    redis.call('SET', KEYS[1], value)
    redis.call('ZREM', KEYS[3], ARGV[1])
  else
    redis.call('SET', KEYS[1], value, 'PX', ARGV[4])
    redis.call('ZADD', KEYS[3], ARGV[5] + ARGV[4], ARGV[1])
  end
  return result`;

/** Removes expired keys from both indexes. KEYS: NAMES, EXPIRIES. ARGV: now, PREFIX. */
const SWEEP = `
  for _, name in ipairs(redis.call('ZRANGEBYSCORE', KEYS[2], 0, ARGV[1], 'LIMIT', 0, 5000)) do
    if redis.call('EXISTS', ARGV[2] .. name) == 0 then
      redis.call('ZREM', KEYS[1], name)
      redis.call('ZREM', KEYS[2], name)
    end
  end`;

export function redisBackend(redis: Redis): Backend {
  const range = (prefix: string) => [`[${prefix}`, `(${prefix}\u{10ffff}`] as const;
  let sweptAt = 0;

  async function write(
    mode: 'set' | 'claim' | 'add' | 'swap',
    key: string,
    value: string | number,
    ttlMs = 0,
    expected = '',
  ): Promise<number | null> {
    if (Date.now() - sweptAt > MINUTE) {
      sweptAt = Date.now();
      // If the sweep fails, so will the write, which reports the error.
      redis.eval(SWEEP, 2, NAMES, EXPIRIES, sweptAt, PREFIX).catch(() => {});
    }
    const keys = [PREFIX + key, NAMES, EXPIRIES];
    const args = [key, mode, value, Math.ceil(ttlMs), Date.now(), expected];
    return (await redis.eval(WRITE, keys.length, ...keys, ...args)) as number | null;
  }

  const keyv: Backend['keyv'] = {
    opts: {},
    on: () => keyv,
    get: async <Value>(key: string) => ((await redis.get(PREFIX + key)) ?? undefined) as Value | undefined,
    set: (key, value, ttlMs) => write('set', key, value, ttlMs),
    delete: async (key) => Boolean(await write('set', key, '')),
    async clear() {
      for (const key of await redis.zrangebylex(NAMES, '-', '+')) await keyv.delete(key);
    },
  };
  return {
    name: 'Redis',
    keyv,
    swap: async (key, expected, value = '', ttlMs) => void (await write('swap', key, value, ttlMs, expected)),
    setIfAbsent: async (key, value, ttlMs) => (await write('claim', key, value, ttlMs)) !== null,
    increment: async (key, amount, ttlMs) => (await write('add', key, amount, ttlMs)) ?? 0,
    count: (prefix) => redis.zlexcount(NAMES, ...range(prefix)),
    async scan(prefix) {
      const keys = await redis.zrangebylex(NAMES, ...range(prefix));
      const values = keys.length > 0 ? await redis.mget(keys.map((key) => PREFIX + key)) : [];
      return keys.flatMap((key, i) => (values[i] ? [[key, values[i]] as [string, string]] : []));
    },
  };
}

export async function redisRecords(redis: Redis): Promise<StateRecord[]> {
  const records: StateRecord[] = [];
  for (const [key, value] of await redisBackend(redis).scan('')) {
    const left = await redis.pttl(PREFIX + key);
    // -1 means no expiry, and -2 that it has just expired.
    if (left === -1 || left > 0) records.push({ key, value, ttlMs: left > 0 ? left : null });
  }
  return records;
}
