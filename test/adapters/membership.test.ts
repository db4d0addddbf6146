import { describe, expect, it, onTestFinished } from 'vitest';
import { MINUTE } from '../../src/infra/clock.ts';
import { fakeDiscord } from '../fakes/discord/server.ts';
import { fakeSlack } from '../fakes/slack/server.ts';
import { hastyClock, using } from '../support/kit.ts';
import { discordAdapter, harnesses, inbox, slackAdapter } from './harnesses.ts';

describe.each([
  { platform: 'slack', start: fakeSlack, create: slackAdapter, user: 'U2', open: 'C1', ids: ['C7', 'C8'] },
  { platform: 'discord', start: fakeDiscord, create: discordAdapter, user: '2', open: '10', ids: ['17', '18'] },
])('$platform', ({ platform, start, create, user, open, ids: [hr, board] }) => {
  it('finds memberships by id and name, at most five minutes old, and none on an error', async () => {
    const fake = await using(start());
    let now = Date.now();
    const adapter = create(fake, { clock: { ...hastyClock, now: () => now } });
    onTestFinished(() => adapter.stop());
    await adapter.start(inbox());
    fake.makePrivate(hr, [user], 'hr');
    fake.makePrivate(board, [], 'board');
    fake.makePrivate(`${hr}0`, [user], board.toLowerCase());
    const ask = () => adapter.membershipsOf(user, [hr, '#HR', board, 'board', 'nowhere']);

    fake.fail('garbage');
    expect(await ask()).toEqual([]);
    fake.recover();
    expect(await ask()).toEqual([hr, '#HR']);
    fake.makePrivate(hr, []);
    expect(await ask()).toEqual([hr, '#HR']);
    now += 5 * MINUTE;
    expect(await ask()).toEqual([]);
  });

  it('tells private channels from public and unknown ones, and links to a message', async () => {
    const { fake, adapter, receive, place } = await harnesses[platform]();
    fake.makePrivate(hr, [user]);
    const message = await receive(() => fake.mention('Hello', { channel: hr }));
    expect((await adapter.describe(message)).isPrivate).toBe(true);
    expect((await adapter.describe({ ...place, channel: open })).isPrivate).toBe(false);
    expect((await adapter.describe({ ...place, channel: board })).isPrivate).toBeUndefined();
    expect(await adapter.linkTo(message)).toMatch(new RegExp(`^https://.+/${hr}/p?${message.id.replace('.', '')}$`));
  });
});

it('takes a private Discord thread of a public channel as private', async () => {
  const { fake, adapter, receive } = await harnesses.discord();
  const thread = fake.openThread({ id: fake.nextId(), channel_id: '10' }, 'pay', { isPrivate: true }).id;
  const message = await receive(() => fake.mention('Hello', { thread }));
  expect((await adapter.describe(message)).isPrivate).toBe(true);
  expect(await adapter.linkTo(message)).toBe(`https://discord.com/channels/100/${thread}/${message.id}`);
});
