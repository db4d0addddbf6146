import { describe, expect, it } from 'vitest';
import { parseCommand } from '../../../src/chat/commands.ts';
import { fakeFiles, rss } from '../../fakes/feeds.ts';
import { fakeSearch } from '../../fakes/search.ts';
import { startChat } from '../../support/chat.ts';
import { using } from '../../support/kit.ts';
import { feedsFile } from '../../support/world.ts';

const QUAKE = 'Strong earthquake hits Valparaiso in Chile, hundreds evacuated';
const FERRY = 'Ferry strike halts Piraeus sailings for two days';
const [BBC_QUAKE, BBC_FERRY] = ['https://www.bbc.co.uk/news/quake', 'https://www.bbc.co.uk/news/ferry'];
const ITEMS = [
  { title: QUAKE, url: BBC_QUAKE },
  { title: 'Hundreds evacuated after Valparaiso earthquake in Chile', url: 'https://www.npr.org/quake' },
  { title: 'Chile earthquake: Valparaiso hundreds evacuated overnight', url: 'https://www.bbc.com/news/quake-2' },
  { title: `${QUAKE} - Daily Copy`, url: 'https://dailycopy.example/quake' },
  { title: FERRY, url: BBC_FERRY },
  { title: 'Project Heron layoffs planned for March', url: 'https://wiki.corp/heron' },
];
const RESULTS = [
  { title: 'Piraeus ferry sailings halted as crews strike | Reuters', url: 'https://www.reuters.com/ferry', text: '' },
  { title: FERRY, url: 'https://dailycopy.example/ferry', text: '' },
  { title: 'Ten beaches to visit by ferry', url: 'https://travel.example/beaches', text: '' },
];
const page = (title) => ({
  headers: { 'content-type': 'text/html' },
  body: `<html><head><title>${title}</title></head><body><p>More follows.</p></body></html>`,
});

async function start(name, env) {
  const search = await using(fakeSearch(RESULTS));
  const site = await using(
    fakeFiles({
      '/feed': rss(ITEMS.map((item) => ({ ...item, date: Date.now() }))),
      '/robots.txt': 'User-agent: *\nDisallow: /closed',
      '/quake': page('Valparaiso earthquake leaves hundreds evacuated in Chile | Coast News'),
      '/opinion/memo': page('You won’t believe @everyone &lt;!channel&gt; [this](https://x.example) memo'),
    }),
  );
  const chat = await startChat(name, {
    env: {
      FEEDS_FILE: feedsFile([`world ${site.url}/feed`]),
      SEARXNG_URL: `${search.url}/searxng`,
      ALLOW_PRIVATE_HOSTS: new URL(site.url).host,
      ...env,
    },
  });
  /** The whole post, with its blocks or embeds. */
  async function check(url, options) {
    const before = chat.platform.texts().length;
    await chat.ask(`check ${url}`, options);
    return chat.platform.texts().slice(before).join('\n');
  }
  return { ...chat, site, search, check };
}

it.each([
  'check URL',
  '/check URL',
  '/newsdesk check URL',
  'Check this: <URL>',
  'is this reliable? URL',
  'Is URL reliable?',
  '/check a.example/b',
])('reads "%s" as a check', (text) => {
  const url = 'https://a.example/b';
  expect(parseCommand(text.replace('URL', url))).toEqual({ name: 'check', url });
});

it.each([
  'check the VPN policy',
  'check https://a.example for the opening hours',
  'check package.json',
  'is this reliable?',
  'https://a.example',
])('leaves "%s" a question', (text) => expect(parseCommand(text)).toEqual({ name: 'ask', text }));

describe.each(['slack', 'discord'])('check on %s', (name) => {
  it('lists the independent outlets of a stored article, with no search', async () => {
    const { check, search, next, platform } = await start(name);
    const text = await check(`${BBC_QUAKE}?utm_source=chat`);
    expect(text).toMatch(/BBC.*reliable.*1 other independent outlet.*Not counted: 2.*npr\.org\/quake.*Reliable/s);
    expect(text).toContain('sourcing, not truth');
    expect(text).not.toMatch(/dailycopy|quake-2/);
    expect(await next(() => platform.command(`/newsdesk check ${BBC_QUAKE}`))).toContain('npr.org/quake');
    expect(search.queries).toEqual([]);
  });

  it('searches when the feeds have nobody else, counts only the same story, and owns up to a failure', async () => {
    const { check, search } = await start(name);
    const text = await check(BBC_FERRY);
    expect(text).toMatch(/A web search found 1 other.*reuters\.com\/ferry/s);
    expect(text).not.toMatch(/dailycopy|beaches|\| Reuters/);
    expect(search.queries.map(({ query }) => query)).toEqual([FERRY]);
    search.jsonAllowed = false;
    expect(await check(BBC_FERRY)).toMatch(/web search failed.*cannot tell who else/s);
  });

  it.each(['off', 'ask'])('does not search with WEB_SEARCH=%s', async (WEB_SEARCH) => {
    const { check, search } = await start(name, { WEB_SEARCH });
    expect([await check(BBC_FERRY), search.queries]).toEqual([expect.stringContaining('did not search'), []]);
  });

  it('reads a page at the end of its redirects, and keeps private headlines from search', async () => {
    const { check, site, search } = await start(name);
    site.files['/short'] = { status: 302, headers: { location: '/quake' } };
    const text = await check(`${site.url}/short`);
    expect(text).toContain(`${site.url}/quake`);
    expect(text).toMatch(/unrated.*2 other independent outlets/s);
    expect(text).not.toContain('Coast News');
    const memo = await check(`${site.url}/opinion/memo`);
    expect(memo).toMatch(/clickbait.*opinion.*private host/s);
    expect(memo).not.toMatch(name === 'slack' ? /<!channel>|<https:\/\/x\.example/ : /(?<!\\)\[this\]\(/);
    expect(await check('https://wiki.corp/heron')).toContain('private host');
    expect(search.queries).toEqual([]);
  }, 20_000);

  it('gives the badge alone for a home page or a page that it cannot read', async () => {
    const { check, site } = await start(name);
    expect(await check('https://www.theonion.com/')).toMatch(/satire.*home page/s);
    expect(await check('https://www.bbc.co.uk/news/other')).toMatch(/reliable.*could not read.*OFFLINE/s);
    expect(await check(`${site.url}/closed`)).toMatch(/unrated.*robots\.txt/s);
  });
});

it('opens no private host in a channel that outsiders read', async () => {
  const { check, site, platform } = await start('slack');
  platform.channels.C1.is_ext_shared = true;
  expect(await check(`${site.url}/opinion/memo`)).toContain('not available to other organisations');
  expect(site.requests.map(({ path }) => path)).not.toContain('/opinion/memo');
});
