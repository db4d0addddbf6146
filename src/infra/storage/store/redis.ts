import { Redis } from 'ioredis';
import { errorMessage, NewsdeskError } from '../../../errors.ts';
import { MINUTE, SECOND } from '../../clock.ts';
import type { Log } from '../../log.ts';
import type { Backend, StateRecord } from './store.ts';

const PREFIX = 'newsdesk:state:';
/** Redis cannot list keys by prefix without visiting all, so two sorted sets index them: by name and by expiry. */
const NAMES = 'newsdesk:names';
const EXPIRIES = 'newsdesk:expiries';
const FORMAT_KEY = 'newsdesk:format';
const FORMAT = 1;

/** KEYS: key, NAMES, EXPIRIES. ARGV: name, mode ("set", "claim" if absent, "add" to a counter), value, TTL or 0, now. */
const WRITE = `
  local old = redis.call('GET', KEYS[1])
  if ARGV[2] == 'claim' and old then return false end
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

export async function connectRedis(url: string, log: Log): Promise<Redis> {
  const redis = new Redis(url, {
    lazyConnect: true,
    connectTimeout: 5 * SECOND,
    commandTimeout: 3 * SECOND,
    maxRetriesPerRequest: 1,
  });
  let lastError = '';
  redis.on('error', (error) => {
    if (errorMessage(error) !== lastError) log.warn({ err: error }, 'Redis connection failed');
    lastError = errorMessage(error);
  });
  try {
    await redis.connect();
    await redis.set(FORMAT_KEY, FORMAT, 'NX');
    const format = Number(await redis.get(FORMAT_KEY));
    if (format > FORMAT)
      throw new NewsdeskError(
        `The data in Redis has format ${format}, and this release reads up to ${FORMAT}. Upgrade Newsdesk.`,
        { code: 'storage' },
      );
    return redis;
  } catch (error) {
    redis.disconnect();
    throw error instanceof NewsdeskError
      ? error
      : new NewsdeskError(
          `Cannot use Redis at ${new URL(url).host} (${lastError || errorMessage(error)}). Check REDIS_URL.`,
          { code: 'storage', cause: error },
        );
  }
}

export function redisBackend(redis: Redis): Backend {
  const range = (prefix: string) => [`[${prefix}`, `(${prefix}\u{10ffff}`] as const;
  let sweptAt = 0;

  async function write(
    mode: 'set' | 'claim' | 'add',
    key: string,
    value: string | number,
    ttlMs = 0,
  ): Promise<number | null> {
    if (Date.now() - sweptAt > MINUTE) {
      sweptAt = Date.now();
      // If the sweep fails, so will the write, which reports the error.
      redis.eval(SWEEP, 2, NAMES, EXPIRIES, sweptAt, PREFIX).catch(() => {});
    }
    const keys = [PREFIX + key, NAMES, EXPIRIES];
    const args = [key, mode, value, Math.ceil(ttlMs), Date.now()];
    return (await redis.eval(WRITE, keys.length, ...keys, ...args)) as number | null;
  }

  const keyv: Backend['keyv'] = {
    opts: {},
    on: () => keyv,
    get: async <Value>(key: string) => ((await redis.get(PREFIX + key)) ?? undefined) as Value | undefined,
    set: (key, value, ttlMs) => write('set', key, value, ttlMs),
    async delete(key) {
      const transaction = redis.multi().del(PREFIX + key);
      const results = await transaction.zrem(NAMES, key).zrem(EXPIRIES, key).exec();
      return Boolean(results?.[0]?.[1]);
    },
    async clear() {
      for (const key of await redis.zrangebylex(NAMES, '-', '+')) await keyv.delete(key);
    },
  };
  return {
    keyv,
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
