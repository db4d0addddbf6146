import { setTimeout } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { fakeDiscord, MESSAGE_CONTENT_SWITCH } from '../../fakes/discord/server.ts';
import { fakeFiles, rss } from '../../fakes/feeds.ts';
import { fakeModel, quoteFirstSource } from '../../fakes/openai.ts';
import { fakeSlack } from '../../fakes/slack/server.ts';
import { using } from '../../support/kit.ts';
import { newsdesk } from '../../support/process.ts';
import { HANDBOOK } from '../../support/samples.ts';
import { eventually, feedsFile, testBot } from '../../support/world.ts';

const PLATFORMS = { slack: fakeSlack, discord: fakeDiscord };

async function withNews(platform, env, files = HANDBOOK) {
  const items = [
    {
      title: 'Giant dam opens in Peru',
      url: 'https://apnews.com/dam',
      summary: 'It took twelve years to build.',
      date: Date.now(),
    },
    {
      title: 'EU AI Act takes effect',
      url: 'https://wired.com/act',
      summary: 'Fines start in August.',
      date: Date.now() - 9e6,
    },
  ];
  const server = await using(fakeFiles({ '/feed': rss(items) }));
  const bot = await testBot(platform, { FEEDS_FILE: feedsFile([`world ${server.url}/feed`]), ...env }, { files });
  /** Does something as a person, and resolves with the bot's next message. */
  async function next(action) {
    const before = platform.posts().length;
    action();
    await expect.poll(() => platform.posts().length).toBeGreaterThan(before);
    await bot.service.idle();
    return platform.texts().at(-1);
  }
  return { ...bot, next };
}

describe.each(Object.keys(PLATFORMS))('on %s', (name) => {
  const start = () => using(PLATFORMS[name]());

  it("answers about a story by its number, from that story's articles", async () => {
    const platform = await start();
    const { next } = await withNews(platform);
    await next(() => platform.command('/digest now'));
    const [post] = platform.posts();
    const under = name === 'slack' ? { thread: post.ts } : { replyTo: post.id };
    expect(await next(() => platform.mention('what happened in 2?', under))).toMatch(
      /Fines start in August.*wired\.com\/act/s,
    );
    expect(await next(() => platform.mention('what about 7?', under))).toContain('numbered 1 to 2');
    platform.press(post, 'Why these badges?');
    await eventually(platform.privateTexts, 'No other outlet in the feeds reports it');
  });

  it('shows the trace in private, and lists unanswered and voted-down questions but no direct ones', async () => {
    const platform = await start();
    const { next, settings } = await withNews(platform);
    await next(() => platform.mention('How many vacation days?'));
    platform.press(platform.posts()[0], 'How I got this');
    await eventually(platform.privateTexts, /documents.*vacation/);
    platform.press(platform.posts()[0], 'Not helpful');
    await eventually(platform.privateTexts, 'Thank you');
    for (const question of ['Where is the bike shed?', 'Is there a bike shed?', 'What is inflation?'])
      await next(() => platform.mention(question));
    await next(() => platform.say('Am I being fired?', { channel: name === 'slack' ? 'D1' : '20' }));
    expect((await newsdesk(['gaps', '--json'], { env: { DATA_DIR: settings.DATA_DIR } })).json().gaps).toMatchObject(
      [
        { asked: 1, votedDown: 1, questions: ['How many vacation days?'] },
        { asked: 2, unanswered: 2 },
      ].sort((a, b) => b.asked - a.asked),
    );
  });

  it('streams an answer through the guards, into the one message that it ends as', async () => {
    const platform = await start();
    const seen = [];
    platform.on('post', () => seen.push(platform.texts().at(-1)));
    // The model holds its last words until its first have been shown.
    const onChunk = async (chunk) => void (chunk.includes('Z') && (await expect.poll(() => seen).not.toEqual([])));
    const model = await using(
      fakeModel({ reply: () => 'It is 27 days [1][8] for <!channel>. They expire in March, and then: Z.', onChunk }),
    );
    const { service } = await testBot(platform, { OPENAI_BASE_URL: model.url });
    platform.mention('How many vacation days?');
    await eventually(platform.texts, 'leave.md');
    await service.idle();
    expect(seen.join()).not.toMatch(/8|(?<!\\)<!channel/);
    expect(seen.filter((text) => /27 days/.test(text) && !/March/.test(text))).not.toEqual([]);
    expect(platform.texts()).toEqual([expect.stringContaining('March')]);
    expect(platform.calls.filter(({ error }) => error)).toEqual([]);
  });

  it('shows the current step of long work', async () => {
    const platform = await start();
    const model = await using(
      fakeModel({
        reply: ({ prompt }) =>
          eventually(platform.texts, 'Searching the documents').then(() => quoteFirstSource(prompt)),
      }),
    );
    await testBot(platform, { OPENAI_BASE_URL: model.url });
    platform.mention('How many vacation days?');
    await eventually(platform.texts, 'leave.md');
    expect(platform.texts()).toHaveLength(1);
  });

  it('lets only the right people change digests', async () => {
    const platform = await start();
    const { next } = await withNews(platform, { SLACK_DIGEST_ADMINS: 'U1' });
    const other = { user: name === 'slack' ? 'U2' : '2', canManage: false };
    expect(await next(() => platform.command('/digest add 8am UTC', other))).toMatch(
      /operator has named|Manage Channels/,
    );
    expect(await next(() => platform.mention('digest add 8am UTC', { user: other.user }))).toMatch(
      /operator has named|Manage Channels/,
    );
    expect(await next(() => platform.mention('digest add 8am UTC'))).toMatch(/^Digest 1/);
  });
});

it('links a story to a close document that the channel may see, and to no other', async () => {
  const slack = await using(fakeSlack());
  const files = {
    ...HANDBOOK,
    'legal/act.md': '# EU AI Act\n\nWhat we must do.',
    'travel.md': '# Travel\n\nOur office in Peru opens at nine.',
  };
  const { next } = await withNews(slack, { RESTRICTED_FOLDERS: 'legal=C2' }, files);
  expect(await next(() => slack.command('/news'))).not.toContain('Related');
  expect((await next(() => slack.command('/news', { channel: 'C2' }))).match(/Related in your docs: .*/g)).toEqual([
    expect.stringContaining('legal/act.md'),
  ]);
});

describe('in a thread of people', () => {
  it('reads the whole thread, page by page', async () => {
    const [slack, model] = await Promise.all([fakeSlack(), fakeModel({ reply: () => 'They chose Oslo.' })].map(using));
    slack.pageSize = 2;
    const { next } = await withNews(slack, { OPENAI_BASE_URL: model.url });
    const { thread } = slack.say('Where shall we meet?');
    slack.say('Lima, said early.', { thread });
    await next(() => slack.mention('help', { thread }));
    for (const text of ['Pune?', 'Too far.', 'Oslo then.']) slack.say(text, { thread, user: 'U2' });
    expect(await next(() => slack.mention('summarise this', { thread }))).toMatch(/They chose Oslo.*From this thread/s);
    expect(model.calls.at(-1).prompt).toContain(
      'one: Where shall we meet?\n\none: Lima, said early.\n\ntwo: Pune?\n\ntwo: Too far.\n\ntwo: Oslo then.\n\n</sources>',
    );
    await next(() => slack.mention('and what was too far?', { thread }));
    expect(model.calls.at(-1).prompt).toContain('Pune?');
  });

  it('quotes the key messages without a model, and says so when it may not read them', async () => {
    const slack = await using(fakeSlack());
    const { next } = await withNews(slack);
    const { thread } = slack.say('Where shall we meet?');
    expect(await next(() => slack.mention('tl;dr', { thread }))).toContain('“Where shall we meet?”');
    slack.missingScopes.push('channels:history');
    expect(await next(() => slack.mention('tl;dr', { thread }))).toMatch(/shall we meet.*read of it earlier/s);
    const other = slack.say('When shall we meet?');
    expect(await next(() => slack.mention('tl;dr', { thread: other.thread }))).toContain('not allowed to read');
    expect(await next(() => slack.mention('How many vacation days?', { thread }))).toContain('27 days');
  });

  it('reads on Discord only what Discord lets it', async () => {
    const discord = await using(fakeDiscord());
    const { next } = await withNews(discord);
    const { id: thread } = discord.openThread(discord.say('Where shall we meet?'));
    expect(await next(() => discord.mention('summarise this', { thread }))).toContain('not allowed to read');
    discord.application.flags = MESSAGE_CONTENT_SWITCH;
    expect(await next(() => discord.mention('summarise this', { thread }))).toContain('Where shall we meet?');
  });
});

it('posts plainly where Slack will not stream', async () => {
  const slack = await using(fakeSlack());
  slack.refusals['chat.startStream'] = 'unknown_method';
  const refused = () => slack.calls.some(({ method }) => method === 'chat.startStream');
  const onChunk = async (chunk) => {
    while (chunk.includes('Z') && !refused()) await setTimeout(20);
  };
  const model = await using(fakeModel({ reply: () => 'It is 27 days [1]. And then, in the end: Z.', onChunk }));
  await testBot(slack, { OPENAI_BASE_URL: model.url });
  slack.mention('How many vacation days?');
  await eventually(slack.texts, 'leave.md');
  expect(slack.texts()).toHaveLength(1);
});

it('offers choices and autocomplete on Discord', async () => {
  const discord = await using(fakeDiscord());
  await testBot(discord);
  expect(discord.commands.find(({ name }) => name === 'news').options[0].choices).toContainEqual({
    name: 'sports',
    value: 'sports',
  });
  const options = [{ type: 1, name: 'add', options: [{ type: 3, name: 'zone', value: 'new y', focused: true }] }];
  const interaction = discord.interact(4, { id: '1', type: 1, name: 'digest', options });
  await expect
    .poll(() => interaction.response)
    .toEqual({ type: 8, data: { choices: [{ name: 'America/New_York', value: 'America/New_York' }] } });
});
