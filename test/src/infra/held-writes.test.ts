import Sqlite from 'better-sqlite3';
import { describe, expect, it, onTestFinished } from 'vitest';
import { openStorage } from '../../../cli/app/storage.ts';
import { markErased } from '../../../src/connectors/chat/erasures.ts';
import { parseSettings } from '../../../src/infra/config/load.ts';
import { erase } from '../../../src/infra/storage/store/store.ts';
import { createMemory, withExchange } from '../../../src/memory/memory.ts';
import { hasRedis, realRedis, redisLink } from '../../fakes/redis.ts';
import { recordingLog, tempDir, using } from '../../support/kit.ts';

const address = { platform: 'slack', workspace: 'T1', channel: 'C1', thread: '1' };
const tick = () => new Promise((resolve) => setTimeout(resolve, 2));

async function replica(env) {
  const { log, lines } = recordingLog();
  const storage = await openStorage(parseSettings({ DATA_DIR: tempDir(), ...env }), log, { waitsForRedis: false });
  onTestFinished(() => storage.close());
  const memory = createMemory(storage.fallbackStore.keyv('thread'), { maxMessages: 6, ttlMs: 1e6, storage });
  return {
    ...storage,
    memory,
    lines,
    table: storage.fallbackStore.table('things'),
    back: () => expect.poll(storage.status).toMatchObject({ isUp: true, held: 0 }),
    async ask(text, { user = 'U1', meanwhile = tick } = {}) {
      const before = await memory.load(address);
      await meanwhile();
      await memory.save(address, withExchange(before, { user, text }, 'Yes.'));
      await tick();
    },
    questions: async () =>
      (await memory.load(address))?.remarks.filter(({ role }) => role === 'user').map(({ text }) => text),
  };
}

async function onRedis(fail, mend) {
  const redis = await using(realRedis({ dir: tempDir(), durable: true }));
  return { ...(await replica({ REDIS_URL: redis.url })), fail: () => fail(redis), mend: () => mend(redis) };
}

const OUTAGES = {
  async 'SQLite is locked'() {
    const one = await replica();
    const other = new Sqlite(one.db.name);
    onTestFinished(() => void other.close());
    return { ...one, fail: () => other.exec('BEGIN IMMEDIATE'), mend: () => other.exec('ROLLBACK') };
  },
  async 'SQLite is full'() {
    const one = await replica();
    const limit = (pages) => one.db.pragma(`max_page_count = ${pages}`);
    async function fail() {
      limit(1);
      await one.fallbackStore.table('ballast').set('big', 'x'.repeat(1e6));
    }
    return { ...one, fail, mend: () => limit(1e6) };
  },
  ...(hasRedis && {
    'Redis is stopped': () =>
      onRedis(
        (redis) => redis.stop(),
        (redis) => redis.start(),
      ),
    'Redis is frozen': () =>
      onRedis(
        (redis) => redis.signal('SIGSTOP'),
        (redis) => redis.signal('SIGCONT'),
      ),
  }),
};

it.each(Object.keys(OUTAGES))('loses nothing while %s, and needs no traffic to catch up', async (name) => {
  const { table, store, fail, mend, back, ask, questions, status, lines, backend } = await OUTAGES[name]();
  await Promise.all([table.set('gone', 1), table.set('brief', 'old'), table.increment('count', 5, 1e6), ask('first')]);
  await fail();
  await table.set('kept', 'early');
  await table.set('kept', 'late', 1e6);
  const expires = Date.now() + 1e6;
  await table.delete('gone');
  await table.set('expired', 1, 1);
  await Promise.all([ask('second').then(() => ask('third')), table.increment('count', 1, 1e6)]);
  expect(await table.increment('count', 2, 1e6)).toBe(8);
  expect(await Promise.all([table.setIfAbsent('claim', 1), table.setIfAbsent('claim', 2)])).toEqual([true, false]);
  expect([await table.get('kept'), await table.get('gone'), status().isUp]).toEqual(['late', undefined, false]);

  await mend();
  await back();
  const stored = Object.fromEntries(await store.table('things').entries());
  expect(stored).toEqual({ brief: 'old', claim: 1, count: 8, kept: 'late' });
  expect(JSON.parse(await backend.keyv.get('things:kept')).expires).toBeLessThanOrEqual(expires);
  expect(await questions()).toEqual(['first', 'second', 'third']);
  expect(lines.map(({ msg }) => msg)).toEqual([
    `${status().name} is unavailable, so writes are held until it is back`,
    `${status().name} is back`,
  ]);
});

it('waits for a locked SQLite once, and logs what it could not write before the exit', async () => {
  const { db, table, store, fail, close, lines } = await OUTAGES['SQLite is locked']();
  fail();
  await table.set('a', 1);
  const waits = [];
  const pragma = db.pragma.bind(db);
  db.pragma = (text, options) => waits.push(text) && pragma(text, options);
  await expect(store.table('things').set('b', 1)).rejects.toThrow('locked');
  expect(waits.filter((text) => text.includes('='))).toEqual(['busy_timeout = 0', 'busy_timeout = 2000']);
  await close();
  expect(lines.at(-1)).toMatchObject({ msg: expect.stringContaining('are lost'), records: { things: 1 } });
});

it('holds a bounded amount, and writes it before a clean exit', async () => {
  const { db, table, fail, mend, status, close } = await OUTAGES['SQLite is full']();
  await fail();
  for (let i = 0; i < 30_001; i++) await table.set(`key-${i}`, i, i < 30_000 ? 1 : undefined);
  expect(status()).toMatchObject({ held: 30_000, lost: 2 });
  mend();
  await close();
  const reopened = new Sqlite(db.name);
  onTestFinished(() => void reopened.close());
  expect(reopened.prepare('SELECT key FROM state').pluck().all()).toEqual(['things:key-30000']);
});

describe.skipIf(!hasRedis)('when one replica is cut off from Redis', () => {
  async function pair() {
    const redis = await using(realRedis());
    const link = await using(redisLink(redis));
    const [a, b] = await Promise.all([link, redis].map(({ url }) => replica({ REDIS_URL: url })));
    await a.ask('first');
    link.cut();
    return { a, b, mend: () => link.mend().then(a.back) };
  }

  it("its turns go between the others'", async () => {
    const { a, b, mend } = await pair();
    await a.ask('second');
    await b.ask('third');
    await mend();
    expect(await b.questions()).toEqual(['first', 'second', 'third']);
  });

  it.each([[[]], [['held']]])('an answer that outlasts the outage overwrites nothing, after %j', async (earlier) => {
    const { a, b, mend } = await pair();
    for (const text of earlier) await a.ask(text);
    await b.table.set('list', [1, 2]);
    const list = (await a.table.get('list')) ?? [];
    await a.ask('last', { meanwhile: mend });
    await a.table.set('list', [...list, 3]);
    expect([await b.questions(), await b.table.get('list')]).toEqual([
      ['first', ...earlier, 'last'],
      [1, 2],
    ]);
  });

  it("it does not undo another's forget", async () => {
    const { a, b, mend } = await pair();
    await a.ask('second');
    expect(await b.memory.forget(address)).toBe(true);
    await b.ask('third');
    await a.ask('fourth');
    await mend();
    expect(await b.questions()).toEqual(['third', 'fourth']);
  });

  it('its own forget is late, and spares what was asked since', async () => {
    const { a, b, mend } = await pair();
    expect(await a.memory.forget(address)).toBe(false);
    await b.ask('second');
    await mend();
    expect(await b.questions()).toEqual(['second']);
  });

  it.each([
    ['user', 'U1'],
    ['channel', 'C1'],
  ])('it does not undo the erasure of a %s', async (kind, id) => {
    const { a, b, mend } = await pair();
    await a.ask('second');
    await a.table.set('slack/C1/1', { user: 'U1' });
    await a.table.set('slack/C2/1', { user: 'U2' });
    await markErased(b.store, kind, id, Date.now());
    await erase(b.backend, kind, id);
    await mend();
    expect([await b.questions(), await b.table.entries()]).toEqual([undefined, [['slack/C2/1', { user: 'U2' }]]]);
  });
});
