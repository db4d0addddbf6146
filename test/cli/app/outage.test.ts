import { describe, expect, it } from 'vitest';
import { fakeModel } from '../../fakes/openai.ts';
import { freePort, hasRedis, realRedis } from '../../fakes/redis.ts';
import { fakeSlack } from '../../fakes/slack/server.ts';
import { tempDir, using } from '../../support/kit.ts';
import { connected, launch, newsdesk } from '../../support/process.ts';
import { environment } from '../../support/world.ts';

async function world(settings) {
  const starting = [fakeSlack(), fakeModel(), realRedis({ dir: tempDir(), durable: true })];
  const [slack, model, redis] = await Promise.all(starting.map(using));
  const HEALTH_PORT = String(await freePort());
  const env = environment({ ...slack.env, OPENAI_BASE_URL: model.url, REDIS_URL: redis.url, HEALTH_PORT, ...settings });
  const get = (path) => fetch(`http://127.0.0.1:${HEALTH_PORT}${path}`);
  const metrics = async () => (await get('/metrics')).text();
  /** Resolves with the message, once `bot` has answered it. */
  async function ask(bot, text, options) {
    const answered = () => bot.stderr.split('Answered a message').length;
    const before = answered();
    const message = slack.mention(text, options);
    await expect.poll(answered).toBe(before + 1);
    return { ...message, reply: slack.texts(message.thread).at(-1), sent: JSON.stringify(model.calls.at(-1)) };
  }
  return { slack, model, redis, env, get, metrics, ask };
}

describe.skipIf(!hasRedis)('a bot whose Redis is stopped', () => {
  it('shows the outage, and keeps turns, a forget and what it answered across a restart', async () => {
    const { slack, redis, env, get, metrics, ask } = await world();
    const first = await connected(launch([], { env }), 'slack');
    const kept = await ask(first, 'How many vacation days in Aarhus?');
    const secret = await ask(first, 'How many vacation days in Bergen?');

    await redis.stop();
    await ask(first, 'And vacation days in Cork?', { thread: kept.thread });
    expect((await ask(first, 'forget', { thread: secret.thread })).reply).toContain('I could not delete');
    const fresh = await ask(first, 'How many vacation days in Delft?');
    const ready = await get('/readyz');
    expect([ready.status, await ready.json()]).toEqual([200, { slack: true, store: false }]);
    expect(await metrics()).toMatch(/store_up\{store="redis"\} 0.*store_held_writes\{store="redis"\} [1-9]/s);

    await redis.start();
    await expect.poll(metrics).toMatch(/store_up\{store="redis"\} 1.*store_held_writes\{store="redis"\} 0/s);
    expect(await (await get('/readyz')).json()).toEqual({ slack: true });
    expect(await first.kill()).toBe(0);
    expect(first.stderr.match(/Redis is \w+/g)).toEqual(['Redis is unavailable', 'Redis is back']);

    // A command fails, and the bot waits.
    await redis.stop();
    const second = launch([], { env });
    expect(await newsdesk(['gaps'], { env })).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('Cannot use Redis'),
    });
    await expect.poll(() => second.stderr).toContain('Waiting for Redis');
    await redis.start();
    await connected(second, 'slack');

    const { channel, ts, user, team, text } = fresh;
    slack.event({ type: 'app_mention', channel, ts, user, team, text: `${text} Please.`, edited: { user } });
    const followUp = async ({ thread }) => (await ask(second, 'And vacation days in Essen?', { thread })).sent;
    expect(await followUp(kept)).toMatch(/Aarhus.*Cork.*Essen/);
    expect(await followUp(secret)).not.toContain('Bergen');
    expect(await followUp(fresh)).toMatch(/Delft.*Essen/);
    expect(slack.texts(fresh.thread)).toHaveLength(2);
  });

  it('answers a mention once, though its two events reach replicas that cannot coordinate', async () => {
    const { slack, redis, env } = await world();
    // Each has a Redis of its own, so neither first waits 15 s for the other.
    const other = await using(realRedis());
    const envOf = ({ url }) => ({ ...env, REDIS_URL: url, DATA_DIR: tempDir(), HEALTH_PORT: '' });
    const bots = await Promise.all([redis, other].map((one) => connected(launch([], { env: envOf(one) }), 'slack')));
    await Promise.all([redis.stop(), other.stop()]);

    const threads = Array.from({ length: 16 }, () => slack.mention('How many vacation days?').thread);
    await expect.poll(() => slack.acks).toHaveLength(32);
    await expect.poll(() => threads.every((thread) => slack.texts(thread).length > 0)).toBe(true);
    await Promise.all(bots.map((bot) => bot.kill()));
    expect(threads.map((thread) => slack.texts(thread).length)).toEqual(threads.map(() => 1));
  });

  it('logs what it still holds when it has to exit', async () => {
    const { redis, env, ask } = await world();
    const bot = await connected(launch([], { env }), 'slack');
    await redis.stop();
    await ask(bot, 'How many vacation days?');
    expect(await bot.kill()).toBe(0);
    expect(bot.stderr).toMatch(/"thread":1.*held writes are lost/);
  });

  it('keeps to the token budget', async () => {
    const { model, redis, env, ask } = await world({ DAILY_TOKEN_BUDGET: '1' });
    const bot = await connected(launch([], { env }), 'slack');
    await ask(bot, 'How many vacation days?');
    await redis.stop();
    expect((await ask(bot, 'How many vacation days do I get?')).reply).toContain('budget');
    expect(model.calls).toHaveLength(1);
  });
});
