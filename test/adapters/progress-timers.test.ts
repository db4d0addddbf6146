import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { createTyping } from '../../adapters/discord/typing.ts';
import { createReactionTimer } from '../../adapters/slack/reaction-timer.ts';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

it('reacts on Slack after a tenth of a second, later in a burst, and not once cancelled', () => {
  const reactSoon = createReactionTimer();
  const reacted = [];
  const cancels = Array.from({ length: 100 }, (_, i) => reactSoon(() => reacted.push(i)));
  cancels[1]();
  vi.advanceTimersByTime(300);
  expect(reacted).toEqual([0, 2]);
  vi.advanceTimersByTime(1200);
  expect(reacted).toHaveLength(99);

  reactSoon(() => reacted.push('after the burst'));
  vi.advanceTimersByTime(100);
  expect(reacted.at(-1)).toBe('after the burst');
});

it('renews "typing" on Discord only for the twenty oldest turns, and for five minutes', async () => {
  const paths = [];
  const startTyping = createTyping({ post: async (path) => paths.push(path) });
  async function typedWithin(ms) {
    await vi.advanceTimersByTimeAsync(ms);
    return paths.splice(0).map((path) => Number(path.split('/')[2]));
  }
  const range = (from, length) => Array.from({ length }, (_, i) => from + i);

  const stops = range(0, 400).map((i) => startTyping(async () => String(i)));
  expect(await typedWithin(0)).toEqual(range(0, 400));
  expect(await typedWithin(8000)).toEqual(range(0, 20));
  for (const stop of stops.slice(0, 5)) stop();
  expect(await typedWithin(8000)).toEqual(range(5, 20));
  await typedWithin(300_000);
  expect([await typedWithin(8000), vi.getTimerCount()]).toEqual([[], 0]);
});
