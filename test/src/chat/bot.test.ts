import { expect, it } from 'vitest';
import { createBot } from '../../../src/chat/bot.ts';
import { localWorkers } from '../../../src/infra/jobs/local.ts';
import { createMemory } from '../../../src/memory/memory.ts';
import { hastyClock, silentLog, tempStore } from '../../support/kit.ts';

function setUp(respond, store = tempStore()) {
  const sent = [];
  const finish = async ({ reply: { markdown } }) => {
    sent.push(markdown);
    return { anchors: [] };
  };
  const adapter = { platform: 'test', begin: () => ({ finish }) };
  const bot = createBot(adapter, {
    respond,
    limits: async () => undefined,
    workers: localWorkers({ log: silentLog }),
    store,
    memory: createMemory(store.keyv('thread'), { maxMessages: 6, ttlMs: 1e6 }),
    clock: hastyClock,
    log: silentLog,
  });
  const say = (id, thread) =>
    bot.receive({ platform: 'test', workspace: '', channel: 'c', id, thread, user: 'u', text: id });
  return { bot, say, sent };
}

it('keeps a thread in order while another one passes it', async () => {
  let release;
  const held = new Promise((resolve) => {
    release = resolve;
  });
  const { bot, say, sent } = setUp(async ({ text }) => {
    if (text === 'a1') await held;
    return { reply: { markdown: text } };
  });
  await Promise.all([say('a1', 'a'), say('a2', 'a'), say('b1', 'b')]);
  await expect.poll(() => sent).toEqual(['b1']);
  release();
  await bot.idle();
  expect(sent).toEqual(['b1', 'a1', 'a2']);
});

it('replies even when the work fails, without showing the failure', async () => {
  const { bot, say, sent } = setUp(() => Promise.reject(new Error('internal detail')));
  await say('a1', 'a');
  await bot.idle();
  expect(sent).toEqual(['Sorry, something went wrong on my side. Please try again.']);
});

it('works on a few questions of a burst at a time, and lets a command pass them', async () => {
  let [started, release] = [0];
  const held = new Promise((resolve) => {
    release = resolve;
  });
  const { bot, say, sent } = setUp(async ({ text }) => {
    started++;
    if (text !== 'help') await held;
    return { reply: { markdown: text } };
  });
  await Promise.all(Array.from({ length: 200 }, (_, i) => say(`q${i}`, `t${i}`)));
  await say('help', 'other');
  await expect.poll(() => sent).toEqual(['help']);
  expect(started).toBe(33);
  release();
  await bot.idle();
  expect(sent).toHaveLength(201);
});

it('reads a number of records that grows in line with a burst in one thread', async () => {
  const store = tempStore();
  let read = 0;
  function table(name) {
    const real = store.table(name);
    const tally = (result) => {
      read += result.length ?? result;
      return result;
    };
    return { ...real, entries: (prefix) => real.entries(prefix).then(tally), size: () => real.size().then(tally) };
  }
  const { bot, say, sent } = setUp(async ({ text }) => ({ reply: { markdown: text } }), { ...store, table });
  const ids = Array.from({ length: 400 }, (_, i) => `q${i}`);
  await Promise.all(ids.map((id) => say(id, 'a')));
  await bot.idle();
  expect(sent).toEqual(ids);
  expect(read).toBeLessThan(15 * ids.length);
});
