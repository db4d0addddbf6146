import { describe, expect, it } from 'vitest';
import { fakeFiles, rss } from '../../fakes/feeds.ts';
import { serve } from '../../fakes/server.ts';
import { using } from '../../support/kit.ts';
import { openChannel } from './channel.ts';

/** A channel, and a blog that may be opened although it is on loopback. */
async function withBlog(platform) {
  const blog = await using(fakeFiles());
  const channel = await openChannel({ world: [] }, { platform, env: { ALLOW_PRIVATE_HOSTS: new URL(blog.url).host } });
  const post = (...titles) => {
    blog.files['/feed'] = rss(
      titles.map((title) => ({
        title,
        url: `https://blog.example/${title.replaceAll(' ', '-')}`,
        date: channel.clock.now(),
      })),
    );
  };
  post('Office moves to Leith');
  blog.files['/'] = '<html><head><link rel="alternate" type="application/rss+xml" href="/feed"></head></html>';
  return { ...channel, blog, post };
}

describe('a feed that is followed from chat', () => {
  it("is found from its site's address, and shows in that channel's digest alone", async () => {
    const { say, blog } = await withBlog();
    await say('/digest add 9am UTC world');
    await say(`/digest follow ${blog.url}`);
    expect((await say('/digest now')).titles).toEqual(['Office moves to Leith']);
    for (const text of ['/digest now', '/news', '/news Leith'])
      expect((await say(text, { channel: 'C2' })).titles).toEqual([]);
    await say(`/digest unfollow ${blog.url}`);
    expect((await say('/digest now')).titles).toEqual([]);
  });

  it('loses no item that passes through it between two digests', async () => {
    const { say, at, blog, post, fake } = await withBlog();
    await say(`/digest add 9am UTC follow ${blog.url}/feed`);
    await at('02T07:00');
    post('Billing service rewritten');
    await at('02T09:00');
    expect(fake.texts()).toEqual([expect.stringMatching(/Billing service.*Office moves/s)]);
  });

  it('is refused, with the cause, if it is private, no feed, has a login, or is one too many', async () => {
    const { say, blog, server } = await withBlog();
    await say('/digest add 9am UTC world');
    blog.files['/plain'] = '<html><body>Hello</body></html>';
    await expect(say(`/digest follow ${server.url}/world`)).rejects.toThrow(/cannot follow.*OFFLINE forbids/);
    await expect(say(`/digest follow ${blog.url}/plain`)).rejects.toThrow('names no feed');
    await expect(say('/digest follow https://me:secret@blog.example/feed')).rejects.toThrow('holds a login');
    await expect(say('/digest follow file:///feed.xml')).rejects.toThrow('not a web address');
    const many = Array.from({ length: 11 }, (_, i) => `${blog.url}/feed?${i}`).join(' ');
    await expect(say(`/digest alert ${many}`)).rejects.toThrow('10 feeds at most');
    expect((await say('/digest list')).text).not.toContain('127.0.0.1');
  });

  it('may not be on a listed private host where outsiders read', async () => {
    const { say, blog } = await withBlog();
    await expect(say(`/digest alert ${blog.url}/feed`, { hasOutsiders: true })).rejects.toThrow('cannot follow');
    expect(blog.requests).toEqual([]);
  });

  it('passes the guard at every poll', async () => {
    const inner = await using(fakeFiles());
    let isMoved = false;
    const outer = await using(
      serve(() => (isMoved ? { status: 302, headers: { location: `${inner.url}/feed` } } : { body: rss([]) })),
    );
    const { say, at } = await openChannel({ world: [] }, { env: { ALLOW_PRIVATE_HOSTS: new URL(outer.url).host } });
    await say(`/digest add 9am UTC follow ${outer.url}`);
    isMoved = true;
    await at('02T07:00');
    expect((await say('/digest now')).text).toContain('could not be reached');
    expect(inner.requests).toEqual([]);
  });
});

it.each(['follow https://blog.example', 'alert AI', 'unalert AI', 'mute AI', 'unmute AI'])(
  '"/digest %s" needs the right to change digests',
  async (text) => {
    const { say } = await openChannel({ world: [] });
    await expect(say(`/digest ${text}`, { mayNotManage: 'Not you.' })).rejects.toThrow('Not you.');
  },
);

describe.each(['slack', 'discord'])('an alert on %s', (platform) => {
  it('posts news on its topic once, and nothing that was there before or is told again', async () => {
    const old = ['apnews.com/old', 'Lawmakers debate EU AI Act'];
    const fines = ['reuters.com/fines', 'Regulator fines chatbot maker under EU AI Act'];
    const { say, at, publish, fake } = await openChannel({ world: [old] }, { platform });
    expect((await say('/digest alert me about EU AI Act')).text).toContain('Alerts: "EU AI Act"');
    await at('02T06:01');
    publish('world', [old, fines, ['bbc.com/otter', 'Otter found in bakery']]);
    for (const time of ['06:20', '06:21']) await at(`02T${time}`);
    publish('world', [old, fines, ['blog.example/fines', 'Chatbot maker fined by regulator under EU AI Act']]);
    for (const time of ['02T07:00', '03T07:00', '12T07:00']) await at(time);
    expect(fake.texts()).toEqual([expect.stringMatching(/News alert.*Regulator fines/s)]);
    expect(fake.texts()[0]).not.toMatch(/Otter|Lawmakers/);
  });

  it('is posted once after a crash or a lost response', async () => {
    const { say, at, blog, post, fake, adapter } = await withBlog(platform);
    await say(`/digest alert ${blog.url}/feed`);
    post('Billing service rewritten');
    await at('02T06:20', {
      ...adapter,
      post: (...given) => adapter.post(...given).then(() => Promise.reject(new Error('killed'))),
    });
    post('Quarterly roadmap published');
    await at('02T07:00');
    fake.loseResponseOf.push(platform === 'slack' ? 'chat.postMessage' : /POST.*messages$/);
    for (const time of ['07:01', '07:10']) await at(`02T${time}`);
    expect(fake.texts()).toEqual([expect.stringContaining('Billing'), expect.stringContaining('Quarterly')]);
  });
});

it('holds back what is over the hourly cap, says so, and posts it later', async () => {
  const { say, at, blog, post, fake } = await withBlog();
  await say(`/digest alert ${blog.url}/feed`);
  post(...Array.from({ length: 45 }, (_, i) => `Item${i}x`));
  for (const minute of [20, 21, 22, 23, 24, 59]) await at(`02T06:${minute}`);
  expect(fake.texts()).toHaveLength(4);
  expect(fake.texts()[3]).toMatch(/5 more stories will follow.*4 alerts an hour/s);
  await at('02T07:21');
  const items = fake
    .texts()
    .join()
    .match(/\|Item\d+x/g);
  expect([items.length, new Set(items).size]).toEqual([45, 45]);
});

it('pauses alerts whose channel is gone, and ends one on request', async () => {
  const { say, at, blog, post, fake, place } = await withBlog();
  await say(`/digest alert ${blog.url}/feed heat pumps`);
  const channel = fake.channels[place.channel];
  delete fake.channels[place.channel];
  post('Billing service rewritten');
  await at('02T06:20');
  fake.channels[place.channel] = channel;
  expect((await say('/digest alerts')).text).toContain('Paused: The channel is gone');
  expect((await say('/digest remove alert Heat Pumps')).text).not.toContain('heat pumps');
  expect((await say('/digest unalert')).text).toBe('This channel has no alerts.');
});

it('raises no alert for what a feed already had, if the feed was down when the alert was set', async () => {
  const { say, at, publish, server, fake } = await openChannel({ world: [] });
  delete server.files['/world'];
  await say('/digest alert heat pumps');
  publish('world', [
    ['apnews.com/old', 'Heat pump sales fall in Norway', { date: Date.parse('2026-03-01T12:00Z') }],
    ['bbc.com/new', 'Ministers double grant for heat pumps', { date: Date.parse('2026-03-02T06:10Z') }],
  ]);
  await at('02T06:20');
  expect(fake.texts()).toEqual([expect.stringContaining('Ministers')]);
  expect(fake.texts()[0]).not.toContain('Norway');
});

describe.each([
  ['Ferry 2.4.0 released', 'Ferry 2.4.1 released'],
  ['Moving the ledger to Postgres, part 1', 'Moving the ledger to Postgres, part 2'],
  ['Billing service migration starts', 'Billing service migration postponed'],
  ['Billing service rewritten', 'Why was the billing service rewritten?'],
])('a followed feed with "%s" and then "%s"', (first, second) => {
  it('raises an alert for each', async () => {
    const { say, at, blog, post, fake } = await withBlog();
    await say(`/digest alert ${blog.url}/feed`);
    post(first);
    await at('02T06:20');
    post(second, first);
    for (const time of ['02T12:00', '02T13:00']) await at(time);
    expect(fake.texts()).toEqual([expect.stringContaining(first), expect.stringContaining(second)]);
  });

  it('has both in one digest', async () => {
    const { say, blog, post } = await withBlog();
    post(second, first);
    await say(`/digest add 9am UTC follow ${blog.url}/feed`);
    expect((await say('/digest now')).titles.sort()).toEqual([first, second].sort());
  });
});
