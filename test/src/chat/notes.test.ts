import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parseCommand } from '../../../src/chat/commands.ts';
import { startChat } from '../../support/chat.ts';
import { tempDir } from '../../support/kit.ts';
import { newsdesk } from '../../support/process.ts';
import { environment } from '../../support/world.ts';

const FACT = 'The boiler room door code is 4471.';
const QUESTION = 'What is the boiler room door code?';

it.each([
  ['remember: a b', { name: 'remember', text: 'a b' }],
  ['Please remember that the VPN is down on Fridays', { name: 'remember', text: 'the VPN is down on Fridays' }],
  ['/newsdesk remember this: a b', { name: 'remember', text: 'a b' }],
  ['remember the wifi is Acme5', { name: 'remember', text: 'the wifi is Acme5' }],
  ['remember this - a b', { name: 'remember', text: 'a b' }],
  ['remember this!', { name: 'remember' }],
  ['can you remember this thread?', { name: 'remember' }],
  ['notes', { name: 'notes' }],
  ['/forget note #3', { name: 'forget note', number: 3 }],
  ['/forget note 3 and 4', { name: 'forget note' }],
  ['forget', { name: 'forget' }],
  ['remember when the office moved?', { name: 'ask', text: 'remember when the office moved?' }],
  ['notes from the offsite', { name: 'ask', text: 'notes from the offsite' }],
])('reads "%s"', (text, command) => expect(parseCommand(text)).toEqual(command));

describe.each([
  ['slack', { secret: 'C7', other: 'C8', link: 'slack.com/archives' }],
  ['discord', { secret: '17', other: '18', link: 'discord.com/channels' }],
])('a note on %s', (name, { secret, other, link }) => {
  it('is cited with its author, date and link, listed, and removed', async () => {
    const { ask, platform, colleague } = await startChat(name);
    platform.makePrivate(other, [colleague]);
    expect(await ask(`remember: ${FACT}`)).toContain('Kept as note 1. I will cite it anywhere');
    const answer = (await ask(QUESTION, { channel: other })).replaceAll('\\', '');
    expect(answer).toMatch(/4471.*Note 1 by .+, 20\d\d-\d\d-\d\d/s);
    expect(answer).toContain(link);
    expect(await ask('notes')).toContain('door code');
    expect(await ask('forget note 2')).toContain('no note 2');
    expect(await ask('forget note 1')).toContain('removed');
    expect(await ask(QUESTION)).not.toContain('4471');
    expect(await ask(`remember: ${FACT}`)).toContain('note 2');
  });

  it("keeps a colleague's reply to a question that the documents left open, and not the bot's own words", async () => {
    const { ask, platform, colleague, knowledge, open } = await startChat(name);
    const thread = open('Where do we keep the spare projector?');
    await ask('What is the hotel limit?', { thread });
    platform.say('The spare projector is kept in cupboard 9 on the second floor.', { thread, user: colleague });
    expect(await ask('remember this', { thread })).toContain('Kept as note 1');
    expect(await ask('Where is the spare projector?')).toMatch(/cupboard 9.*Note 1/s);
    expect(JSON.stringify(await knowledge.read('notes/1', { maxChars: 9999 }))).not.toContain('185');
    expect(await ask('remember this')).toContain('Nobody has said anything');
  });

  it('stays in the private channel or the direct message where it was said', async () => {
    const { ask, platform, colleague, direct } = await startChat(name);
    platform.makePrivate(secret, [colleague]);
    expect(await ask(`remember: ${FACT}`, { channel: secret })).toContain('for this channel only');
    await ask('remember: My locker number is 9932.', { channel: direct });
    expect(await ask(QUESTION, { channel: secret })).toContain('4471');
    expect(await ask('What is my locker number?', { channel: direct })).toContain('9932');
    for (const text of [QUESTION, 'What is my locker number?', 'notes', 'forget note 1'])
      expect(await ask(text)).not.toMatch(/4471|9932|removed/);
  });

  it('is used in a direct message of a member of its channel, with ACCESS_BY_MEMBERSHIP', async () => {
    const { ask, platform, colleague, direct } = await startChat(name, { env: { ACCESS_BY_MEMBERSHIP: '1' } });
    if (name === 'discord') platform.guilds[100].owner = '99';
    const asker = name === 'slack' ? 'U1' : '1';
    platform.makePrivate(secret, [asker]);
    platform.makePrivate(other, [colleague]);
    await ask(`remember: ${FACT}`, { channel: secret });
    await ask('remember: The safe combination is 8820.', { channel: other, user: colleague });
    expect(await ask(QUESTION, { channel: direct })).toContain('4471');
    expect(await ask('What is the safe combination?', { channel: direct })).not.toContain('8820');
    expect(await ask(QUESTION)).not.toContain('4471');
  });
});

it("is refused in a Discord private thread, whose readers are not its channel's", async () => {
  const { ask, platform } = await startChat('discord');
  const { id } = platform.openThread({ id: platform.nextId(), channel_id: '10' }, 'secret', { isPrivate: true });
  expect(await ask(`remember: ${FACT}`, { thread: id })).toContain('private thread');
});

it("cannot be removed from a direct message by somebody who may not change its channel's digests", async () => {
  const { ask, colleague, direct } = await startChat('slack', { env: { SLACK_DIGEST_ADMINS: 'U9' } });
  await ask(`remember: ${FACT}`, { user: colleague });
  for (const place of [{}, { channel: direct }]) expect(await ask('forget note 1', place)).toContain('Only its author');
  expect(await ask('forget note 1', { channel: direct, user: colleague })).toContain('is removed');
});

it('cannot be added or listed where outsiders read', async () => {
  const { ask, platform } = await startChat('slack');
  platform.channels.C9 = { id: 'C9', name: 'partners', is_member: true, is_ext_shared: true };
  for (const text of [`remember: ${FACT}`, 'notes'])
    expect(await ask(text, { channel: 'C9' })).toContain('members of the team');
});

it('is in a backup, and erase takes it out of the index', async () => {
  const env = environment();
  const file = join(tempDir(), 'backup.db');
  await newsdesk(['chat'], { env, input: `remember: ${FACT}\n` });
  await newsdesk(['backup', file], { env });
  const restored = { ...env, DATA_DIR: tempDir() };
  await newsdesk(['restore', file], { env: restored });
  expect((await newsdesk(['ask', QUESTION], { env: restored })).stdout).toMatch(/4471.*Note 1/s);
  await newsdesk(['erase', '--user', 'operator'], { env });
  expect((await newsdesk(['sources', '--json'], { env })).json()).toEqual({ sources: [] });
  expect((await newsdesk(['ask', QUESTION], { env })).stdout).not.toContain('4471');
});
