import { DelayedError, type Processor, Queue, Worker } from 'bullmq';
import type { Redis } from 'ioredis';
import { type Clock, SECOND } from '../clock.ts';
import type { Log } from '../log.ts';
import { localWorkers } from './local.ts';
import type { Workers } from './types.ts';

/** How soon a dead replica's work passes to another. */
const LEASE_MS = 10 * SECOND;
/** Slack sends each message to any one replica. A job is delayed this long, so that an earlier message can catch up. */
const ORDERING_DELAY_MS = 300;
const CONCURRENCY = 200;

/** Lua: runs the command ARGV[2] on a lease only if it still holds our token, ARGV[1]. */
const IF_LEASE_HELD =
  "if redis.call('GET', KEYS[1]) ~= ARGV[1] then return 0 end return redis.call(ARGV[2], KEYS[1], unpack(ARGV, 3))";

const TRANSIENT = { removeOnComplete: true, removeOnFail: true };

/** Shares jobs among replicas through BullMQ. */
export function redisWorkers(redis: Redis, deps: { clock: Clock; log: Log }): Workers {
  const warn = (err: unknown) => deps.log.warn({ err }, 'Redis queue failed');

  // Every queue listens to the one connection.
  redis.setMaxListeners(100);

  function open<T>(title: string, concurrency: number, processor: Processor<T>) {
    const name = title.toLowerCase().replace(/\W+/g, '-');
    // A worker's connection waits for jobs, so it must have no time limit.
    const connection = redis
      .duplicate({ lazyConnect: false, commandTimeout: undefined, maxRetriesPerRequest: null })
      .on('error', () => {});
    const queue = new Queue(name, { connection: redis, prefix: 'newsdesk' }).on('error', () => {});
    const options = {
      connection,
      prefix: 'newsdesk',
      concurrency,
      lockDuration: LEASE_MS,
      stalledInterval: LEASE_MS / 2,
      maxStalledCount: 100,
    };
    const worker = new Worker(name, processor, options).on('error', () => {}).on('failed', (_, error) => warn(error));
    return { queue, close: () => worker.close().finally(() => connection.disconnect()) };
  }

  /** Runs `task` unless another replica holds the lease. Resolves with whether it ran. */
  async function withLease(name: string, task: () => Promise<unknown>): Promise<boolean> {
    const [key, token] = [`newsdesk:lease:${name}`, crypto.randomUUID()];
    if (!(await redis.set(key, token, 'PX', LEASE_MS, 'NX'))) return false;
    const renewing = setInterval(
      () => redis.eval(IF_LEASE_HELD, 1, key, token, 'PEXPIRE', LEASE_MS).catch(warn),
      LEASE_MS / 4,
    );
    try {
      await task();
      return true;
    } finally {
      clearInterval(renewing);
      await redis.eval(IF_LEASE_HELD, 1, key, token, 'DEL').catch(warn);
    }
  }

  return {
    queues(name, step) {
      // While Redis is down, this process does the work that it accepted itself.
      const local = localWorkers(deps).queues(name, step);
      const running = new Set<Promise<unknown>>();
      // Each BullMQ job runs one step. Its stored field `lane` is the queue's key.
      const { queue, close } = open<{ lane: string }>(name, CONCURRENCY, async (job, token) => {
        const run = withLease(job.data.lane, () => step(job.data.lane));
        running.add(run);
        if (await run.finally(() => running.delete(run))) return;
        // The lease is taken. An older job polls for it less often, so that a backlog does not slow down the running jobs.
        const pause = Math.min(Math.max(ORDERING_DELAY_MS, (Date.now() - job.timestamp) / 5), LEASE_MS / 4);
        await job.moveToDelayed(Date.now() + Math.round(pause), token);
        throw new DelayedError();
      });
      const retried = { attempts: 10, backoff: { type: 'exponential', delay: SECOND } };
      return {
        enqueue: (key) =>
          queue.add('step', { lane: key }, { delay: ORDERING_DELAY_MS, ...retried, ...TRANSIENT }).then(
            () => {},
            () => local.enqueue(key),
          ),
        idle: async () => void (await Promise.allSettled([...running, local.idle()])),
        stop: async () => void (await Promise.all([close(), local.stop()])),
      };
    },

    every(name, pauseMs, task) {
      const stopping = new AbortController();
      const { queue, close } = open(name, 1, () => withLease(name, () => task(stopping.signal)));
      // Schedule again after each reconnection, in case Redis has lost its data.
      const schedule = () => void queue.upsertJobScheduler('tick', { every: pauseMs }, { opts: TRANSIENT }).catch(warn);
      redis.on('ready', schedule);
      schedule();
      return {
        stop() {
          stopping.abort();
          return close();
        },
      };
    },
  };
}
