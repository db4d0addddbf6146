import { join } from 'node:path';
import { Keyv } from 'keyv';
import { KeyvFile } from 'keyv-file';
import { expect, it, onTestFinished, vi } from 'vitest';
import { openNewsdesk } from '../../../cli/api.ts';
import { createMemory, withExchange } from '../../../src/memory/memory.ts';
import { tempDir, tempStore } from '../../support/kit.ts';
import { environment } from '../../support/world.ts';

const address = { platform: 'slack', workspace: 'T1', channel: 'C1', thread: '1' };
const open = (dir, maxMessages = 6) => createMemory(tempStore(dir).keyv('thread'), { maxMessages, ttlMs: 60_000 });
const exchanges = (n) =>
  Array.from({ length: n }).reduce(
    (before, _, i) => withExchange(before, { user: 'U1', text: `q${i}` }, `a${i}`),
    undefined,
  );

it('keeps the last six messages across a restart', async () => {
  const dir = tempDir();
  await open(dir).save(address, exchanges(4));
  expect((await open(dir).load(address)).remarks.map(({ text }) => text)).toEqual(['q1', 'a1', 'q2', 'a2', 'q3', 'a3']);
});

it('keeps no message when told to keep none', async () => {
  const memory = open(tempDir(), 0);
  await memory.save(address, exchanges(1));
  expect((await memory.load(address)).remarks).toEqual([]);
});

it.each(Object.keys(address))('shares nothing with another %s', async (part) => {
  const memory = open();
  await memory.save(address, exchanges(1));
  expect(await memory.load({ ...address, [part]: 'other' })).toBeUndefined();
});

it('expires', async () => {
  const memory = open();
  await memory.save(address, exchanges(1));
  vi.setSystemTime(Date.now() + 61_000);
  onTestFinished(() => void vi.useRealTimers());
  expect(await memory.load(address)).toBeUndefined();
});

it("keeps a conversation in the caller's own Keyv store, and nowhere else", async () => {
  const filename = join(tempDir(), 'threads.json');
  async function ask(env, question, memory) {
    const newsdesk = await openNewsdesk(env, { memory });
    onTestFinished(() => newsdesk.close());
    return (await newsdesk.ask(question, { thread: 'one' })).answer;
  }
  const onFile = () => new Keyv(new KeyvFile({ filename, writeDelay: 1 }));
  const first = environment();
  await ask(first, 'What is inflation?', onFile());
  expect(await ask(environment(), 'Why?', onFile())).toContain('demand outgrows supply');
  expect(await ask(first, 'Why?')).toContain('I found nothing');
});
