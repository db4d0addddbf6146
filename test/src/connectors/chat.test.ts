import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { markErased } from '../../../src/connectors/chat/erasures.ts';
import { BOT, BOT_ROLE } from '../../fakes/discord/api.ts';
import { fakeDiscord, MESSAGE_CONTENT_SWITCH } from '../../fakes/discord/server.ts';
import { fakeSlack } from '../../fakes/slack/server.ts';
import { using } from '../../support/kit.ts';
import { newsdesk } from '../../support/process.ts';
import { withSource } from '../../support/sources.ts';

/** Each platform's fake behind one face. People write a minute in the past, until `time.lagMs` is changed. */
const PLATFORMS = {
  async slack(now) {
    const fake = await using(fakeSlack({ now }));
    const reply = (parent, text, more) => fake.say(text, { thread: parent.id, user: 'U2', ...more });
    return {
      fake,
      channel: 'C1',
      users: ['U1', 'U2'],
      reply,
      answer: (parent, text) => reply(parent, text, { user: 'UBOT', bot_id: 'BBOT' }),
      edit: ({ ts }, text) =>
        Object.assign(
          fake.messages.find((one) => one.ts === ts),
          { text },
        ),
      remove: fake.remove,
      linkOf: ({ ts }) => `https://test.slack.com/archives/C1/p${ts.replace('.', '')}`,
      history: /conversations\.history/,
      hide: () => delete fake.channels.C1,
    };
  },

  async discord(now) {
    const fake = await using(fakeDiscord({ now }));
    fake.application.flags = MESSAGE_CONTENT_SWITCH;
    const stored = ({ id }) => fake.messages.find((one) => one.id === id);
    function reply(parent, text, more) {
      if (!fake.channels[parent.id]) fake.openThread(parent, '');
      return fake.say(text, { thread: parent.id, user: '2', ...more });
    }
    return {
      fake,
      channel: '10',
      users: ['1', '2'],
      reply,
      answer: (parent, text) => reply(parent, text, { author: BOT }),
      edit: (message, content) => Object.assign(stored(message), { content }),
      remove: (message) => fake.messages.splice(fake.messages.indexOf(stored(message)), 1),
      linkOf: ({ id }) => `https://discord.com/channels/100/10/${id}`,
      history: /messages/,
      hide: () => Object.assign(fake.channels[10], { permission_overwrites: [{ id: BOT_ROLE, deny: '1024' }] }),
    };
  },
};

async function setUp(platform, { channel, env } = {}) {
  const time = { lagMs: 60_000 };
  const chat = await PLATFORMS[platform](() => Date.now() - time.lagMs);
  const entry = { name: 'support', type: 'chat', channel: `${platform}:${channel ?? chat.channel}` };
  const source = await withSource(entry, { env: { ...chat.fake.env, ...env } });
  const text = () => source.storage.db.prepare('SELECT * FROM passages').raw().all().flat().join('\n');
  const { DATA_DIR, CONFIG_FILE } = source.settings;
  const erase = (...args) => newsdesk(['erase', ...args], { env: { OFFLINE: '1', DATA_DIR, CONFIG_FILE } });
  return { ...chat, source, text, time, erase };
}

describe.each(['slack', 'discord'])('%s', (platform) => {
  it('indexes a thread with names, dates and its link, and follows edits and deletions', async () => {
    const { fake, source, text, reply, edit, remove, linkOf } = await setUp(platform);
    const question = fake.say('How do I reset the quokka printer?');
    const [first, second] = [reply(question, 'Hold the green button'), reply(question, 'Then pull the plug')];
    const single = fake.say('The wombat room is closed on Fridays');
    fake.say('Thanks everyone! :tada:');
    expect(await source.sync()).toMatchObject({ added: 2, skipped: [], error: undefined });
    const [found] = await source.find('quokka printer');
    expect(found).toMatchObject({ url: linkOf(question), title: '#general: How do I reset the quokka printer?' });
    expect(found.text).toMatch(/(two|user2) \(\d{4}-\d\d-\d\d\): Hold the green button/);
    expect(await source.sync()).toMatchObject({ added: 0, changed: 0, removed: 0 });

    edit(first, 'Hold the red button');
    edit(single, 'The wombat room is closed on Mondays');
    expect(await source.sync()).toMatchObject({ changed: 2 });
    expect(text()).not.toMatch(/green|Fridays/);
    for (const message of [second, question, single]) remove(message);
    await source.sync();
    expect(text()).toMatch(/red button/);
    expect(text()).not.toMatch(/plug|quokka|wombat/);
    remove(first);
    await source.sync();
    expect(source.locations()).toEqual([]);
  });

  it('leaves out the bot, and what only the bot was asked', async () => {
    const { fake, source, text, reply, answer, users } = await setUp(platform);
    const alone = fake.mention('Where is the quokka?');
    answer(alone, 'Invented answer');
    reply(alone, 'And the numbat?', { user: users[0] });
    answer(alone, 'Invented again');
    const helped = fake.mention('Where is the wombat?');
    answer(helped, 'Invented too');
    reply(helped, 'It lives in the basement');
    expect(await source.sync()).toMatchObject({ documents: 1 });
    expect(text()).toMatch(/wombat.*basement/s);
    expect(text()).not.toMatch(/Invented|quokka|numbat/);
  });

  it('keeps text as text, and masks secrets', async () => {
    const { fake, source } = await setUp(platform);
    fake.say(`Deploy with sk-${'A1'.repeat(12)}\n# Not a heading\n[label](x) a_b_c`);
    await source.sync();
    const [found] = await source.find('deploy');
    expect(found.text).toContain('Deploy with (key hidden)');
    expect(found.text).toMatch(/Not a heading\s+\\?\[label\\?\]\(x\)/);
    expect(JSON.stringify(found)).not.toContain('A1A1');
  });

  it.each(['private', 'hidden'])('restricts a channel that turns %s, though its listing fails', async (change) => {
    const { fake, source, channel, history, hide } = await setUp(platform);
    fake.say('The quokka budget is frozen');
    await source.sync();
    const seenIn = async (id) => (await source.find('quokka', { channel: [id] })).length;
    fake.fail('garbage');
    expect(await source.sync()).toMatchObject({ documents: 1, remedy: expect.stringContaining('_API_URL') });
    expect(await seenIn('elsewhere')).toBe(1);
    fake.recover();
    if (change === 'private') fake.makePrivate(channel, []);
    else hide();
    fake.fail(500, { path: history });
    expect((await source.sync()).error).toBeDefined();
    expect([await seenIn('elsewhere'), await seenIn(channel)]).toEqual([0, 1]);
  });

  it('reads many messages a page at a time, through a rate limit', async () => {
    const { fake, source } = await setUp(platform);
    for (let i = 0; i < 700; i++) fake.say(`Locker ${i} is taken`);
    fake.fail(429, { times: 2 });
    expect(await source.sync()).toMatchObject({ documents: 700, skipped: [] });
    expect(fake.requests.length).toBeLessThan(25);
  });

  it('erases a user, then the channel, at once and for good', async () => {
    const { fake, source, text, time, reply, users, channel, erase } = await setUp(platform);
    reply(fake.say('Who feeds the numbat?'), 'I have a quokka allergy');
    fake.say('My quokka is called Bob', { user: users[1] });
    fake.say('The wombat room is closed');
    await source.sync();
    const requests = fake.requests.length;
    expect((await erase('--user', users[1])).stdout).toContain('Removed 2 threads');
    expect(fake.requests).toHaveLength(requests);
    expect(text()).toMatch(/wombat/);
    const files = readdirSync(source.settings.DATA_DIR, { recursive: true, withFileTypes: true }).filter((one) =>
      one.isFile(),
    );
    expect(files.filter((one) => readFileSync(join(one.parentPath, one.name), 'latin1').includes('quokka'))).toEqual(
      [],
    );
    await source.sync();
    expect(text()).toMatch(/numbat/);
    expect(text()).not.toMatch(/quokka/);

    await erase('--channel', channel);
    expect(text()).toBe('');
    time.lagMs = -1000;
    fake.say('The bilby arrives today');
    expect(await source.sync()).toMatchObject({ documents: 1, skipped: [] });
    expect(text()).toMatch(/bilby/);
  });

  it('follows an erasure that another replica made, even while the platform is down', async () => {
    const { fake, source, text, reply, users } = await setUp(platform);
    reply(fake.say('Who feeds the numbat?'), 'I have a quokka allergy');
    fake.say('The wombat room is closed');
    await source.sync();
    await markErased(source.storage.store, 'user', users[1], Date.now());
    fake.fail('garbage');
    await source.sync();
    expect(text()).toMatch(/wombat/);
    expect(text()).not.toMatch(/quokka/);
  });

  it.each([
    [{ env: { [platform === 'slack' ? 'SLACK_BOT_TOKEN' : 'DISCORD_TOKEN']: 'xoxb-wrong' } }, /refused .*TOKEN/],
    [{ channel: platform === 'slack' ? 'C404' : '404' }, /does not (exist|know)/],
  ])('explains %j', async (options, error) => {
    const { source } = await setUp(platform, options);
    for (const result of [await source.test(), await source.sync()]) expect(result.error).toMatch(error);
  });
});

it('rereads 40 unchanged threads a sync, and so finds every edited reply in turn', async () => {
  const { fake, source, text, reply, edit } = await setUp('slack');
  const replies = Array.from({ length: 100 }, (_, i) => reply(fake.say(`Question ${i}`), 'Old answer'));
  await source.sync();
  for (const one of replies) edit(one, 'New answer');
  const changed = [];
  for (let i = 0; i < 3; i++) changed.push((await source.sync()).changed);
  expect(changed).toEqual([40, 30, 30]);
  expect(text()).not.toMatch(/Old/);
});

it('reads a Discord forum with its archived posts, and no private thread', async () => {
  const { fake, source, text } = await setUp('discord', { channel: '15' });
  fake.channels[15] = { id: '15', type: 15, guild_id: '100', name: 'help' };
  for (let i = 0; i < 7; i++) {
    const post = fake.openThread({ id: fake.nextId(), channel_id: '15' }, `Post ${i}`, { isPrivate: i === 0 });
    fake.say(i === 0 ? 'Salaries are rising' : `Locker ${i}0 is broken`, { thread: post.id, id: post.id });
    if (i > 1)
      Object.assign(post.thread_metadata, { archived: true, archive_timestamp: new Date(i * 1000).toISOString() });
  }
  expect(await source.sync()).toMatchObject({ documents: 6, error: undefined });
  expect(text()).not.toMatch(/Salaries/);
  expect((await source.find('locker 30'))[0].title).toBe('#help: Post 3');
});

it('keeps the index and gives the remedy when Discord blanks or hides the history', async () => {
  const { fake, source } = await setUp('discord');
  fake.say('The wombat room is closed');
  await source.sync();
  fake.channels[10].denied = ['history'];
  expect(await source.sync()).toMatchObject({ documents: 1, remedy: expect.stringContaining('Read Message History') });
  fake.application.flags = 0;
  expect(await source.sync()).toMatchObject({ documents: 1, remedy: expect.stringContaining('Message Content') });
});
