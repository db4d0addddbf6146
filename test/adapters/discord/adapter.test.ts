import { expect, it } from 'vitest';
import { commandText } from '../../../adapters/discord/commands.ts';
import { toDiscord } from '../../../adapters/discord/markup.ts';
import { escapeMarkdown } from '../../../src/text/text.ts';
import { BOT_ROLE } from '../../fakes/discord/api.ts';
import { fakeDiscord, MESSAGE_CONTENT_SWITCH } from '../../fakes/discord/server.ts';
import { using } from '../../support/kit.ts';
import { eventually, testBot } from '../../support/world.ts';
import { discordAdapter, harnesses, inbox, postOf } from '../harnesses.ts';

it.each([
  ['**bold** and _italic_', '**bold** and *italic*'],
  ['[a [b]](https://a.example/x_(y))', '[a (b)](<https://a.example/x_(y%29>)'],
  ['See https://a.example/a_b.', 'See <https://a.example/a_b>.'],
  ['````js\n```\n````', '```js\n`\u200b``\n```'],
  [escapeMarkdown('# ||spoiler|| [a](b) <#1>'), '\\# \\|\\|spoiler\\|\\| \\[a\\](b) \\<#1\\>'],
])('converts %j for Discord', (markdown, expected) => {
  expect(toDiscord(markdown)).toBe(expected);
});

it('registers its commands', async () => {
  const { fake } = await harnesses.discord();
  expect(fake.commands.map(({ name }) => name)).toEqual(expect.arrayContaining(['ask', 'news', 'digest']));
});

it('puts options in their declared order, however they were filled in', () => {
  const options = [
    { name: 'zone', value: 'UTC' },
    { name: 'time', value: '08:00' },
  ];
  expect(commandText({ name: 'digest', options: [{ name: 'add', options }] }, inbox().commands)).toBe(
    'digest add 08:00 UTC',
  );
});

it('defers a command before passing it on', async () => {
  const { fake, receive } = await harnesses.discord();
  await receive(() => fake.command('/news'));
  expect([...fake.interactions.values()]).toMatchObject([{ response: { type: 5 } }]);
});

it('opens a thread and types in it before it has an answer', async () => {
  const { fake, adapter, receive } = await harnesses.discord();
  const message = await receive(() => fake.mention('How do I claim expenses?'));
  const turn = adapter.begin(message);
  await eventually(() => fake.calls.map(({ path }) => path), `/channels/${message.id}/typing`);
  await turn.finish(postOf({ markdown: 'In Ledgerly' }));
  expect(fake.channels[message.id].name).toBe('How do I claim expenses?');
  expect(fake.texts(message.id)).toEqual(['In Ledgerly']);
});

it.each([[['threads']], [['send in threads']], [['threads', 'history']]])(
  'replies in place when denied %j',
  async (denied) => {
    const { fake, answer } = await harnesses.discord();
    fake.channels[10].denied = denied;
    await answer({ markdown: 'Here' });
    expect(fake.texts('10')).toEqual(['Here']);
  },
);

it('carries a conversation on through replies where it cannot open threads', async () => {
  const discord = await using(fakeDiscord());
  discord.channels[10].denied = ['threads'];
  const { service } = await testBot(discord);
  discord.mention('What is inflation?');
  await eventually(discord.texts, 'rise in prices');
  await service.idle();
  discord.say('Why?', { replyTo: discord.posts()[0].id });
  await expect.poll(() => discord.texts()[1]).toContain('demand outgrows supply');
});

it('posts in the channel when an interaction has expired', async () => {
  const { fake, answer } = await harnesses.discord();
  await answer({ markdown: 'Late' }, () =>
    fake.once('ack', (interaction) => Object.assign(interaction, { expired: true })).command('/news'),
  );
  expect(fake.texts('10')).toEqual(['Late']);
});

it('answers once when a mention is replayed and edited', async () => {
  const discord = await using(fakeDiscord());
  const { service } = await testBot(discord);
  const mention = discord.mention('How many vacation days?');
  discord.dispatch('MESSAGE_CREATE', mention);
  discord.dispatch('MESSAGE_UPDATE', { ...mention, edited_timestamp: new Date().toISOString() });
  discord.mention('help');
  await eventually(discord.texts, 'Mention me');
  await service.idle();
  expect(discord.texts(mention.thread)).toEqual([expect.stringContaining('27 days')]);
});

it('counts a mention of its own role, and explains when Discord hid the text', async () => {
  const { fake, answer, received } = await harnesses.discord();
  fake.say('<@&555> another role');
  fake.mention('from a bot', { author: { id: '7', bot: true, username: 'other' } });
  await answer({ markdown: 'Guide' }, () => fake.say(`<@&${BOT_ROLE}> Hello`));
  expect(received).toHaveLength(1);
  expect(fake.texts()[0]).toContain('Discord hid your text');
});

it('reads a mention of its role while Message Content is on, and stays connected when it is turned off', async () => {
  const discord = await using(fakeDiscord());
  discord.application.flags = MESSAGE_CONTENT_SWITCH;
  await testBot(discord);
  discord.say(`<@&${BOT_ROLE}> How many vacation days?`);
  await eventually(discord.texts, '27 days');

  discord.application.flags = 0;
  discord.closeConnections(4014);
  await expect.poll(() => discord.intents).toEqual([37377, 4609]);
  discord.mention('What is inflation?');
  await eventually(discord.texts, 'rise in prices');
});

it('refuses a digest in a forum at once, and says where one from a thread will appear', async () => {
  const discord = await using(fakeDiscord());
  discord.channels[12] = { id: '12', type: 15, guild_id: '100', name: 'ideas', available_tags: [] };
  await testBot(discord);
  const post = discord.openThread({ id: discord.nextId(), channel_id: '12' });
  discord.command('/digest add 09:00 UTC', { channel: post.id });
  expect(await eventually(() => discord.texts(post.id), /./)).toMatch(/^A forum takes no messages/);
  const thread = discord.openThread(discord.say('Hello'));
  discord.command('/digest add 09:00 UTC', { channel: thread.id });
  expect(await eventually(() => discord.texts(thread.id), /./)).toMatch(/^Digest 1.*in #general, not in this thread/s);
});

it('treats a direct conversation as one thread', async () => {
  const { fake, answer, received } = await harnesses.discord();
  await answer({ markdown: 'Hi' }, () => fake.say('Hello', { channel: '20' }));
  expect(received).toMatchObject([{ direct: true, thread: '20', text: 'Hello' }]);
  expect(fake.texts('20')).toEqual(['Hi']);
});

it('names the setting when Discord refuses the token', async () => {
  const adapter = discordAdapter(await using(fakeDiscord()), { token: 'wrong' });
  await expect(adapter.start(inbox())).rejects.toThrow('Discord refused DISCORD_TOKEN');
});
