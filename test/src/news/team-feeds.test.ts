import { symlinkSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { HOUR } from '../../../src/infra/clock.ts';
import { normaliseUrl } from '../../../src/news/article.ts';
import { readFeed } from '../../../src/news/feeds/parse.ts';
import { feedSource } from '../../../src/news/feeds/source.ts';
import { fakeFiles, rss } from '../../fakes/feeds.ts';
import { http, tempDir, using } from '../../support/kit.ts';
import { desk } from './desk.ts';

const read = (text) => readFeed({ bytes: Buffer.from(text), url: 'file:///feed.xml' });
const channel = (title, home, ...items) =>
  `<rss version="2.0"><channel><title>${title}</title><link>${home}</link>${items.map((item) => `<item>${item}</item>`).join('')}</channel></rss>`;
const atom = (feedTitle, title, link, rest = '') =>
  `<feed xmlns="http://www.w3.org/2005/Atom" xmlns:media="http://search.yahoo.com/mrss/"><title>${feedTitle}</title><entry><title>${title}</title><link href="${link}"/>${rest}</entry></feed>`;

describe('summaries', () => {
  it.each([
    ['<p>Dam opens</p><p>It took years.</p>', 'Dam opens. It took years.'],
    ['It took<br>nine years', 'It took nine years'],
    [
      '<p>Dam opens.</p><li><a href="/x">A related story</a></li><p>Get our <a href="/e">daily email</a></p>',
      'Dam opens.',
    ],
    ['Dam opens. Follow today’s news live', 'Dam opens.'],
    ['Dam opens. Subscribe to our show.', 'Dam opens.'],
    ['Subscribers pay more. Follow the money, he said.', 'Subscribers pay more. Follow the money, he said.'],
    ['<p>Article URL: <a href="/a">https://a.example/</a></p><p>Points: 3</p><p># Comments: 1</p>', ''],
    ['<a href="/c">Comments</a>', ''],
    ['<p>Any tips?</p> submitted by <a href="/u">/u/kim</a><br><a href="/l">[link]</a>', 'Any tips?'],
    ['arXiv:2601.1v2 Announce Type: replace-cross \nAbstract: We count bees.', 'We count bees.'],
    [
      "<h2>What's Changed</h2><li>Fix a leak by @kim in #4</li><li>Add tabs</li><p><b>Full Changelog</b>: v1...v2</p>",
      'Fix a leak. Add tabs',
    ],
    ['<p><small>Mar <var> 2</var>, 09:10 UTC</small><br><b>Resolved</b> - Mail flows.</p>', 'Resolved - Mail flows.'],
  ])('reads %j', (summary, expected) => {
    expect(read(rss([{ title: 'Title', url: 'https://a.example/1', summary }]))[0].summary).toBe(expected);
  });

  it('keeps a post that is only a link', () => {
    const summary = '<a href="https://b.example/">b.example</a>';
    expect(read(rss([{ title: '', url: 'https://a.example/1', summary }]))[0].summary).toBe('b.example');
  });
});

describe('sources', () => {
  it.each([
    ['Tide Tables', 'https://social.example/@tide', 'https://social.example/@tide/1', 'Tide Tables'],
    ['Acme Status - Incident History', 'https://status.acme.example', 'https://status.acme.example/1', 'Acme Status'],
    ['Gardens | Daily Leaf', 'https://dailyleaf.example', 'https://dailyleaf.example/1', 'Daily Leaf'],
    ['Latest news', 'https://a.example', 'https://a.example/1', undefined],
    ['Link Pile', 'https://a.example', 'https://b.example/1', undefined],
    ['Reuters', 'https://a.example', 'https://a.example/1', undefined],
    ['Gardening', 'https://www.theguardian.com', 'https://www.theguardian.com/1', undefined],
  ])('names the source in the feed %j', (title, home, link, expected) => {
    expect(read(channel(title, home, `<title>A</title><link>${link}</link>`))[0].sourceName).toBe(expected);
  });

  it('reads the name and description of a YouTube channel', () => {
    const media = '<media:group><media:description>We oil a lathe\nIt spins.</media:description></media:group>';
    expect(read(atom('Shed Hours', 'Lathe', 'https://www.youtube.com/watch?v=1', media))).toMatchObject([
      { sourceName: 'Shed Hours', summary: 'We oil a lathe. It spins.' },
    ]);
  });

  it.each([
    ['v1.2.0', 'inkpot v1.2.0'],
    ['Inkpot 1.2', 'Inkpot 1.2'],
  ])('names the project of the release %j', (title, expected) => {
    expect(read(atom('Releases', title, 'https://github.com/acme/inkpot/releases/tag/v1.2.0'))).toMatchObject([
      { title: expected, sourceName: 'inkpot' },
    ]);
  });

  it.each([
    ['https://apnews.com/1?a=1&amp;b=2', { url: 'https://apnews.com/1?a=1&b=2', sourceName: undefined }],
    ['https://i.redd.it/1.png', { url: 'https://www.reddit.com/r/bees/comments/1/', sourceName: 'r/bees' }],
  ])('reads a Reddit post that links to %s', (target, expected) => {
    const content = `<content type="html"><![CDATA[<a href="${target}">[link]</a>]]></content>`;
    expect(read(atom('Bees', 'Swarm', 'https://www.reddit.com/r/bees/comments/1/', content))).toMatchObject([expected]);
  });

  it('shows a Google Alert as its article, in place of the one stored under the redirect', async () => {
    const link = 'www.google.com/url?sa=t&url=https://www.reuters.com/dam';
    const { stories, publish, store, clock } = await desk({ world: [] });
    await stories();
    const [[key]] = await store.table('articles').entries();
    const old = { id: link, url: `https://${link}`, title: 'Dam opens - Reuters', summary: '', seen: clock.now() };
    await store.table('articles').set(key, [old]);
    clock.advance(HOUR);
    publish('world', [[link, old.title]]);
    expect(await stories()).toMatchObject([
      { title: 'Dam opens', url: 'https://www.reuters.com/dam', source: 'Reuters', articles: { length: 1 } },
    ]);
  });
});

describe('items', () => {
  const event = (guid, title, link) => `<title>${title}</title><link>${link}</link><guid>${guid}</guid>`;
  const ids = (...items) => read(channel('A', 'https://a.example/', ...items)).map(({ url }) => normaliseUrl(url));

  it.each(['https://a.example/', 'https://a.example/log'])('keeps apart items that share %s, in any order', (link) => {
    const items = [event(1, 'Disk full', link), event(2, 'Mail late', link), event(3, 'Login slow', link)];
    expect(new Set(ids(...items)).size).toBe(3);
    expect(ids(...items.toReversed())).toEqual(ids(...items).toReversed());
  });

  it('keeps the id of an article that is listed twice', () => {
    const link = 'https://a.example/dam';
    expect(ids(event(1, 'Dam opens', link), event(2, 'Dam opens', link))).toEqual(['a.example/dam', 'a.example/dam']);
  });

  it('does not give a new changelog entry the date of the one below it', async () => {
    const { stories, publish, clock } = await desk({ world: [['a.example/log#1', 'Tabs arrive']] });
    await stories();
    clock.advance(60 * HOUR);
    publish('world', [
      ['a.example/log#2', 'Faster search'],
      ['a.example/log#1', 'Tabs arrive'],
    ]);
    expect(await stories()).toMatchObject([{ title: 'Faster search' }]);
  });

  it('links an episode to its enclosure', () => {
    const episode = '<title>Pilot</title><enclosure url="https://cdn.example/1.mp3" type="audio/mpeg"/>';
    expect(read(channel('Owl Hour', 'https://owl.example/', episode))).toMatchObject([
      { url: 'https://cdn.example/1.mp3', sourceName: 'Owl Hour' },
    ]);
  });

  it('reads RDF items that the table of contents omits', () => {
    const item = (n) => `<item rdf:about="urn:${n}"><title>${n}</title><link>https://a.example/${n}</link></item>`;
    const text = `<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="http://purl.org/rss/1.0/"><channel><title>A</title><items><rdf:Seq><rdf:li rdf:resource="urn:1"/></rdf:Seq></items></channel>${item(1)}${item(2)}</rdf:RDF>`;
    expect(read(text)).toHaveLength(2);
  });
});

describe('the address of a site', () => {
  const FEED = rss([{ title: 'Dam opens', url: 'https://a.example/1' }]);
  const page = (href) =>
    `<!-- hi --><!DOCTYPE html><link rel="alternate" type="application/rss+xml" href="/comments/feed"><link href='${href}' type=application/atom+xml rel=alternate>`;
  const sourceOf = (url, privateHosts = [], offline = false) =>
    feedSource({ url, categories: [], line: 1, rules: { privateHosts, offline } }, http);
  const hostOf = (server) => new URL(server.url).host;
  const titles = async (download) => (await download.read()).map(({ title }) => title);

  it('finds the feed, polls it directly, and finds it again when it moves', async () => {
    const server = await using(fakeFiles({ '/': page('feed'), '/feed': FEED }));
    const source = sourceOf(server.url, [hostOf(server)]);
    const first = await source.download({});
    expect(await titles(first)).toEqual(['Dam opens']);
    expect(await source.download(first.validators)).toBeUndefined();
    expect(server.requests.map(({ path }) => path)).toEqual(['/', '/feed', '/feed']);
    Object.assign(server.files, { '/': page('new'), '/feed': undefined, '/new': FEED });
    expect(await titles(await source.download(first.validators))).toEqual(['Dam opens']);
  });

  it.each([
    [false, 'a private address'],
    [true, 'OFFLINE forbids'],
  ])('refuses a private feed, named or redirected to, when offline is %s', async (offline, message) => {
    const other = await using(fakeFiles({ '/feed': FEED }));
    const moved = { status: 302, headers: { location: `${other.url}/feed` } };
    const server = await using(fakeFiles({ '/a': page(`${other.url}/feed`), '/b': page('/moved'), '/moved': moved }));
    for (const path of ['/a', '/b'])
      await expect(sourceOf(server.url + path, [hostOf(server)], offline).download({})).rejects.toThrow(message);
    expect(other.requests).toEqual([]);
  });

  it('keeps the login from a feed on another site', async () => {
    const other = await using(fakeFiles({ '/feed': FEED }));
    const server = await using(fakeFiles({ '/': page(`${other.url}/feed`) }));
    await sourceOf(server.url.replace('://', '://me:pw@'), [hostOf(other)]).download({});
    expect(other.requests[0].headers.authorization).toBeUndefined();
  });

  it('refuses a file that a web page names, and says when a page names no feed', async () => {
    const file = pathToFileURL(`${tempDir({ 'feed.xml': FEED })}/feed.xml`);
    const server = await using(fakeFiles({ '/a': page(file), '/b': '<html>Hello</html>' }));
    await expect(sourceOf(`${server.url}/a`).download({})).rejects.toThrow('other than a web address');
    await expect(sourceOf(`${server.url}/b`).download({})).rejects.toThrow('names no feed');
  });

  it('lets a saved page name a file in its own folder only', async () => {
    const outside = `${tempDir({ 'feed.xml': FEED })}/feed.xml`;
    const folder = tempDir({ 'a.html': page('f.xml'), 'b.html': page(outside), 'c.html': page('ln'), 'f.xml': FEED });
    symlinkSync(outside, `${folder}/ln`);
    const download = (name) => sourceOf(pathToFileURL(`${folder}/${name}`).href).download({});
    expect(await titles(await download('a.html'))).toEqual(['Dam opens']);
    for (const name of ['b.html', 'c.html']) await expect(download(name)).rejects.toThrow('outside its folder');
  });
});

it("shows a channel under its own name, with its host's badge", async () => {
  const { stories, server } = await desk({ world: [] });
  server.files['/world'] = channel(
    'Bench Notes',
    'https://www.youtube.com/channel/x',
    '<title>Soldering a keyboard</title><link>https://www.youtube.com/watch?v=a</link>',
  );
  expect(await stories()).toMatchObject([{ source: 'Bench Notes', badge: { level: 'unrated' } }]);
});

it('reads a feed at once whose first download a killed process had begun', async () => {
  const { news, store, server, clock, titles } = await desk({ world: [['apnews.com/dam', 'Giant dam opens in Peru']] });
  await store.table('source').set(`${server.url}/world`, { due: clock.now() + 60_000, failures: 0 });
  await news.refresh();
  expect(await titles()).toEqual(['Giant dam opens in Peru']);
});
