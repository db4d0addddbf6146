import { DelayedError, type Processor, Queue, Worker } from 'bullmq';
import type { Redis } from 'ioredis';
import { type Clock, SECOND, systemClock } from '../clock.ts';
import { fingerprint } from '../fingerprint.ts';
import type { Log } from '../log.ts';
import { createLeases } from './leases.ts';
import { localQueues } from './local.ts';
import { watchPresence } from './presence.ts';
import { createSteps } from './steps.ts';
import type { Workers } from './types.ts';

/** How soon BullMQ offers a dead replica's job to another. */
const LOCK_MS = 8 * SECOND;
/** Slack sends each message to any one replica. A job is delayed this long, so that an earlier message can catch up. */
const ORDERING_DELAY_MS = 300;
/** The time given to the store, after an outage, to write the message that it has held. */
const REPLAY_MS = SECOND;
const MAX_POLL_PAUSE_MS = 2 * SECOND;
/**
 * BullMQ's limit, set above the number of jobs that the bot accepts. The job runner has limits of its own, and a low one
 * here would keep a command behind questions that are only waiting for the model.
 */
const CONCURRENCY = 10_000;

const TRANSIENT = { removeOnComplete: true, removeOnFail: true };

/** Shares jobs among replicas through BullMQ. */
export function redisWorkers(redis: Redis, deps: { clock: Clock; log: Log }): Workers {
  const warn = (err: unknown) => deps.log.warn({ err }, 'Redis queue failed');
  const leases = createLeases(redis);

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
      lockDuration: LOCK_MS,
      stalledInterval: LOCK_MS / 2,
      maxStalledCount: 100,
    };
    const worker = new Worker(name, processor, options).on('error', () => {}).on('failed', (_, error) => warn(error));
    return { queue, close: () => worker.close().finally(() => connection.disconnect()) };
  }

  return {
    queues(name, step) {
      const steps = createSteps();
      const presence = watchPresence(redis, name, deps.log);
      // While Redis stays down, this process does the work that it accepted itself.
      const local = localQueues(name, steps, deps.log, (key, { signal, interrupt }) =>
        leases.runAtOnce(key, interrupt, () => step(key, signal)),
      );
      // Each BullMQ job runs one step. Its stored field `lane` is the queue's key.
      const { queue, close } = open<{ lane: string }>(name, CONCURRENCY, async (job, token) => {
        const key = job.data.lane;
        const ran = await steps.run(key, ({ signal, interrupt }) =>
          leases.run(key, interrupt, () => step(key, signal)),
        );
        if (ran) return;
        // The job is another replica's. An older one asks again less often, so that a backlog does not slow down the running jobs.
        const pause = Math.min(Math.max(ORDERING_DELAY_MS, (Date.now() - job.timestamp) / 5), MAX_POLL_PAUSE_MS);
        await job.moveToDelayed(Date.now() + Math.round(pause), token);
        throw new DelayedError();
      });
      const options = { delay: ORDERING_DELAY_MS, attempts: 10, backoff: { type: 'exponential', delay: SECOND } };
      // BullMQ ignores a job whose id it has already. An id may hold no colon, and may not be a number.
      const add = (key: string, id: string) =>
        queue.add('step', { lane: key }, { ...options, ...TRANSIENT, jobId: `job-${fingerprint(id)}` });

      /** Only through Redis can replicas keep a thread's order, and tell that they hold the same message. */
      async function addAfterOutage(key: string, id: string): Promise<void> {
        if (!(await presence.waitForRedis())) return local.enqueue(key, id);
        await systemClock.sleep(REPLAY_MS);
        await add(key, id).catch(() => local.enqueue(key, id));
      }

      return {
        enqueue: (key, id) =>
          add(key, id).then(
            () => {},
            () => void addAfterOutage(key, id),
          ),
        idle: steps.idle,
        stop: async () => void (await Promise.all([close(), steps.stop(), presence.stop()])),
      };
    },

    every(name, pauseMs, task) {
      const runs = createSteps();
      const { queue, close } = open(name, 1, () =>
        runs.run(name, ({ signal, interrupt }) => leases.run(name, interrupt, () => task(signal))),
      );
      // Schedule again after each reconnection, in case Redis has lost its data.
      const schedule = () => void queue.upsertJobScheduler('tick', { every: pauseMs }, { opts: TRANSIENT }).catch(warn);
      redis.on('ready', schedule);
      schedule();
      return { stop: async () => void (await Promise.all([runs.stop(), close()])) };
    },
  };
}
