import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { createSubscriptions } from '../../../src/digest/subscriptions.ts';
import { fakeDiscord } from '../../fakes/discord/server.ts';
import { fakeFiles, rss } from '../../fakes/feeds.ts';
import { fakeModel } from '../../fakes/openai.ts';
import { fakeSearch } from '../../fakes/search.ts';
import { fakeSlack } from '../../fakes/slack/server.ts';
import { EVAL_DATA, tempStore, using } from '../../support/kit.ts';
import { connected, launch } from '../../support/process.ts';
import { EVEREST } from '../../support/samples.ts';
import { environment, eventually, feedsFile } from '../../support/world.ts';

const INPUTS = {
  'sample input': async () => ({
    feed: rss([{ title: 'Chip makers merge', url: 'https://www.bbc.co.uk/news/1', date: Date.now() }]),
    headline: 'Chip makers merge',
    question: ['What is inflation?', 'economics.txt'],
    followUp: 'Why does it happen?',
  }),
  ...(EVAL_DATA && {
    'real input': async () => ({
      env: {
        CORPUS_DIR: `${EVAL_DATA}/documents/handbook`,
        EMBEDDING_MODEL: `${EVAL_DATA}/model`,
        NEWS_MAX_AGE_HOURS: '0',
      },
      feed: readFileSync(`${EVAL_DATA}/feeds/feed-rs/rss_2.0_cloudflare.xml`),
      headline: 'Privacy-Preserving',
      question: ['What is the on-call stipend?', 'on-call-stipend.md'],
      followUp: 'When is it paid?',
    }),
  }),
};

describe.each(Object.keys(INPUTS))('the built command, on %s', (input) => {
  it('answers, remembers across a restart, searches the web, shows news and posts a digest, on both platforms', async () => {
    const { feed, headline, question, followUp, env: more } = await INPUTS[input]();
    const [slack, discord, search, files] = await Promise.all(
      [fakeSlack(), fakeDiscord(), fakeSearch([EVEREST]), fakeFiles({ '/feed': feed })].map(using),
    );
    const sources = { SEARXNG_URL: `${search.url}/searxng`, FEEDS_FILE: feedsFile([`technology ${files.url}/feed`]) };
    const env = environment({ ...slack.env, ...discord.env, ...sources, ...more });
    const onBoth = (act) => Promise.all([slack, discord].map(act));

    const first = await connected(launch([], { env }), 'slack', 'discord');
    const threads = await onBoth(async (platform) => {
      const { thread } = platform.mention(question[0]);
      await eventually(() => platform.texts(thread), question[1]);
      platform.command('/digest add 00:00 UTC daily technology');
      await eventually(platform.texts, 'Digest 1');
      return thread;
    });
    expect(await first.kill()).toBe(0);

    // The digests fall due while the bot is away.
    const subscriptions = createSubscriptions(tempStore(env.DATA_DIR));
    const now = new Date();
    for (const subscription of await subscriptions.list()) {
      await subscriptions.update(subscription, {
        hour: now.getUTCHours(),
        minute: now.getUTCMinutes(),
        since: now - 120_000,
      });
    }

    await connected(launch([], { env }), 'slack', 'discord');
    await onBoth(async (platform, i) => {
      platform.mention(followUp, { thread: threads[i] });
      await expect.poll(() => platform.texts(threads[i])[1]).toContain(question[1]);
      const { thread } = platform.mention('How tall is Mount Everest?');
      await eventually(() => platform.texts(thread), /8,849.*peaks\.example/s);
      await eventually(platform.texts, new RegExp(`News digest.*${headline}`, 's'));
      platform.command('/news technology');
      await eventually(platform.texts, new RegExp(`Technology news.*${headline}.*(Reliable|Unrated)`, 's'));
      expect(platform.calls.filter(({ error }) => error)).toEqual([]);
    });
  });
});

it('serves Slack with a model while Discord is down, and Discord once it is back', async () => {
  const [slack, discord, model] = await Promise.all([fakeSlack(), fakeDiscord(), fakeModel()].map(using));
  discord.fail(500);
  const run = await connected(
    launch([], { env: environment({ ...slack.env, ...discord.env, OPENAI_BASE_URL: model.url }) }),
    'slack',
  );
  slack.mention('How many vacation days?');
  await eventually(slack.texts, /^Everyone gets 27 days/);
  discord.recover();
  await connected(run, 'discord');
});

it('exits when every platform refuses its token', async () => {
  const discord = await using(fakeDiscord());
  const run = launch([], { env: environment({ ...discord.env, DISCORD_TOKEN: 'wrong' }) });
  expect(await run.exited).toBe(2);
  expect(run.stderr).toContain('Discord refused DISCORD_TOKEN');
});
