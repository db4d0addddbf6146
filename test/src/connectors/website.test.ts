import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { serve } from '../../fakes/server.ts';
import { fakeWebsite, layout } from '../../fakes/sources/website.ts';
import { docx, pdf } from '../../support/documents.ts';
import { hastyClock, tempDir, using } from '../../support/kit.ts';
import { withSource } from '../../support/sources.ts';

const { EVAL_DATA } = process.env;

const links = (...addresses) => `<nav>${addresses.map((address) => `<a href="${address}">link</a>`).join('')}</nav>`;
const page = (title, ...addresses) =>
  layout(title, `<h1>${title}</h1><p>All about ${title}.</p>${links(...addresses)}`);
const redirect = (location, status = 302) => ({ status, headers: { location } });
const SHELL = '<noscript>Please enable JavaScript</noscript><div id="root"></div><script src="/app.js"></script>';

/** A site with `files`, whose relative paths are below /docs/, and the product that reads it. */
async function setUp(files = {}, { entry, site, ...options } = {}) {
  const fake = await using(fakeWebsite(site));
  const set = (more) => {
    for (const [path, file] of Object.entries(more))
      fake.files.set(path.startsWith('/') ? path : `/docs/${path}`, file);
  };
  set(files);
  const app = await withSource({ name: 'help', ...fake.entry, ...entry }, options);
  return {
    fake,
    app,
    set,
    paths: () => app.locations().map((location) => location.slice('help/'.length)),
    asked: () => fake.requests.map(({ path }) => path),
    text: () => app.storage.db.prepare('SELECT text FROM passages').pluck().all().join('\n'),
  };
}

const causes = ({ skipped }) => skipped.map(({ location, cause }) => `${location}: ${cause}`).join('\n');

describe('a website', () => {
  it('is cited with links, read once, and followed through edits and deletions', async () => {
    const { fake, app, paths, text } = await setUp();
    await fake.put({ leave: '# Leave\n\nYou get 25 days.', 'it/vpn': '# VPN\n\nUse WireGuard.', old: '# Old\n\nFax.' });
    expect(await app.test()).toBeUndefined();
    expect(await app.sync()).toMatchObject({ added: 3, error: undefined });
    expect(text().split('\n').sort()).toEqual(['Fax.', 'Use WireGuard.', 'You get 25 days.']);
    expect(JSON.stringify(await app.find('WireGuard'))).toContain(`"${fake.linkOf('it/vpn')}"`);
    expect(await app.sync()).toMatchObject({ added: 0, changed: 0, removed: 0 });
    expect(fake.bodyReads).toBe(3);

    // The second page changes only in its footer.
    await fake.put({ leave: '# Leave\n\nYou get 30 days.', 'it/vpn': '# VPN\n\nUse WireGuard.' });
    await fake.remove('old');
    expect(await app.sync()).toMatchObject({ added: 0, changed: 1, removed: 1 });
    expect(paths()).toEqual(['it/vpn', 'leave']);
  });

  it('keeps content whose names sound like menus and banners', async () => {
    const content = `<h1>Café</h1><div class="menu">Soup &lt;hot&gt;</div><aside>Mind the step</aside>
      <section id="cookies"><h2>Cookies</h2><p>Our cookies last a year.</p></section>`;
    const body = Buffer.from(`<div role="main">${content}</div><p>Advertisement</p>`, 'latin1');
    const { app, text } = await setUp({ '': { headers: { 'content-type': 'text/html; charset=latin1' }, body } });
    await app.sync();
    for (const kept of ['Soup <hot>', 'Mind the step', 'last a year']) expect(text()).toContain(kept);
    expect(text()).not.toContain('Advertisement');
    expect(app.storage.db.prepare('SELECT title FROM documents').pluck().get()).toBe('Café');
  });

  it('is found through nested sitemaps, llms.txt and <base>, without Markdown twins', async () => {
    const { fake, app, set, paths, asked } = await setUp({
      '': `<base href="/docs/deep/">${links('linked')}`,
      '/robots.txt': { status: 404 },
      'sitemap.xml': {
        body: `<sitemapindex>${['sitemap.xml', 'a.xml.gz', 'b.txt'].map((name) => `<sitemap><loc>/docs/${name}</loc></sitemap>`)}</sitemapindex>`,
      },
      'a.xml.gz': { body: gzipSync('<urlset><url><loc> <![CDATA[/docs/zipped]]> </loc></url></urlset>') },
      '/llms.txt': { body: '# Acme\n- [a](/docs/plain.md): twin\n- [b](/docs/app.md)' },
      'deep/linked': page('Linked', '../app'),
      zipped: page('Zipped'),
      plain: page('Plain'),
      app: SHELL,
      'app.md': { body: '# App\n\nReadable.' },
    });
    set({ 'b.txt': { body: `${fake.url}/docs/plain\r\n` } });
    expect(causes(await app.sync())).not.toContain('JavaScript');
    expect(paths()).toEqual(['app.md', 'deep/linked', 'plain', 'zipped']);
    expect(asked()).not.toContain('/docs/plain.md');
  });

  it.skipIf(!EVAL_DATA)('reads the published sample of llms.txt', async () => {
    const other = await using(serve(() => ({ body: 'x' })));
    const { fake, app, set, paths } = await setUp({ 'tutorials/quickstart_for_web_devs.html.md': { body: 'Quick.' } });
    const sample = readFileSync(join(EVAL_DATA, 'services/sources/web/llms-sample.txt'), 'utf8');
    set({
      'llms.txt': { body: sample.replace(/https:\/\/[^/]+/g, (host) => (/fastht/.test(host) ? fake.url : other.url)) },
    });
    expect(causes(await app.sync())).toContain('(4 links): outside');
    expect(paths()).toEqual(['tutorials/quickstart_for_web_devs.html.md']);
  });

  it('is read within its origin, path and robots.txt, at the pace that it asks for', async () => {
    const other = await using(serve(() => ({ body: 'x' })));
    const pauses = [];
    const clock = { ...hastyClock, sleep: async (ms) => void pauses.push(ms) };
    const { fake, app, paths, asked } = await setUp(
      {
        '/robots.txt': { body: `User-agent: *\nDisallow: /docs/drafts\nCrawl-delay: 7\nSitemap: ${other.url}/s.xml` },
        '': page('Home', '/docs-private/a', 'drafts/a', 'away', 'sneak', 'moved', 'meta', 'header', 'loop', other.url),
        away: redirect(other.url),
        sneak: redirect('/docs/drafts/b'),
        moved: redirect('/docs/new', 301),
        loop: redirect('/docs/pool'),
        pool: redirect('/docs/loop'),
        new: page('New'),
        meta: layout('Meta', 'Hidden', '<meta name="robots" content="noindex, follow">'),
        header: { headers: { 'x-robots-tag': 'noindex' }, body: page('Header') },
      },
      { clock },
    );
    expect(causes(await app.sync())).toMatch(/outside .*docs-private.*circle/s);
    expect(paths()).toEqual(['index', 'new']);
    expect(other.requests).toEqual([]);
    expect(asked().filter((path) => /drafts|private/.test(path))).toEqual([]);
    expect(pauses.filter((ms) => ms === 7000)).toHaveLength(fake.requests.length - 1);
  });

  it('merges equal texts only, under the canonical address', async () => {
    const canonical = (text, href) => layout('T', text, `<link rel="canonical" href="${href}">`);
    const { app, paths } = await setUp(
      {
        '': page('Home', 'print', 'other', 'other?sid=1#a', 'nowhere'),
        print: canonical('Same', 'real'),
        real: canonical('Same', 'real'),
        other: canonical('Different', '/docs/'),
      },
      { site: { fallback: `<h1>Page not found</h1>${links('a/')}` } },
    );
    await app.sync();
    expect(paths()).toEqual(['index', 'other', 'real']);
  });

  it('leaves endless series, and reads long ones', async () => {
    const month = (n) => `calendar/${2020 + Math.floor(n / 12)}-${(n % 12) + 1}`;
    const series = (count, make) => Object.fromEntries(Array.from({ length: count }, (_, n) => make(n)));
    const fallback = ({ path, query }) =>
      page(`${path} ${query}`, query.size ? `?n=${Number(query.get('n')) + 1}` : 'a/');
    const { app, paths } = await setUp(
      {
        '': page('Home', month(0), 'a/', 'count?n=1', 'step0'),
        ...series(90, (n) => [month(n), page(`Month ${n}`, `/docs/${month(n + 1)}`)]),
        ...series(60, (n) => [`step${n}`, page(`Step ${'i'.repeat(n)}`, `step${(n + 1) % 60}`)]),
        'llms.txt': { status: 404 },
        '/llms.txt': { status: 403 },
      },
      { site: { fallback } },
    );
    expect(causes(await app.sync())).toContain('seems endless');
    const count = (start) => paths().filter((path) => path.startsWith(start)).length;
    expect(['calendar', 'a/', 'count', 'step'].map(count)).toEqual([13, 3, 52, 60]);
  });

  it('gives its PDF and Office files, and reports what cannot be read', async () => {
    const { app, text, asked } = await setUp({
      '': links('get?id=1', 'terms.docx', 'deck.ppt', 'logo.png', 'app'),
      'get?id=1': {
        headers: { 'content-type': 'application/pdf' },
        body: Buffer.from(pdf([[[72, 700, 'Parking is free']]])),
      },
      'terms.docx': { body: Buffer.from(docx(['Notice is a month'])) },
      app: SHELL,
    });
    expect(causes(await app.sync())).toMatch(/app: it needs JavaScript.*deck.ppt: .*save it as PPTX/s);
    expect(text()).toContain('Parking is free');
    expect(text()).toContain('Notice is a month');
    expect(asked().filter((path) => /ppt|png/.test(path))).toEqual([]);
  });

  it('deletes nothing for lying beyond max_pages', async () => {
    const { fake, app } = await setUp({}, { entry: { max_pages: 3 } });
    await fake.put({ a: '# A\n\nAnt', b: '# B\n\nBee', c: '# C\n\nCat' });
    expect(await app.sync()).toMatchObject({ documents: 3, warning: undefined });
    const smaller = await app.restart({ max_pages: 1 });
    expect(await smaller.sync()).toMatchObject({ documents: 3, warning: expect.stringContaining('max_pages (1)') });
  });

  it('does not download again what a stopped crawl had fetched, even without validators', async () => {
    const { fake, app } = await setUp({}, { site: { hasValidators: false } });
    await fake.put(Object.fromEntries(Array.from({ length: 20 }, (_, n) => [`p${n}`, `# P\n\nText ${n}`])));
    const stop = new AbortController();
    await expect(
      app.sync({ signal: stop.signal, onProgress: ({ done }) => done === 10 && stop.abort() }),
    ).rejects.toThrow();
    expect(await (await app.restart()).sync()).toMatchObject({ added: 20 });
    expect(fake.bodyReads).toBeLessThanOrEqual(21);
    await fake.put({ p0: '# P\n\nEdited' });
    expect(await app.sync()).toMatchObject({ changed: 1 });
  });
});

describe('a failure', () => {
  const TREE = { '': page('Home', 'hub', 'old'), hub: page('Hub', 'child'), child: page('Child'), old: page('Old') };

  it('of one page keeps its text and children, and other pages are still deleted', async () => {
    const { app, set, paths } = await setUp(TREE);
    const garbage = { headers: { 'content-type': 'application/json' }, body: '\0<<' };
    for (const hub of [{ status: 500 }, { status: 403 }, redirect('/login?next=hub', 301), garbage]) {
      set(TREE);
      await app.sync();
      set({ hub, '': page('Home', 'hub') });
      const report = await app.sync();
      expect(report).toMatchObject({ removed: 1, error: undefined });
      expect(report.skipped).toContainEqual(expect.objectContaining({ location: 'help/hub', isKept: true }));
      expect(paths()).toEqual(['child', 'hub', 'index']);
    }
  });

  it('of one page keeps its children when the cache is damaged too', async () => {
    const DATA_DIR = tempDir();
    const { app, set, paths } = await setUp(TREE, { env: { DATA_DIR } });
    await app.sync();
    const [folder] = readdirSync(join(DATA_DIR, 'sources')).filter((name) => !name.includes('.lock'));
    writeFileSync(join(DATA_DIR, 'sources', folder, 'pages.db'), 'not a database'.repeat(99));
    set({ hub: { status: 500 }, old: { status: 410 } });
    await app.sync();
    expect(paths()).toEqual(['child', 'hub', 'index']);
  });

  it('of a sitemap keeps the pages that only it names', async () => {
    const { fake, app, set } = await setUp({ '': page('Home') });
    await fake.put({ orphan: '# Orphan\n\nAlone.' });
    await app.sync();
    set({ '/map.xml': { body: '<urlset><url><loc>' } });
    const report = await app.sync();
    expect(report.documents).toBe(2);
    expect(causes(report)).toContain('not a whole sitemap');
  });

  it('of the whole site during a crawl ends it early', async () => {
    const { fake, app } = await setUp();
    await fake.put(Object.fromEntries(Array.from({ length: 40 }, (_, n) => [`p${n}`, `# P\n\nText ${n}`])));
    await app.sync();
    const before = fake.requests.length;
    const report = await app.sync({ onProgress: ({ done }) => done === 2 && fake.fail(500) });
    expect(report).toMatchObject({ documents: 40, error: expect.stringContaining('HTTP 500') });
    expect(fake.requests.length - before).toBeLessThan(30);
  });

  it.each([
    [{ '/robots.txt': { status: 503 } }, /robots.txt cannot be read/, /network/],
    [{ '/robots.txt': { body: 'User-agent: newsdesk\nDisallow: /' } }, /forbidden by robots.txt/, /Allow/],
    [{ '': { status: 404 } }, /not found/, /`url`/],
    [{ '': { status: 401 } }, /HTTP 401/, /without a login/],
    [{ '': redirect('/manual/', 301) }, /redirects to/, /set `url` to http.*\/manual\//],
    [{ '': SHELL }, /needs JavaScript/, /llms.txt/],
  ])('at the start has a remedy and loses nothing: %j', async (files, error, remedy) => {
    const { app, set } = await setUp(TREE);
    await app.sync();
    set(files);
    const expected = { error: expect.stringMatching(error), remedy: expect.stringMatching(remedy) };
    expect(await app.test()).toMatchObject(expected);
    expect(await app.sync()).toMatchObject({ ...expected, documents: 4 });
  });

  it('names the new address of a site that has moved, and does not go there', async () => {
    const other = await using(serve(() => ({ body: 'x' })));
    const old = await using(serve(({ path }) => redirect(other.url + path, 301)));
    const app = await withSource({ name: 'help', type: 'website', url: `${old.url}/docs/` });
    expect((await app.sync()).remedy).toContain(`set \`url\` to ${other.url}/docs/`);
    expect(other.requests).toEqual([]);
  });
});
