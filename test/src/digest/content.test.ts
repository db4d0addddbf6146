import { describe, expect, it } from 'vitest';
import { fingerprint } from '../../../src/infra/fingerprint.ts';
import { openChannel } from './channel.ts';

const date = (time) => ({ date: Date.parse(`2026-${time}Z`) });

describe('the time that a digest covers', () => {
  const POSTS = [
    ['blog.example/old', 'Office moves to Leith', date('02-20T09:00')],
    ['blog.example/tuesday', 'Billing service rewritten', date('02-24T09:00')],
    ['blog.example/friday', 'Quarterly roadmap published', date('02-27T15:00')],
  ];

  it.each([
    ['mon', ['Quarterly roadmap published', 'Billing service rewritten']],
    ['weekdays', ['Quarterly roadmap published']],
    ['daily', []],
  ])('reaches back to the previous slot of "%s"', async (days, expected) => {
    const { say } = await openChannel({ team: POSTS });
    await say(`/digest add 07:00 UTC ${days} team`);
    expect((await say('/digest now')).titles).toEqual(expected);
    expect((await say('/news team')).titles).toEqual([]);
  });

  it("keeps a post that its feed dropped during the week, and ranks Tuesday's big story over Sunday's small one", async () => {
    const big = ['apnews.com', 'bbc.com', 'reuters.com', 'npr.org'].map((host, i) => [
      `${host}/dam`,
      `Giant dam opens in Peru ${['today', 'at last', 'after years', 'with fanfare'][i]}`,
    ]);
    const { say, at, publish, fake } = await openChannel({ world: [] });
    await at('02T08:00');
    await say('/digest add 07:00 UTC mon world size 1');
    await at('03T08:00');
    publish('world', big);
    await at('03T09:00');
    await at('08T20:00');
    publish('world', [['bbc.com/otter', 'Otter found in bakery']]);
    await at('09T07:00');
    expect(fake.texts()).toEqual([expect.stringContaining('Giant dam')]);
  });

  it('includes the days of digests that downtime skipped', async () => {
    const { say, at, publish, fake } = await openChannel({ team: [] });
    await say('/digest add 07:00 UTC team');
    await at('02T07:00');
    publish('team', [['blog.example/a', 'Billing service rewritten', date('03-02T12:00')]]);
    await at('06T07:00');
    expect(fake.texts().at(-1)).toContain('Billing service');
  });
});

describe('a story that was shown', () => {
  const OPENS = ['reuters.com/a', 'Chipmaker opens Dresden plant'];
  const incident = (id, summary) => [`status.ferry.example/incidents/${id}`, 'Elevated API error rates', { summary }];

  /** The stories of a later day's digest, after `first` was in Monday's. */
  async function later(first, second, day = '03') {
    const { say, publish, clock } = await openChannel({ team: first });
    await say('/digest add 23:00 UTC team');
    expect((await say('/digest now')).stories).toHaveLength(1);
    clock.set(`2026-03-${day}T07:00Z`);
    publish('team', second);
    return (await say('/digest now')).stories;
  }

  it('returns under the headline and badge of a development', async () => {
    expect(
      await later([OPENS], [OPENS, ['saxony.example/fire', "Fire shuts chipmaker's Dresden plant"]]),
    ).toMatchObject([{ title: "Fire shuts chipmaker's Dresden plant", isUpdate: true, badge: { level: 'unrated' } }]);
  });

  it.each([
    ['a retelling', [OPENS, ['blog.example/b', 'Dresden plant opened by chipmaker']]],
    ['an opinion', [OPENS, ['blog.example/b', "Opinion: chipmaker's Dresden plant wastes public money"]]],
    ['a syndicated copy', [['herald.example/b', OPENS[1]]]],
    ['a new date', [OPENS]],
    ['a reworded headline', [[OPENS[0], 'Chipmaker opens huge Dresden plant']]],
  ])('does not return for %s', async (_, second) => {
    expect(await later([OPENS], second)).toEqual([]);
  });

  it.each(['03', '06'])('returns when an incident is resolved on day %s', async (day) => {
    expect(await later([incident(1, 'Investigating.')], [incident(1, 'Resolved.')], day)).toMatchObject([
      { summary: 'Resolved.', isUpdate: true },
    ]);
  });

  it.each([
    ['Investigatng the cause.', 'Investigating the cause.'],
    ['Mar 2, 06:00 UTC Investigating.', 'Apr 3, 07:10 UTC Investigating.'],
  ])('does not return when "%s" becomes "%s"', async (before, after) => {
    expect(await later([incident(1, before)], [incident(1, after)])).toEqual([]);
  });

  it.each([
    [incident(1, 'Investigating.'), incident(2, 'Investigating.')],
    [
      ['blog.example/1', 'This week at Acme'],
      ['blog.example/2', 'This week at Acme'],
    ],
  ])('does not hide a new item of the same outlet and title', async (first, second) => {
    expect(await later([first], [second], '07')).toMatchObject([{ url: `https://${second[0]}`, isUpdate: false }]);
  });

  it('is known from a history in format 1, which holds the address and the headline alone', async () => {
    const { say, store } = await openChannel({ team: [OPENS, ['blog.example/x', 'Office moves to Leith']] });
    await say('/digest add 23:00 UTC team');
    await say('/digest now');
    const history = store.table('digest-history');
    const [[key]] = await history.entries();
    const shown = ['reuters.com/a', 'chipmaker opens dresden plant'].map((text) => fingerprint(text).slice(0, 10));
    await history.set(key, { '2026-03-01': shown });
    expect((await say('/digest now')).titles).toEqual(['Office moves to Leith']);
  });
});

describe('muting', () => {
  const FEEDS = {
    technology: [
      ['www.cnet.com/phone', 'Foldable phone recalled over hinge fault'],
      ['blog.example/phone', 'Hinge fault gets foldable phone recalled'],
      ['news.cnet.com/tv', 'Television makers agree on one standard'],
      ['notcnet.com/cnet.com/x', 'Undersea cable repaired'],
      ['wired.com/coin', 'Exchange collapses overnight', { summary: 'The crypto firm owes billions.' }],
    ],
  };

  it('keeps an outlet and a word out of every kind of news in that channel alone, until it is undone', async () => {
    const { say } = await openChannel(FEEDS);
    await say('/digest mute https://www.cnet.com/, Crypto');
    expect((await say('/digest list')).text).toContain('Muted in this channel: cnet.com, Crypto.');
    for (const text of ['/news tech', '/digest now', 'any tech news today?']) {
      const { titles, stories } = await say(text);
      expect(titles.sort()).toEqual(['Hinge fault gets foldable phone recalled', 'Undersea cable repaired']);
      expect(JSON.stringify(stories)).not.toContain('www.cnet.com');
    }
    expect((await say('/news tech', { channel: 'C2' })).titles).toHaveLength(4);
    await say('/digest unmute crypto');
    expect((await say('/news tech')).titles).toContain('Exchange collapses overnight');
    await expect(say('/digest unmute crypto')).rejects.toThrow('That is not muted');
  });

  it('reads "without" in a digest, and a minus in a search', async () => {
    const { say } = await openChannel(FEEDS);
    expect((await say('/news tech -crypto -cnet.com')).titles).toHaveLength(2);
    expect((await say('/digest add tech without crypto at 9am UTC')).text).toMatch(
      /09:00 UTC.*Muted in this channel: crypto\./s,
    );
    expect((await say('/digest add 9am UTC daily except sunday')).text).toMatch(/fri sat · .*none yet\.$/s);
  });
});

it('"reliable only" says how many stories it left out, and can be turned off', async () => {
  const { say } = await openChannel({
    world: [
      ['apnews.com/dam', 'Giant dam opens in Peru'],
      ['blog.example/a', 'Otter found in bakery'],
      ['other.example/b', 'Ferry strike ends'],
    ],
  });
  expect((await say('/digest add 9am UTC world reliable only')).text).toContain('· reliable only');
  expect(await say('/digest now')).toMatchObject({
    titles: ['Giant dam opens in Peru'],
    text: expect.stringContaining('left out 2 stories'),
  });
  expect((await say('/digest edit 1 size 4')).text).toContain('· reliable only');
  await say('/digest edit 1 any badge');
  expect((await say('/digest now')).titles).toHaveLength(3);
});

it('"skip quiet days" posts nothing on a quiet day, and still reports an outage', async () => {
  const { say, at, fake, server } = await openChannel({ world: [['shop.example/a', 'Acme promo codes: 20% off']] });
  await say('/digest add 7am UTC world');
  await say('/digest skip quiet days');
  await at('02T07:00');
  expect(fake.texts()).toEqual([]);
  expect((await say('/digest list')).text).toContain('had no news');
  server.fail(500);
  await at('03T07:00');
  expect(fake.texts()).toEqual([expect.stringContaining('could not be reached')]);
});
