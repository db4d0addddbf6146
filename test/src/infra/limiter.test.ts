import { setImmediate } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { createLimiter } from '../../../src/infra/async/limiter.ts';
import { countKept } from '../../support/garbage.ts';

it('runs tasks in order and two at a time, also after a failure', async () => {
  const inTurn = createLimiter(2);
  const events = [];
  async function task(name) {
    events.push(`+${name}`);
    await setImmediate();
    events.push(`-${name}`);
    if (name === 'a') throw new Error('a failed');
    return name;
  }
  const results = await Promise.allSettled([...'abcd'].map((name) => inTurn(() => task(name))));
  expect(results.map(({ value, reason }) => value ?? reason.message)).toEqual(['a failed', 'b', 'c', 'd']);
  expect(events.join(' ')).toBe('+a +b -a +c -b +d -c -d');
});

it('keeps no finished task or result while others wait', async () => {
  const inTurn = createLimiter(1);
  const documents = [];
  function add() {
    const document = {};
    documents.push(new WeakRef(document));
    void inTurn(async () => document);
  }
  for (let i = 0; i < 50; i++) add();
  const kept = inTurn(() => countKept(documents));
  await inTurn(async () => {});
  expect(await kept).toBe(0);
});
