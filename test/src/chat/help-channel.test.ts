import { describe, expect, it } from 'vitest';
import { findQuestion } from '../../../src/chat/help-channel.ts';
import { fakeDiscord } from '../../fakes/discord/server.ts';
import { startChat } from '../../support/chat.ts';
import { tempDir, using } from '../../support/kit.ts';
import { newsdesk } from '../../support/process.ts';
import { configFile } from '../../support/sources.ts';
import { environment } from '../../support/world.ts';

const HOTEL = 'What is the hotel limit a night?';
const EVEREST = 'How tall is Mount Everest?';

it.each([
  ['Hi all, quick question: how do I book a train?', 'how do I book a train?'],
  ['does anyone know the hotel limit', 'the hotel limit'],
  ['My disk is full. How do I rotate the logs', 'My disk is full. How do I rotate the logs'],
  ['The hotel limit is too low.', undefined],
  ['Kim, can you check the hotel limit?', undefined],
  ['Hey Kim what is the hotel limit?', undefined],
  ['Anyone up for lunch?', undefined],
  ['see https://example.com/?hotel=limit', undefined],
  ['really??', undefined],
])('finds the question in "%s"', (text, question) => expect(findQuestion({ text })).toBe(question));

describe.each([
  ['slack', 'C1', 'C2'],
  ['discord', '10', '17'],
])('on %s', (name, channel, other) => {
  async function start(rules, { env, sources, ...more } = {}) {
    const CONFIG_FILE = configFile({ sources, channels: { [channel]: rules } });
    const chat = await startChat(name, { env: { CONFIG_FILE, ...env }, ...more });
    if (name === 'discord') chat.platform.makePrivate(other, []);
    return { ...chat, CONFIG_FILE };
  }

  it('a help channel answers what the documents answer, and leaves no sign of anything else', async () => {
    const { platform, next, queries, colleague, feedback, settings, CONFIG_FILE } = await start({
      answer: 'questions',
    });
    const writes = () =>
      platform.requests.filter(({ method, path }) =>
        name === 'slack' ? /chat\.|reactions\./.test(path) : method !== 'GET',
      );
    const before = writes().length;
    for (const text of [EVEREST, 'The hotel limit is too low.', 'Thanks!', `<@${colleague}> ${HOTEL}`])
      platform.say(text);
    platform.say(HOTEL, { channel: other });
    platform.say(HOTEL, name === 'slack' ? { bot_id: 'B9' } : { author: { id: '9', bot: true } });
    await expect.poll(feedback.listUnhelpful).toMatchObject([{ question: EVEREST }]);
    expect(writes()).toHaveLength(before);

    let asked;
    expect(await next(() => (asked = platform.say(HOTEL)))).toContain('185 euros');
    expect(platform.texts(asked.id)).toHaveLength(1);
    expect([platform.posts().length, queries()]).toEqual([1, []]);
    await feedback.vote({ platform: name, channel, id: asked.id }, 'U9', false);
    const { helpChannels } = (
      await newsdesk(['gaps', '--json'], { env: { DATA_DIR: settings.DATA_DIR, CONFIG_FILE } })
    ).json();
    expect(helpChannels).toEqual([{ channel, asked: 2, answered: 1, votedDown: 1 }]);
    expect(await next(() => platform.say('How are trains booked?', { thread: asked.id }))).toContain('second class');
  });

  it('with a model, it volunteers only a cited answer, and offers the model no tool', async () => {
    const reply = ({ prompt }) =>
      /Question: .*night/.test(prompt) ? 'It is 185 euros a night [1].' : 'Probably about 40 euros.';
    const { platform, next, model, feedback } = await start({ answer: 'questions' }, { reply });
    platform.say('What is the hotel breakfast limit?');
    await expect.poll(feedback.listUnhelpful).toHaveLength(1);
    expect(await next(() => platform.say(HOTEL))).toContain('185 euros');
    expect([platform.posts().length, model.calls.flatMap(({ body }) => body.tools ?? [])]).toEqual([1, []]);
  });

  it('a channel has its own instructions, sources and web', async () => {
    const folder = (text) => tempDir({ 'a.md': text });
    const sources = [
      { name: 'it', type: 'folder', path: folder('The hotel wifi limit is 5 devices.') },
      { name: 'hr', type: 'folder', path: folder('The hotel limit for executives is 900 euros.'), channels: ['C99'] },
    ];
    const rules = { instructions: 'Answer as the IT help desk.', sources: ['it', 'hr'], web: 'off' };
    const { ask, lastPrompt, queries } = await start(rules, { sources, reply: () => 'NOT_FOUND' });
    await ask(HOTEL);
    expect(lastPrompt()).toMatch(/IT help desk.*5 devices/s);
    expect(lastPrompt()).not.toMatch(/185|900/);
    await ask('news about volcanoes');
    expect(queries()).toEqual([]);
    await ask(HOTEL, { channel: other });
    expect(queries()).toHaveLength(1);
    expect(lastPrompt()).toContain('185');
    expect(lastPrompt()).not.toContain('IT help desk');
  });
});

it('a help channel may be named, and stays silent where outsiders read', async () => {
  const CONFIG_FILE = configFile({ channels: { '#it-help': { answer: 'questions' }, C9: { answer: 'questions' } } });
  const { platform, next } = await startChat('slack', { env: { CONFIG_FILE } });
  platform.channels.C8 = { id: 'C8', name: 'it-help', is_member: true };
  platform.channels.C9 = { id: 'C9', name: 'partners', is_member: true, is_ext_shared: true };
  for (const channel of ['C1', 'C9']) platform.say(HOTEL, { channel });
  await next(() => platform.say(HOTEL, { channel: 'C8' }));
  expect(platform.posts().map(({ channel }) => channel)).toEqual(['C8']);
});

it('a new forum post on Discord counts as a question, with its title', async () => {
  const { platform, next } = await startChat('discord', {
    env: { CONFIG_FILE: configFile({ channels: { 15: { answer: 'questions' } } }) },
  });
  platform.addForum('15');
  let post;
  expect(await next(() => (post = platform.postInForum('15', 'Hotel limit a night', 'Thanks')))).toContain('185 euros');
  expect(platform.texts(post.id)).toHaveLength(1);
});

it('doctor says that a help channel on Discord needs Message Content', async () => {
  const discord = await using(fakeDiscord());
  const env = environment({ ...discord.env, CONFIG_FILE: configFile({ channels: { 10: { answer: 'questions' } } }) });
  expect((await newsdesk(['doctor'], { env })).stdout).toMatch(/✗ Channels +A help channel needs the Message Content/);
});
