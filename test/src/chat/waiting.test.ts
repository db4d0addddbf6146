import { setTimeout } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { fakeModel, quoteFirstSource } from '../../fakes/openai.ts';
import { fakeSlack } from '../../fakes/slack/server.ts';
import { tempStore, using } from '../../support/kit.ts';
import { connected, launch } from '../../support/process.ts';
import { configFile } from '../../support/sources.ts';
import { environment, eventually, testApp, testBot } from '../../support/world.ts';

/** A model that answers nothing until `release` is called. */
async function setUp(env) {
  let release;
  const held = new Promise((resolve) => {
    release = resolve;
  });
  const reply = ({ prompt }) => held.then(() => quoteFirstSource(prompt));
  const [slack, model] = await Promise.all([fakeSlack(), fakeModel({ reply, chunkMs: 0 })].map(using));
  return {
    slack,
    model,
    release,
    env: { ...slack.env, OPENAI_BASE_URL: model.url, MAX_CONCURRENT_ANSWERS: '1', ...env },
    ask: (...numbers) => numbers.map((n) => slack.mention(`How many vacation days, case ${n}?`)),
    asked: () => model.calls.map(({ prompt }) => Number(/case (\d+)/.exec(prompt)?.[1] ?? 40)),
  };
}

it('lets questions wait for the model in order, with a sign, while what needs no model passes', async () => {
  const CONFIG_FILE = configFile({ channels: { C2: { answer: 'questions' } } });
  const { slack, env, release, ask, asked } = await setUp({ CONFIG_FILE, MAX_CONCURRENT_ANSWERS: '2' });
  const { service } = await testBot(slack, { ...env, USER_RATE_LIMIT: '0' });
  const numbers = Array.from({ length: 40 }, (_, i) => i);
  ask(...numbers);
  await expect.poll(() => slack.reactions.size).toBe(40);
  slack.say('How many vacation days do we get?', { channel: 'C2' });
  const others = ['help', 'thanks!', 'sports', 'summarise this channel'].map((text) => slack.mention(text));
  await expect.poll(() => others.map(({ thread }) => slack.texts(thread).length)).toEqual([1, 1, 1, 1]);
  expect(asked().toSorted()).toEqual([0, 1]);

  release();
  await service.idle();
  // Two run side by side, so one may pass a few others on its way to the model.
  expect(asked().filter((n, i) => n - i > 2)).toEqual([]);
  expect(slack.texts().filter((text) => text.includes('27 days'))).toHaveLength(41);
});

it('keeps waiting questions through kills and a stop, and counts neither against them', async () => {
  const { slack, release, ask, asked, ...stage } = await setUp({ USER_RATE_LIMIT: '3' });
  const env = environment(stage.env);
  const jobs = tempStore(env.DATA_DIR).table('job');
  const starts = async () => (await jobs.entries()).map(([, job]) => job.starts);
  let bot = await connected(launch([], { env }), 'slack');
  const [, ...waiting] = ask(1, 2, 3);
  for (const attempt of [1, 2]) {
    await expect.poll(() => [asked().length, slack.reactions.size]).toEqual([attempt, 3]);
    await expect.poll(starts).toEqual([attempt, 0, 0]);
    await bot.kill('SIGKILL');
    bot = await connected(launch([], { env }), 'slack');
  }
  await expect.poll(asked).toEqual([1, 1, 1]);
  const stopped = bot.kill();
  await setTimeout(300);
  release();
  expect([await stopped, asked(), await starts()]).toEqual([0, [1, 1, 1], [0, 0]]);

  await connected(launch([], { env }), 'slack');
  for (const { thread } of waiting) await eventually(() => slack.texts(thread), '27 days');
  await expect.poll(() => [slack.texts().length, slack.reactions.size]).toEqual([3, 0]);
});

it('overshoots the token budget by one call, however many may run at once', async () => {
  const model = await using(fakeModel({ latencyMs: 20 }));
  const { ask } = await testApp({
    OPENAI_BASE_URL: model.url,
    DAILY_TOKEN_BUDGET: '100',
    MAX_CONCURRENT_ANSWERS: '60',
  });
  const answers = await Promise.all(Array.from({ length: 60 }, () => ask('How many vacation days?')));
  expect([model.calls.length, answers.filter(({ text }) => text.includes('budget')).length]).toEqual([1, 59]);
});
