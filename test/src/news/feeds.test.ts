import { readFileSync } from 'node:fs';
import { setImmediate, setTimeout } from 'node:timers/promises';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { NewsdeskError } from '../../../src/errors.ts';
import { DAY, HOUR, MINUTE } from '../../../src/infra/clock.ts';
import { STANDARD_CATEGORIES } from '../../../src/news/categories.ts';
import { rateOutlet } from '../../../src/news/credibility/outlet.ts';
import { loadFeeds, parseFeedList } from '../../../src/news/feeds/list.ts';
import { readFeed } from '../../../src/news/feeds/parse.ts';
import { feedSource } from '../../../src/news/feeds/source.ts';
import { parseDate } from '../../../src/text/dates.ts';
import { fakeFiles, rss } from '../../fakes/feeds.ts';
import { serve } from '../../fakes/server.ts';
import { EVAL_DATA, http, tempDir, using } from '../../support/kit.ts';
import { newsdesk } from '../../support/process.ts';
import { feedsFile } from '../../support/world.ts';
import { desk } from './desk.ts';

const read = (text) => readFeed({ bytes: Buffer.from(text), url: 'https://a.example/feeds/all' });
const recorded = (path) => (EVAL_DATA ? JSON.parse(readFileSync(`${EVAL_DATA}/feeds/${path}`, 'utf8')) : []);

describe('reading', () => {
  it.each([
    [
      'RSS',
      '\n<rss version="2.0"><channel><item><title>AT&amp;amp;T &lt;b&gt;wins&lt;/b&gt;</title><link>/a</link></item></channel></rss>',
    ],
    [
      'RDF',
      '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="http://purl.org/rss/1.0/"><channel><title>x</title></channel><item><title>AT&amp;T wins</title><link>https://a.example/a</link></item></rdf:RDF>',
    ],
    [
      'Atom',
      '<feed xmlns="http://www.w3.org/2005/Atom"><entry><title type="html"><![CDATA[AT&amp;T&nbsp;wins]]></title><link rel="edit" href="/x"/><link href="../a"/></entry></feed>',
    ],
    [
      'JSON Feed',
      '{"version":"https://jsonfeed.org/version/1.1","title":"x","items":[{"id":"1","title":"AT&T wins","url":"https://a.example/a"}]}',
    ],
  ])('reads %s', (_, text) => {
    expect(read(text)).toMatchObject([{ title: 'AT&T wins', url: 'https://a.example/a' }]);
  });

  it('keeps angle brackets that are no tag, and drops a link that is no web address', () => {
    expect(read(rss([{ title: 'Vec<T> explained', url: 'javascript:alert(1)' }]))).toMatchObject([
      { title: 'Vec<T> explained', url: undefined },
    ]);
  });

  it('gives items or a plain error for any damaged feed', () => {
    const whole = rss([{ title: 'One & two', url: 'https://a.example/1', summary: '<p>Text</p>', date: 1e12 }]);
    fc.assert(
      fc.property(fc.nat(whole.length), fc.nat(40), fc.string(), (at, length, noise) => {
        let result;
        try {
          result = read(whole.slice(0, at) + noise + whole.slice(at + length));
        } catch (error) {
          return void expect(error).toBeInstanceOf(NewsdeskError);
        }
        for (const { url = 'https:' } of result) expect(url).toMatch(/^https?:/);
      }),
    );
  });

  it.each([
    ['Tue, 15 Nov 2022 20:15:04 CET', '2022-11-15T19:15:04'],
    ['mar, 15 dic 2022 10:00:00 +0100', '2022-12-15T09:00:00'],
    ['2022-11-15 20:15', '2022-11-15T20:15:00'],
    ['2022-11-15T20:15:04', '2022-11-15T20:15:04'],
    ['2022-11-15', '2022-11-15T00:00:00'],
    ['15.11.2022', '2022-11-15T00:00:00'],
    ['March 3rd, 2021', '2021-03-03T00:00:00'],
    ['01/02/2024', undefined],
    ['Version 2024', undefined],
  ])('reads the date %j', (text, expected) => {
    expect(parseDate(text)).toBe(expected && Date.parse(`${expected}Z`));
  });

  it.each(recorded('expected.json'))('reads the real feed $file', ({ file, items, first_title, first_link }) => {
    const found = readFeed({ bytes: readFileSync(`${EVAL_DATA}/feeds/${file}`), url: 'https://example.com/feed' });
    // A release's title gains the name of its project.
    const title = first_link?.includes('/releases/tag/') ? `${found[0].sourceName} ${first_title}` : first_title;
    expect([found.length, found[0].title || null]).toEqual([items, title]);
    expect(found[0].url).toBe(first_link ? new URL(first_link, 'https://example.com').href : undefined);
  });
});

describe('the list of feeds', () => {
  it('has a rated, built-in feed for every category', () => {
    const feeds = loadFeeds({ OFFLINE: false });
    expect([...new Set(['general', ...feeds.flatMap(({ categories }) => categories)])]).toEqual(STANDARD_CATEGORIES);
    const outlets = feeds.map(({ url }) => rateOutlet(url.replace('bbci.', 'bbc.'), []));
    expect(outlets.filter(({ level }) => level === 'unrated')).toEqual([]);
  });

  it('takes lines with comments, aliases, paths and no category', () => {
    const text =
      '# Mine\nTech https://a.example/#x # note\nUnited Kingdom\thttps://b.example/\nhttps://c.example/\nlocal my feed.xml';
    expect(parseFeedList(text, tempDir({ 'my feed.xml': '' }))).toMatchObject([
      { url: 'https://a.example/#x', categories: ['technology'] },
      { url: 'https://b.example/', categories: ['united-kingdom'] },
      { url: 'https://c.example/', categories: ['general'] },
      { url: expect.stringMatching(/^file:.*my%20feed.xml$/), categories: ['local'] },
    ]);
  });

  it('puts a feed in every OPML folder around it', () => {
    const opml =
      '<opml><outline text="Tech"><outline text="AI"><outline xmlUrl="https://a.example/"/></outline></outline></opml>';
    expect(parseFeedList(opml, '.')).toMatchObject([{ categories: ['technology', 'ai'] }]);
  });

  it('does not repeat the password of a line that it cannot use', () => {
    expect(() => parseFeedList('world htps://me:secret@a.example/rss', '.')).toThrow('"htps://…@a.example/rss"');
  });

  it('names a line that it cannot use', () => {
    expect(() => parseFeedList('\nworld www.a.example/rss', '.')).toThrow('line 2: "www.a.example/rss"');
  });

  it('finds every feed of an OPML file, whatever its descriptions hold', () => {
    const noise = fc.string({
      unit: fc.constantFrom('&', '"', "'", '<a href="x">', '</a>', '<br/>', '>', ' ', 'text', '\n'),
    });
    fc.assert(
      fc.property(fc.array(noise, { minLength: 1 }), (descriptions) => {
        const outlines = descriptions.map(
          (text, i) => `<outline description="${text}" xmlUrl="https://a.example/?a=${i}&amp;b&c" />`,
        );
        const opml = `<opml><body><outline text="Sport">${outlines.join('\n')}</outline><outline xmlUrl='https://b.example/'/></body></opml>`;
        expect(parseFeedList(opml, '.')).toMatchObject([
          ...descriptions.map((_, i) => ({ url: `https://a.example/?a=${i}&b&c`, categories: ['sports'] })),
          { url: 'https://b.example/', categories: ['general'] },
        ]);
      }),
    );
  });

  it.each(recorded('opml/expected.json'))('reads the real list $file', ({ file, feeds, first_url }) => {
    const found = loadFeeds({ FEEDS_FILE: `${EVAL_DATA}/feeds/opml/${file}` });
    expect([found.length, found[0].url]).toEqual([feeds, first_url]);
  });
});

describe('polling', () => {
  const ONE = { world: [['a.example/1', 'Dam opens']] };

  it('asks nothing while the store is warm, and then asks conditionally', async () => {
    const { titles, server, clock } = await desk(ONE);
    await titles();
    await titles();
    expect(server.requests).toHaveLength(1);
    clock.advance(16 * MINUTE);
    expect(await titles()).toEqual(['Dam opens']);
    expect(server.requests[1].headers['if-none-match']).toMatch(/\w/);
  });

  it('backs off from a failing feed, and for as long as Retry-After says', async () => {
    const { news, server, clock } = await desk(ONE);
    const pollFor = async (minutes) => {
      for (let i = 0; i < minutes; i++) await news.refresh().then(() => clock.advance(MINUTE));
      return server.requests.splice(0).length;
    };
    server.files['/world'] = { status: 429, headers: { 'retry-after': '3600' } };
    expect(await pollFor(60)).toBe(1);
    server.files['/world'] = { status: 500 };
    expect(await pollFor(60)).toBe(4);
  });

  it('does not wait for a slow feed, and says that it is loading', async () => {
    const { news, server } = await desk({ ...ONE, world2: [] });
    server.fail('hang', { path: /world2/ });
    expect(await news.stories({})).toMatchObject({
      stories: [{ title: 'Dam opens' }],
      notices: ['Still loading: 127.0.0.1. Ask again in a moment.'],
    });
  });

  it('stores a slow feed before the command ends, so that the next one shows it', async () => {
    const server = await using(
      serve(async ({ path }) => {
        if (path === '/slow') await setTimeout(3000);
        return { body: rss([{ title: path.slice(1), url: `https://a.example${path}` }]) };
      }),
    );
    const env = { FEEDS_FILE: feedsFile([`${server.url}/fast`, `${server.url}/slow`]), DATA_DIR: tempDir() };
    const news = async () => (await newsdesk(['news', '--json'], { env })).json();
    await news();
    expect(await news()).toMatchObject({ stories: { length: 2 }, notices: [] });
  }, 30_000);

  it('sends a login as Basic authentication, and names the feed by its line', async () => {
    const server = await using(fakeFiles({ '/feed': rss([]) }));
    const [feed] = parseFeedList(`\nworld ${server.url.replace('://', '://me:s%40cret@')}/feed`, '.');
    const source = feedSource(feed, http);
    await source.download({});
    expect(server.requests[0].headers.authorization).toBe(`Basic ${btoa('me:s@cret')}`);
    expect(source.detail).toBe('world; line 2 of the feed list');
    expect(JSON.stringify(source)).not.toContain('cret');
  });

  it.each(['ref=100 ref=101', 'partner=acme partner=zenith'])('keeps apart the pages %s', async (queries) => {
    const [a, b] = queries.split(' ').map((query) => `a.example/view?${query}`);
    const { titles } = await desk({
      world: [
        [a, 'Dam opens'],
        [b, 'Violinist wins'],
      ],
    });
    expect(await titles()).toHaveLength(2);
  });

  it('tells "nothing new" from "could not be reached" and from having no source', async () => {
    const { news, server } = await desk({ world: [], sports: [] });
    server.fail(500, { path: /sports/ });
    const notice = async (category) => (await news.stories({ category })).notices.join();
    expect(await notice('world')).toBe('Nothing new in world.');
    expect(await notice('sports')).toBe('The sources could not be reached: 127.0.0.1.');
    expect(await notice('health')).toContain('No news source is set up for health');
  });

  it('leaves out stale items and reports a frozen feed', async () => {
    const { news } = await desk({ world: [['a.example/1', 'Old', { date: '2023-04-01' }]] });
    expect(await news.stories({})).toMatchObject({
      stories: [],
      notices: ['Nothing new in the feeds.', expect.stringContaining('nothing since 2023-04-01')],
    });
  });

  it('knows an article again under tracking parameters and a new date', async () => {
    const { stories, publish, clock } = await desk({ world: [['www.a.example/1?id=7&utm_source=x', 'Dam opens']] });
    const [first] = await stories();
    clock.advance(5 * HOUR);
    publish('world', [['a.example/1/?fbclid=1&id=7#top', 'Dam opens today']]);
    expect(await stories()).toMatchObject([
      { title: 'Dam opens today', publishedAt: first.publishedAt, articles: [{}] },
    ]);
  });

  it('does not let a future date stick on top', async () => {
    const { stories } = await desk({
      world: [
        ['a.example/1', 'From the future', { date: '2099-01-01' }],
        ['b.example/1', 'Dam opens'],
      ],
    });
    expect(await stories()).toMatchObject([{ title: 'Dam opens' }, { publishedAt: null }]);
  });

  it('does not serve what was stored before a downtime while its first refresh is under way', async () => {
    const { titles, publish, clock, news } = await desk(ONE);
    await titles();
    clock.advance(HOUR);
    publish('world', [['a.example/2', 'Bridge closes']]);
    const [, shown] = await Promise.all([news.refresh(), titles()]);
    expect(shown).toContain('Bridge closes');
  });

  it('prunes articles that are old and gone from their feed', async () => {
    const { titles, publish, clock, store } = await desk(ONE);
    await titles();
    clock.advance(8 * DAY);
    publish('world', [['a.example/2', 'Bridge closes']]);
    await titles();
    expect(JSON.stringify(await store.table('articles').entries())).not.toContain('Dam opens');
  });
});

it('lets a weekly digest wait for the first download, which the background refresh has begun', async () => {
  const { news, store, clock, titles } = await desk({ world: [['a.example/1', 'Dam opens']] });
  const refreshing = news.refresh();
  while ((await store.table('source').size()) === 0) await setImmediate();
  expect(await titles({ since: clock.now() - 7 * DAY })).toEqual(['Dam opens']);
  await refreshing;
});
