import { PGlite } from '@electric-sql/pglite';
import { vector } from '@electric-sql/pglite-pgvector';
import { PGLiteSocketServer } from '@electric-sql/pglite-socket';
import { describe, expect, it, onTestFinished } from 'vitest';
import { createSubscriptions } from '../../../src/digest/subscriptions.ts';
import { fakeDiscord } from '../../fakes/discord/server.ts';
import { fakeFiles, rss } from '../../fakes/feeds.ts';
import { fakeModel } from '../../fakes/openai.ts';
import { freePort, hasRedis, realRedis } from '../../fakes/redis.ts';
import { fakeSlack } from '../../fakes/slack/server.ts';
import { tempDir, tempStore, using } from '../../support/kit.ts';
import { connected, launch, newsdesk } from '../../support/process.ts';
import { environment, eventually, feedsFile, testApp, testBot } from '../../support/world.ts';

const skip = !hasRedis && !process.env.REQUIRE_REDIS;
if (skip) process.stderr.write('\nSkipped the tests of replicas: redis-server is not installed.\n');

describe.each([['SQLite'], ...(skip ? [] : [['Redis']])])('the store on %s', (name) => {
  it('claims once, counts, lists by prefix and expires', async () => {
    const { storage } = await testApp(name === 'Redis' ? { REDIS_URL: (await using(realRedis())).url } : {});
    const table = storage.store.table('things');
    expect(await Promise.all([table.setIfAbsent('a/1', { é: ':x' }), table.setIfAbsent('a/1', 2)])).toEqual([
      true,
      false,
    ]);
    expect([await table.increment('b', 2, 1e6), await table.increment('b', 3, 1e6), await table.get('b')]).toEqual([
      2, 5, 5,
    ]);
    await table.set('a/2', 'brief', 20);
    await expect.poll(() => table.entries('a/')).toEqual([['a/1', { é: ':x' }]]);
    expect(await table.setIfAbsent('a/2', 'again')).toBe(true);
    await table.delete('a/1');
    expect(await table.size()).toBe(2);
  });
});

describe.skipIf(skip)('with Redis', () => {
  it('two replicas answer each message once and in order, post a digest once and poll a feed once, though one is killed', async () => {
    const reply = ({ prompt }) => `Number ${/\d+$/.exec(prompt)?.[0]}.`;
    const feed = rss([{ title: 'Dam opens', url: 'https://apnews.com/dam', date: Date.now() }]);
    const [redis, slack, discord, model, feeds] = await Promise.all(
      [realRedis(), fakeSlack(), fakeDiscord(), fakeModel({ reply, latencyMs: 100 }), fakeFiles({ '/feed': feed })].map(
        using,
      ),
    );
    const env = environment({
      ...slack.env,
      ...discord.env,
      REDIS_URL: redis.url,
      OPENAI_BASE_URL: model.url,
      FEEDS_FILE: feedsFile([`world ${feeds.url}/feed`]),
    });
    const replicas = await Promise.all(
      [1, 2].map(() => connected(launch([], { env: { ...env, DATA_DIR: tempDir() } }), 'slack', 'discord')),
    );

    const now = new Date();
    const plan = {
      hour: now.getUTCHours(),
      minute: now.getUTCMinutes(),
      zone: 'UTC',
      days: [1, 2, 3, 4, 5, 6, 7],
      categories: ['world'],
      topics: [],
      size: 5,
    };
    const subscriptions = createSubscriptions((await testApp({ REDIS_URL: redis.url })).storage.store);
    await subscriptions.add({
      ...plan,
      since: now - 120_000,
      place: { platform: 'slack', workspace: 'T1', channel: 'C2' },
    });

    const threads = [slack, discord].flatMap((platform) =>
      [1, 2, 3].map(() => {
        const opening = platform.say('Hello');
        platform.openThread?.(opening);
        for (const n of [1, 2, 3, 4]) platform.mention(`Question ${n}`, { thread: opening.thread });
        return () => platform.texts(opening.thread).flatMap((text) => /^Number \d/.exec(text) ?? []);
      }),
    );
    await expect.poll(() => model.calls.length).toBeGreaterThan(8);
    await replicas[0].kill('SIGKILL');

    const expected = threads.map(() => [1, 2, 3, 4].map((n) => `Number ${n}`));
    await expect.poll(() => threads.map((read) => read())).toEqual(expected);
    await eventually(slack.texts, /News digest.*Dam opens/s);
    expect(await replicas[1].kill()).toBe(0);
    expect([slack.texts().length, discord.texts().length, feeds.requests.length]).toEqual([13, 12, 1]);
  });

  it('answers while Redis hangs', async () => {
    const [redis, slack] = await Promise.all([realRedis(), fakeSlack()].map(using));
    await testBot(slack, { REDIS_URL: redis.url });
    redis.signal('SIGSTOP');
    slack.mention('How many vacation days?');
    await eventually(slack.texts, '27 days').finally(() => redis.signal('SIGCONT'));
  });

  it('moves the state of SQLite over whole, with its expiry', async () => {
    const [redis, env] = [await using(realRedis()), environment()];
    await newsdesk(['ask', '--thread', 't', 'What is inflation?'], { env });
    await tempStore(env.DATA_DIR).table('subscription').set('slack/C1/1', { hour: 8 });
    expect((await newsdesk(['move-to-redis'], { env: { ...env, REDIS_URL: redis.url } })).stdout).toContain(
      'Moved 2 records',
    );

    const [before, after] = await Promise.all([env, { REDIS_URL: redis.url }].map((settings) => testApp(settings)));
    expect(await after.storage.backend.scan('')).toEqual(await before.storage.backend.scan(''));
    expect(await after.storage.redis.pttl('newsdesk:state:thread:terminal/terminal//t')).toBeGreaterThan(0);
  });
});

it('shares vectors through pgvector, filters before choosing, and goes on by keyword without it', async () => {
  const port = await freePort();
  const db = await PGlite.create({ extensions: { vector } });
  const server = new PGLiteSocketServer({ db, port, maxConnections: 10 });
  await server.start();
  onTestFinished(() => server.stop().then(() => db.close()));
  const embed = (text) => [/vacation|holiday/i.test(text), /certificate|licence/.test(text), 0.1].map(Number);
  const model = await using(fakeModel({ embed }));
  const env = environment({
    PGVECTOR_URL: `postgres://postgres@127.0.0.1:${port}/postgres`,
    OPENAI_BASE_URL: model.url,
    EMBEDDING_MODEL: '',
    RESTRICTED_FOLDERS: 'it=C1',
  });

  await testApp(env);
  model.embedded.length = 0;
  const { knowledge } = await testApp({ ...env, DATA_DIR: tempDir() });
  const found = async (query, channel) => (await knowledge.search(query, { channel })).map(({ location }) => location);
  expect(model.embedded.join()).not.toContain('27 days');
  expect([(await found('holiday'))[0], (await found('licence', ['C1']))[0]]).toEqual(['leave.md', 'it/vpn.md']);
  expect(await found('licence')).not.toContain('it/vpn.md');

  // A replica whose folder is empty deletes nothing that the others use, however long ago it was embedded.
  const table = (await db.query("SELECT tablename FROM pg_tables WHERE tablename LIKE 'newsdesk%'")).rows[0].tablename;
  await db.exec(`UPDATE ${table} SET added = now() - interval '1 year', used = now() - interval '2 days'`);
  await testApp({ ...env, DATA_DIR: tempDir(), CORPUS_DIR: tempDir(), RESTRICTED_FOLDERS: '' });
  expect((await db.query(`SELECT hash FROM ${table}`)).rows).toHaveLength(5);

  await server.stop();
  expect(await found('vacation')).toEqual(['leave.md']);
});
