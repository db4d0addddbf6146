import { Redis } from 'ioredis';
import { errorMessage, NewsdeskError } from '../../../errors.ts';
import { withRetry } from '../../async/retry.ts';
import { SECOND } from '../../clock.ts';
import type { Log } from '../../log.ts';

const FORMAT_KEY = 'newsdesk:format';
const FORMAT = 1;

export async function connectRedis(url: string): Promise<Redis> {
  const redis = new Redis(url, {
    lazyConnect: true,
    connectTimeout: 5 * SECOND,
    commandTimeout: 3 * SECOND,
    maxRetriesPerRequest: 1,
    // The pause stays short, so that every replica writes what it holds soon after Redis is back.
    retryStrategy: (tries) => Math.min(tries * 50, SECOND / 2),
  });
  let lastError: unknown;
  redis.on('error', (error) => {
    lastError = error;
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
    if (error instanceof NewsdeskError) throw error;
    const cause = lastError ?? error;
    throw new NewsdeskError(`Cannot use Redis at ${new URL(url).host} (${errorMessage(cause)}). Check REDIS_URL.`, {
      code: 'storage',
      cause,
    });
  }
}

/** Connects as soon as Redis answers. A refusal, such as that of a wrong password, still fails at once. */
export function waitForRedis(url: string, log: Log): Promise<Redis> {
  let isLogged = false;
  function isRetryable(err: Error): boolean {
    if (!(err.cause instanceof Error) || err.cause.name === 'ReplyError') return false;
    if (!isLogged) log.warn({ err }, 'Waiting for Redis');
    isLogged = true;
    return true;
  }
  return withRetry(() => connectRedis(url), { isRetryable, firstPauseMs: SECOND / 4, maxPauseMs: 2 * SECOND });
}
