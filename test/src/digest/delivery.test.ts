import { describe, expect, it, onTestFinished } from 'vitest';
import { createAccessLookup } from '../../../src/chat/look-up-access.ts';
import { createPresenter } from '../../../src/chat/present.ts';
import { applyConfiguredDigests, parseConfiguredDigests } from '../../../src/digest/configured.ts';
import { createDigests } from '../../../src/digest/digests.ts';
import { DAY, HOUR, MINUTE } from '../../../src/infra/clock.ts';
import { harnesses } from '../../adapters/harnesses.ts';
import { recordingLog } from '../../support/kit.ts';
import { desk, patientClock } from '../news/desk.ts';

const FEEDS = {
  world: [
    ['apnews.com/dam', 'Giant dam opens in Peru'],
    ['apnews.com/act', 'EU AI Act takes effect'],
  ],
  technology: [
    ['apnews.com/act', 'EU AI Act takes effect'],
    ['wired.com/chips', 'Chip makers merge'],
  ],
};

/** It is Monday, 06:00 UTC. */
async function setUp(platform, feeds = FEEDS, deniedChannels = []) {
  const clock = patientClock();
  const { adapter, fake, place } = await harnesses[platform]({ now: clock.now });
  onTestFinished(() => fake.recover());
  const app = await desk(feeds, {}, clock);
  const { log, lines } = recordingLog();
  /** Each call is a new process, which knows only what the store holds. */
  const digests = () =>
    createDigests({
      ...app,
      log,
      lookUpAccess: createAccessLookup({ allowedChannels: [], deniedChannels }),
      present: createPresenter(app.knowledge, app.store),
      graceMs: 3 * HOUR,
    });
  let ids = 0;
  const command = async (text, more) =>
    (await digests().command(text, { ...place, id: String(++ids), user: 'U1', ...more }, adapter)).markdown;
  const tick = (through = adapter) => digests().deliver([through]);
  const at = (time, through) => tick(through, clock.set(time));
  return { ...app, adapter, fake, place, lines, digests, command, tick, at };
}

describe.each(['slack', 'discord'])('a digest on %s', (platform) => {
  const POSTING = /postMessage|messages$/;

  it('is posted once at its local time', async () => {
    const { command, at, fake } = await setUp(platform);
    expect(await command('add 8am berlin weekdays world')).toContain('Next: Mon 2 Mar, 08:00.');
    await at('2026-03-02T06:59:59Z');
    expect(fake.texts()).toEqual([]);
    for (const time of ['07:00', '07:01']) await at(`2026-03-02T${time}Z`);
    expect(fake.texts()).toEqual([
      expect.stringMatching(/News digest, Monday 2 March 2026.*World.*Giant dam.*Reliable/s),
    ]);
    expect(await command('list')).toContain('Next: Tue 3 Mar, 08:00. Last: Mon 2 Mar, 08:00.');
  });

  it.each([0, 1])('is completed, not repeated, after a crash with %i parts missing', async (missing) => {
    const long = Array.from({ length: 30 }, (_, i) => [
      `outlet${i}.example/${'x'.repeat(150)}`,
      `Headline${i}`,
      { summary: `summary${i} `.repeat(30) },
    ]);
    const { command, at, fake, adapter } = await setUp(platform, {
      world: long.slice(0, 10),
      sports: long.slice(10, 20),
      health: long.slice(20),
    });
    await command('add 7am utc world sports health size 10');
    const crashing = {
      ...adapter,
      post: (...given) => adapter.post(...given).then(() => Promise.reject(new Error('killed'))),
    };
    await at('2026-03-02T07:00Z', crashing);
    const whole = fake.texts();
    fake.messages.length -= missing;
    // Long after Discord has forgotten the nonce.
    await at('2026-03-02T08:00Z');
    expect(whole.length).toBeGreaterThan(1);
    expect(fake.texts()).toEqual(whole);
    expect(await command('list')).toContain('Last: Mon 2 Mar');
  });

  it('is posted once when the response is lost', async () => {
    const { command, at, fake } = await setUp(platform);
    await command('add 7am utc');
    fake.loseResponseOf.push(platform === 'slack' ? 'chat.postMessage' : /POST.*messages$/);
    for (const time of ['07:00', '07:10', '07:20']) await at(`2026-03-02T${time}Z`);
    expect(fake.texts()).toHaveLength(1);
  });

  it.each([500, 429])('is retried after %i', async (fault) => {
    const { command, at, fake } = await setUp(platform);
    await command('add 7am utc');
    fake.fail(fault, { path: POSTING, times: fault === 500 ? 2 : 1 });
    for (const time of ['07:00', '07:10', '07:20']) await at(`2026-03-02T${time}Z`);
    expect(fake.texts()).toHaveLength(1);
  });

  it('is paused, with the reason, when its channel is gone', async () => {
    const { command, at, fake, place } = await setUp(platform);
    await command('add 7am utc');
    delete fake.channels[place.channel];
    await at('2026-03-02T07:00Z');
    expect(await command('list')).toMatch(/Paused: The channel is gone/);
  });
});

it('waits, and does not pause, while Slack cannot say whether a channel is denied by name', async () => {
  const { command, at, fake } = await setUp('slack', FEEDS, ['random']);
  await command('add 7am utc');
  fake.fail(500, { path: /conversations.info/, times: 1 });
  for (const time of ['07:00', '07:10']) await at(`2026-03-02T${time}Z`);
  expect(fake.texts()).toHaveLength(1);
});

describe('after downtime', () => {
  it('a digest under three hours late is posted, and older ones are skipped and logged', async () => {
    const { command, at, fake, lines } = await setUp('slack');
    await command('add 7am utc');
    await at('2026-03-02T10:00Z');
    expect(await command('list')).toContain('was skipped as too late');
    await at('2026-03-04T09:59Z');
    expect(fake.texts()).toEqual([expect.stringContaining('4 March')]);
    expect(lines.filter(({ digest }) => digest).map(({ digest, date }) => `${date} ${digest}`)).toEqual([
      '2026-03-02 skipped',
      '2026-03-03 skipped',
      '2026-03-04 sent',
    ]);
  });

  it('adding or resuming after the time posts nothing', async () => {
    const { command, at, tick, fake, clock } = await setUp('slack');
    await command('add 5:59 utc');
    await tick();
    await command('pause');
    await at('2026-03-03T06:00Z');
    clock.advance(MINUTE);
    await command('resume 1');
    await tick();
    expect(fake.texts()).toEqual([]);
  });
});

describe('the content', () => {
  it('has each story once, repeats none on a later day, and marks new coverage as an update', async () => {
    const { command, at, fake, publish, server } = await setUp('slack', { ...FEEDS, sports: [] });
    server.fail(500, { path: /sports/ });
    await command('add 7am utc world technology sports');
    await at('2026-03-02T07:00Z');
    publish('world', [...FEEDS.world, ['bbc.com/dam', 'Giant dam in Peru cracks and floods village']]);
    await at('2026-03-03T07:00Z');
    const [first, second] = fake.texts();
    expect(first.match(/EU AI Act/g)).toHaveLength(1);
    expect(first).toContain('could not be reached: 127.0.0.1');
    expect(second).toMatch(/dam.*🔄 Update/s);
    expect(second).not.toMatch(/EU AI Act|Chip/);
  });

  it('has a section for a followed topic only when there is something new', async () => {
    const { command, at, fake } = await setUp('slack');
    await command('add 7am utc world');
    expect(await command('follow EU AI Act')).toContain('"EU AI Act"');
    await at('2026-03-02T07:00Z');
    await at('2026-03-03T07:00Z');
    expect(fake.texts().map((text) => text.includes('Following: EU AI Act'))).toEqual([true, false]);
    expect(await command('unfollow eu ai act')).not.toContain('EU AI Act');
  });
});

describe('setting up', () => {
  it("takes the user's own zone on Slack, adds the same digest once, and asks which of several is meant", async () => {
    const { command } = await setUp('slack');
    for (const text of ['add 8am', 'add 08:00', 'add 5pm']) await command(text);
    expect((await command('list')).match(/Digest \d: \d\d:00 America\/Chicago/g)).toHaveLength(2);
    await expect(command('remove')).rejects.toThrow('1 or 2');
    await expect(command('remvoe 2')).rejects.toThrow('Did you mean remove?');
    expect(await command('remove 2')).toBe('Digest 2 is removed.');
  });

  it('warns at once where the bot cannot post', async () => {
    const { command } = await setUp('slack');
    expect(await command('add 8am', { channel: 'CAWAY' })).toContain('I cannot post here yet. I am not a member');
  });

  it("keeps the operator's digests in step with the settings", async () => {
    const { command, digests, news, clock, at, fake } = await setUp('slack');
    const declare = (setting) =>
      applyConfiguredDigests(parseConfiguredDigests(setting, news), digests().subscriptions, clock.now());
    await declare('slack:C1 7am UTC world');
    clock.advance(DAY / 24);
    await declare('slack:C1 7am UTC world');
    await at('2026-03-02T07:30Z');
    expect(fake.texts()).toHaveLength(1);
    await expect(command('remove')).rejects.toThrow('The operator set this');
    await declare('');
    expect(await command('list')).toContain('has no digest');
  });
});

it('edits only what is named, and posts no second digest on a day that has had one', async () => {
  const { command, at, fake } = await setUp('slack');
  await command('create 7am utc weekdays world "AI Act"');
  await at('2026-03-02T07:00Z');
  expect(await command('edit 1 09:30 size 3')).toMatch(
    /^Digest 1: 09:30 UTC, weekdays · world, "AI Act" · 3 stories.*Next: Tue 3 Mar, 09:30/s,
  );
  for (const time of ['02T09:30', '03T07:00']) await at(`2026-03-${time}Z`);
  expect(fake.texts()).toHaveLength(1);
  await at('2026-03-03T09:30Z');
  expect(fake.texts()).toHaveLength(2);
  expect(await command('set 9 am tech')).toContain('09:00 UTC, weekdays · technology');
  await expect(command('edit 1 8am', { mayNotManage: 'Not you.' })).rejects.toThrow('Not you.');
});
