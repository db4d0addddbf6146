import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { fakeDiscord } from '../../fakes/discord/server.ts';
import { fakeModel, quoteFirstSource } from '../../fakes/openai.ts';
import { fakeSlack } from '../../fakes/slack/server.ts';
import { tempDatabase, using } from '../../support/kit.ts';
import { connected, launch, newsdesk } from '../../support/process.ts';
import { environment, eventually, testBot } from '../../support/world.ts';

const QUESTION = 'How many vacation days?';

it('answers once after kill -9, whether it was thinking, streaming or had just posted; and finishes on SIGTERM', async () => {
  const [slack, discord, model] = await Promise.all([fakeSlack(), fakeDiscord(), fakeModel()].map(using));
  const platforms = [slack, discord];
  const env = environment({ ...slack.env, ...discord.env, OPENAI_BASE_URL: model.url });
  const never = new Promise(() => {});
  model.reply = ({ prompt }) =>
    prompt.includes('think')
      ? never
      : `It is 27 days [1]. And so on, and so on${prompt.includes('stream') ? ' Z' : ''}.`;
  model.onChunk = (chunk) => chunk.includes('Z') && never;

  const first = await connected(launch([], { env }), 'slack', 'discord');
  const threads = platforms.map((platform) =>
    ['think', 'stream'].map((stage) => platform.mention(`${QUESTION} ${stage}`).thread),
  );
  for (const platform of platforms) await eventually(platform.texts, '27 days');
  // The answer is posted, and the bot never learns of it.
  slack.holdResponses = discord.holdResponses = true;
  for (const [i, platform] of platforms.entries()) {
    threads[i].push(platform.mention(QUESTION).thread);
    await eventually(() => platform.texts(threads[i][2]), 'leave.md');
  }
  await first.kill('SIGKILL');
  slack.holdResponses = discord.holdResponses = false;

  let release;
  const held = new Promise((resolve) => {
    release = resolve;
  });
  model.reply = async ({ prompt }) => {
    if (prompt.endsWith('last')) await held;
    return quoteFirstSource(prompt);
  };
  const second = await connected(launch([], { env }), 'slack', 'discord');
  const rival = await newsdesk([], { env });
  expect([rival.status, rival.stderr]).toEqual([1, expect.stringContaining('already running')]);

  threads[0].push(slack.mention(`${QUESTION} last`).thread);
  await eventually(() => model.calls.map(({ prompt }) => prompt), 'days? last');
  const exited = second.kill('SIGTERM');
  release();
  expect(await exited).toBe(0);
  for (const [i, platform] of platforms.entries()) {
    expect(threads[i].map(platform.texts)).toEqual(threads[i].map(() => [expect.stringContaining('leave.md')]));
  }
});

it('reconnects when a socket drops or goes silent, and loses nothing', async () => {
  const cases = [() => fakeSlack(), () => fakeDiscord({ heartbeatMs: 500 })].flatMap((start) =>
    ['dropConnections', 'silenceConnections'].map(async (fault) => {
      const platform = await using(start());
      await testBot(platform);
      platform[fault]();
      platform.mention(QUESTION);
      await eventually(platform.texts, '27 days');
    }),
  );
  await Promise.all(cases);
});

it('says so when the disk is full, and still answers', async () => {
  const slack = await using(fakeSlack());
  const { storage } = await testBot(slack);
  storage.db.exec(
    'CREATE TRIGGER grow AFTER INSERT ON state BEGIN INSERT OR REPLACE INTO index_facts VALUES (1, zeroblob(1e6)); END',
  );
  storage.db.pragma('max_page_count = 1');
  slack.command('/digest add 8am');
  await eventually(slack.texts, 'cannot use my storage');
  slack.mention(QUESTION);
  await eventually(slack.texts, '27 days');
});

it.each([
  ['damaged', (path) => writeFileSync(path, 'not a database '.repeat(500)), 'is damaged'],
  ['from a newer release', (_, dir) => tempDatabase(dir).exec('PRAGMA user_version = 99').close(), 'Upgrade Newsdesk'],
])('leaves a database that is %s as it is, and says what to do', async (_, spoil, remedy) => {
  const env = environment();
  const path = join(env.DATA_DIR, 'newsdesk.db');
  spoil(path, env.DATA_DIR);
  const before = readFileSync(path);
  expect(await newsdesk(['ask', QUESTION], { env })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(remedy),
  });
  expect(readFileSync(path).equals(before)).toBe(true);
});

it('says so when the database is locked', async () => {
  const env = environment();
  tempDatabase(env.DATA_DIR).exec('BEGIN EXCLUSIVE');
  expect(await newsdesk(['index'], { env })).toMatchObject({
    status: 1,
    stderr: 'The database is locked by another program. Close that program.\n',
  });
});
