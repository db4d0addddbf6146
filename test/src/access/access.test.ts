import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { createLimits } from '../../../src/chat/limits.ts';
import { createLog } from '../../../src/infra/log.ts';
import { BOT_ROLE } from '../../fakes/discord/api.ts';
import { fakeDiscord } from '../../fakes/discord/server.ts';
import { model2vecFiles } from '../../fakes/model2vec.ts';
import { fakeModel } from '../../fakes/openai.ts';
import { fakeSlack } from '../../fakes/slack/server.ts';
import { fakeClock, tempDir, tempStore, using } from '../../support/kit.ts';
import { connected, launch, newsdesk } from '../../support/process.ts';
import { environment, eventually, testApp, testBot } from '../../support/world.ts';

const QUESTION = 'How many vacation days?';

const answerTo = (platform, options, text = QUESTION) => {
  const { thread } = platform.mention(text, options);
  return eventually(() => platform.texts(thread), /./);
};

describe('on Discord', () => {
  it('pins the servers that it first has, and refuses later ones and their members, also after a restart', async () => {
    const [discord, DATA_DIR] = [await using(fakeDiscord()), tempDir()];
    discord.channels[21] = { id: '21', type: 1, recipients: [] };
    await (await testBot(discord, { DATA_DIR })).service.stop();
    discord.join('200', '30');
    const { service } = await testBot(discord, { DATA_DIR });
    discord.mention(QUESTION, { channel: '30', user: '3' });
    discord.say(QUESTION, { channel: '21', user: '3' });
    discord.command(`/ask ${QUESTION}`, { channel: '30', user: '3' });
    await eventually(discord.texts, 'another team');
    discord.fail(500, { path: /members\/1/, times: 2 });
    expect(await answerTo(discord, { channel: '20' })).toContain('27 days');
    await service.idle();
    expect(discord.texts()).toHaveLength(2);
  });

  it('pins the first server that it joins, when it starts in none', async () => {
    const discord = await using(fakeDiscord());
    discord.guilds = {};
    await testBot(discord);
    discord.join('200', '30');
    discord.join('300', '40');
    discord.mention(QUESTION, { channel: '40' });
    expect(await answerTo(discord, { channel: '30' })).toContain('27 days');
    expect(discord.texts()).toHaveLength(1);
  });

  it('offers no command in a group chat, and shows nothing there if one is run all the same', async () => {
    const discord = await using(fakeDiscord());
    discord.channels[22] = { id: '22', type: 3 };
    await testBot(discord);
    for (const command of discord.commands) expect(command).toMatchObject({ contexts: [0, 1], integration_types: [0] });
    discord.command(`/ask ${QUESTION}`, { channel: '22' });
    await eventually(discord.privateTexts, 'Others can read this chat');
    expect(discord.texts()).toEqual([]);
  });

  it('knows a denied channel that is hidden from it by the name in the command, and refuses in its threads', async () => {
    const discord = await using(fakeDiscord());
    const permission_overwrites = [{ id: BOT_ROLE, type: 0, allow: '0', deny: '1024' }];
    discord.channels[12] = { id: '12', type: 0, guild_id: '100', name: 'board', permission_overwrites };
    discord.channels[13] = { id: '13', type: 0, guild_id: '100', name: 'sales', permission_overwrites };
    discord.channels[14] = { id: '14', type: 11, guild_id: '100', name: 'plans', parent_id: '12' };
    await testBot(discord, { DENIED_CHANNELS: 'BOARD' });
    for (const [channel, expected] of [
      ['12', 'not turned me on'],
      ['13', '27 days'],
      ['14', 'could not look'],
    ]) {
      discord.command(`/ask ${QUESTION}`, { channel });
      expect(await eventually(() => discord.texts(channel), /./)).toContain(expected);
    }
  });

  it('does not give away the name of a channel that the asker or the server at large cannot view', async () => {
    const discord = await using(fakeDiscord());
    const permission_overwrites = [{ id: '2', type: 1, allow: '0', deny: '1024' }];
    discord.channels[12] = { id: '12', type: 0, guild_id: '100', name: 'reorg-plan', permission_overwrites };
    discord.channels[13] = {
      ...discord.channels[12],
      id: '13',
      permission_overwrites: [
        { id: '100', type: 0, allow: '0', deny: '1024' },
        { id: '2', type: 1, allow: '1024', deny: '0' },
      ],
    };
    await testBot(discord);
    const { thread } = discord.mention('Is it <#12>, <#13> or <#11>?', { user: '2' });
    await expect.poll(() => discord.channels[thread]?.name).toBe('Is it #channel, #channel or #people-ops?');
  });

  it('serves only DISCORD_GUILD_IDS when that is set', async () => {
    const discord = await using(fakeDiscord());
    await testBot(discord, { DISCORD_GUILD_IDS: '200' });
    discord.command('/news');
    await eventually(discord.texts, 'another team');
  });
});

describe('on Slack', () => {
  async function setUp(env) {
    const slack = await using(fakeSlack());
    slack.channels.CSHARED = { name: 'partners', is_member: true, is_ext_shared: true };
    slack.users.UOTHER = { team_id: 'TOTHER', is_stranger: true };
    slack.users.UGUEST = { team_id: 'T1', is_restricted: true, is_ultra_restricted: true };
    await testBot(slack, env);
    return slack;
  }

  it('gives other organisations and shared channels no document answers', async () => {
    const slack = await setUp();
    for (const where of [{ channel: 'CSHARED' }, { channel: 'D1', user_team: 'TOTHER' }]) {
      expect(await answerTo(slack, where)).toContain('not available to other organisations');
    }
    slack.command(`/ask ${QUESTION}`, { channel: 'CSHARED' });
    await expect.poll(() => slack.texts()).toHaveLength(3);
    expect(slack.texts().join()).not.toContain('27');
  });

  it('looks up the sender of a file, and withholds the documents unless they turn out to be a member', async () => {
    const slack = await setUp();
    const withFile = { channel: 'D1', subtype: 'file_share', files: [{ id: 'F1' }] };
    expect(await answerTo(slack, { ...withFile, user: 'U1' })).toContain('27 days');
    expect(await answerTo(slack, { ...withFile, user: 'UOTHER' })).toContain('not available to other organisations');
    expect(
      await answerTo(slack, { ...withFile, channel: 'CSHARED', user: 'UOTHER' }, 'digest add 09:00 UTC'),
    ).toContain('may not change digests');
    slack.fail(500, { path: /users\.info/ });
    expect(await answerTo(slack, { ...withFile, user: 'U2' })).toMatch(/not available.*could not look you up/s);
  });

  it('notices at once that the channel of a command has been shared', async () => {
    const slack = await setUp();
    await answerTo(slack);
    slack.channels.C1.is_ext_shared = true;
    slack.command(`/ask ${QUESTION}`);
    await expect.poll(() => slack.texts()[1]).toContain('not available');
  });

  it('counts guests as members, unless SLACK_ALLOW_GUESTS is 0', async () => {
    const guest = { channel: 'D1', user: 'UGUEST' };
    expect(await answerTo(await setUp(), guest)).toContain('27 days');
    const slack = await setUp({ SLACK_ALLOW_GUESTS: '0' });
    expect(await answerTo(slack, guest)).toContain('or guests');
    expect(await answerTo(slack, { user: 'UGUEST' }, 'digest add 09:00 UTC')).toContain('may not change digests');
    expect(await answerTo(slack, { channel: 'D1' })).toContain('27 days');
    slack.command(`/ask ${QUESTION}`, { user: 'UGUEST' });
    await expect.poll(() => slack.texts()[3]).toContain('or guests');
  });

  it('answers them when the operator allows it', async () => {
    expect(await answerTo(await setUp({ SLACK_ALLOW_EXTERNAL: '1' }), { channel: 'CSHARED' })).toContain('27 days');
  });

  it.each(['CUNKNOWN', 'DOTHERS'])(
    'answers a command in private where it cannot tell who reads %s',
    async (channel) => {
      const slack = await setUp();
      slack.command(`/ask ${QUESTION}`, { channel });
      await eventually(slack.privateTexts, '27 days');
      expect(slack.texts()).toEqual([]);
    },
  );

  it.each([{ ALLOWED_CHANNELS: 'C1' }, { DENIED_CHANNELS: '#people-ops' }])(
    'keeps to its channels with %j',
    async (env) => {
      const slack = await setUp(env);
      const answers = await Promise.all(['C1', 'C2', 'D1'].map((channel) => answerTo(slack, { channel })));
      expect(answers).toEqual(['27 days', 'not turned me on', '27 days'].map((text) => expect.stringContaining(text)));
    },
  );
});

describe('limits', () => {
  it('turn down a flood from one person, an overlong message and a full queue, each politely', async () => {
    const clock = fakeClock();
    const limits = createLimits(2, tempStore());
    const ask = (user, text = 'Hi', waiting = 1) => limits({ platform: 'slack', user, text }, waiting, clock.now());
    expect([await ask('U1'), await ask('U1'), await ask('U2'), await ask('U1')]).toEqual([
      undefined,
      undefined,
      undefined,
      expect.stringContaining('give me a moment'),
    ]);
    clock.advance(60_000);
    expect(await ask('U1')).toBeUndefined();
    expect(await ask('U3', 'Hi', 5001)).toContain('too much waiting');
  });

  it('are answered in the thread', async () => {
    const slack = await using(fakeSlack());
    await testBot(slack);
    expect(await answerTo(slack, {}, 'word '.repeat(3000))).toContain('under 12,000 characters');
  });

  it('fall back to quoting past the daily token budget, until the next day', async () => {
    const [model, clock] = [await using(fakeModel()), fakeClock()];
    const { ask } = await testApp({ OPENAI_BASE_URL: model.url, DAILY_TOKEN_BUDGET: '10' }, { clock });
    await ask(QUESTION);
    expect((await ask(QUESTION)).text).toMatch(/today's budget for the model is used up.*27 days/s);
    clock.advance(86_400_000);
    expect((await ask(QUESTION)).text).toMatch(/^Everyone/);
  });
});

it('masks secrets that an error from outside brings into the log', () => {
  const lines = [];
  createLog('info', { write: (line) => lines.push(line) }, ['hunter2hunter2']).warn(
    `Refused hunter2hunter2 and sk-${'a1'.repeat(15)}`,
  );
  expect(JSON.parse(lines[0]).msg).toBe('Refused (key hidden) and (key hidden)');
});

it('logs no token or text, keeps its files to their owner, and erases a user and a channel from the disk', async () => {
  const slack = await using(fakeSlack());
  const env = environment({
    ...slack.env,
    LOG_LEVEL: 'debug',
    EMBEDDING_MODEL: tempDir(model2vecFiles([['vacation'], ['salary']])),
  });
  const run = await connected(launch([], { env }), 'slack');
  await answerTo(slack, { user: 'U1' }, 'Where is the quokka?');
  await answerTo(slack, { user: 'U2', channel: 'C2' }, 'Where is the wombat?');
  await answerTo(slack, { user: 'U2' }, 'Where is the numbat?');
  const files = () =>
    readdirSync(env.DATA_DIR, { recursive: true, withFileTypes: true }).flatMap((one) =>
      one.isFile() ? join(one.parentPath, one.name) : [],
    );
  // The graph is saved under a passing name, which may be gone by the time it is looked at.
  expect(files().filter((file) => statSync(file, { throwIfNoEntry: false })?.mode & 0o077)).toEqual([]);
  await run.kill();
  expect(run.stderr).not.toMatch(/quokka|xoxb|xapp/);
  expect(run.stderr).toMatch(/"id":"[\w-]{8}".*Answered a message/);

  const animals = () =>
    [...new Set(files().flatMap((file) => readFileSync(file, 'latin1').match(/quokka|wombat|numbat/g) ?? []))].sort();
  await newsdesk(['erase', '--user', 'U1'], { env });
  expect(animals()).toEqual(['numbat', 'wombat']);
  await newsdesk(['erase', '--channel', 'C2'], { env });
  expect(animals()).toEqual(['numbat']);
});
