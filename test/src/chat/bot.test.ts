import { expect, it } from 'vitest';
import { createBot } from '../../../src/chat/bot.ts';
import { localWorkers } from '../../../src/infra/jobs/local.ts';
import { createMemory } from '../../../src/memory/memory.ts';
import { hastyClock, silentLog, tempStore } from '../../support/kit.ts';

function setUp(respond) {
  const store = tempStore();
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
