import { Queue } from 'bullmq';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { withDeadline } from '../../../src/infra/async/deadline.ts';
import { systemClock } from '../../../src/infra/clock.ts';
import { createLeases } from '../../../src/infra/jobs/leases.ts';
import { redisWorkers } from '../../../src/infra/jobs/redis.ts';
import { connectRedis } from '../../../src/infra/storage/store/redis-connection.ts';
import { hasRedis, realRedis } from '../../fakes/redis.ts';
import { silentLog, using } from '../../support/kit.ts';

it('abandons work that ignores a signal which had aborted before it began', async () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const failure = withDeadline(1e6, AbortSignal.abort('gone'), () => new Promise(() => {})).catch((reason) => reason);
  await vi.advanceTimersByTimeAsync(5000);
  expect(await failure).toBe('gone');
});

describe.skipIf(!hasRedis && !process.env.REQUIRE_REDIS)('with Redis', () => {
  async function connectTwice() {
    const { url } = await using(realRedis());
    const clients = await Promise.all([1, 2].map(() => connectRedis(url)));
    onTestFinished(() => clients.forEach((client) => void client.disconnect()));
    return clients;
  }
  const untilAborted = (signal) =>
    new Promise((_, reject) => signal.addEventListener('abort', () => reject(signal.reason)));

  it('queues a waiting message once, lets another pass hundreds of them, and leaves them all at a stop', async () => {
    const clients = await connectTwice();
    const started = [];
    const replicas = clients.map((redis) =>
      redisWorkers(redis, { clock: systemClock, log: silentLog }).queues('test', async (key, signal) => {
        started.push(key);
        return key === 'command' || untilAborted(signal);
      }),
    );
    const keys = Array.from({ length: 450 }, (_, i) => `${i}`);
    for (const replica of [...replicas, ...replicas]) await Promise.all(keys.map((key) => replica.enqueue(key, key)));
    await replicas[0].enqueue('command', 'command');
    await expect.poll(() => started.toSorted()).toEqual([...keys, 'command'].toSorted());

    await Promise.all(replicas.map((replica) => replica.stop()));
    const queue = new Queue('test', { connection: clients[0], prefix: 'newsdesk' });
    expect([await queue.count(), await clients[0].keys('newsdesk:lease:*')]).toEqual([450, []]);
  });

  it('lets a silent holder renew its lease before it passes on, and tells one that has lost it', async () => {
    const clients = await connectTwice();
    const [[redis], [holder, other]] = [clients, clients.map(createLeases)];
    const [key, lost] = ['newsdesk:lease:a', new AbortController()];
    const holding = holder
      .run(
        'a',
        (reason) => lost.abort(reason),
        () => untilAborted(lost.signal),
      )
      .catch(({ kind }) => kind);
    await expect.poll(() => redis.exists(key)).toBe(1);
    // As after a Redis that was frozen for 12 s.
    await redis.pexpire(key, (await redis.pttl(key)) - 12_000);
    expect(await other.run('a', vi.fn(), vi.fn())).toBe(false);
    await expect.poll(() => redis.pttl(key)).toBeGreaterThan(595_000);

    await redis.set(key, 'another replica');
    expect([await holding, await redis.get(key)]).toEqual(['lease lost', 'another replica']);
  });
});
