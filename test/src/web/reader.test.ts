import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { systemClock as clock } from '../../../src/infra/clock.ts';
import { isPublicAddress } from '../../../src/infra/http/public-address.ts';
import { words } from '../../../src/text/words.ts';
import { createPageReader } from '../../../src/web/reader.ts';
import { fakeFiles } from '../../fakes/feeds.ts';
import { pdf } from '../../support/documents.ts';
import { EVAL_DATA, http, using } from '../../support/kit.ts';
import { testApp } from '../../support/world.ts';

const ARTICLE = `<html><title>Otters</title><body><nav>Menu</nav><article><p>${'Otters are back in the river. '.repeat(30)}</p></article></body></html>`;
const redirect = (location) => ({ status: 302, headers: { location } });

async function setUp(files, offline = false) {
  const site = await using(fakeFiles(files));
  return { site, read: createPageReader({ http, clock, privateHosts: [new URL(site.url).host], offline }) };
}

it('judges addresses, as a pure function', () => {
  const special =
    '127.0.0.1 0.0.0.0 10.1.2.3 172.16.0.1 192.168.0.1 169.254.1.1 100.64.0.1 224.0.0.1 :: ::1 fe80::1 fd00::1 ::ffff:10.0.0.1 ::10.0.0.1 64:ff9b::a00:1 2002:a00:1:: nonsense';
  expect(special.split(' ').filter(isPublicAddress)).toEqual([]);
  expect(['93.184.216.34', '172.32.0.1', '2606:2800:220:1::1'].every(isPublicAddress)).toBe(true);
});

it('refuses a private address that is named, resolved or redirected to, without connecting', async () => {
  const inner = await using(fakeFiles({ '/': 'Secret' }));
  const { port } = new URL(inner.url);
  const { site, read } = await setUp({ '/away': redirect(inner.url), '/file': redirect('file:///etc/hostname') });
  for (const address of [inner.url, `http://localhost:${port}`, `http://2130706433:${port}`, `${site.url}/away`]) {
    await expect(read(address)).rejects.toThrow('a private address');
  }
  await expect(read(`${site.url}/file`)).rejects.toThrow('other than a web address');
  expect(inner.requests).toEqual([]);
});

it('obeys robots.txt, also after a redirect', async () => {
  const { site, read } = await setUp({
    '/robots.txt': 'User-agent: *\nDisallow: /private',
    '/private': ARTICLE,
    '/hop': redirect('/private'),
  });
  await expect(read(`${site.url}/hop`)).rejects.toThrow('robots.txt');
  expect(site.requests.map(({ path }) => path)).toEqual(['/robots.txt', '/hop']);
});

it('reads the article of a page, and a PDF', async () => {
  const { site, read } = await setUp({ '/a': ARTICLE, '/b': pdf([[[50, 700, 'Badgers dig.']]]) });
  expect(await read(`${site.url}/a`)).toMatchObject({
    title: 'Otters',
    text: expect.stringMatching(/^Otters are back/),
  });
  expect((await read(`${site.url}/b`)).text).toBe('Badgers dig.');
});

it('summarises a link without a model, and says why when it may not', async () => {
  const { site } = await setUp({ '/a': ARTICLE });
  const ask = async (env) => (await testApp(env)).ask(`summarise this link: ${site.url}/a`);
  expect(await ask({ ALLOW_PRIVATE_HOSTS: '127.0.0.1' })).toMatchObject({
    text: expect.stringContaining('Otters are back'),
    sources: [{ title: 'Otters' }],
  });
  expect((await ask()).text).toContain('could not read that page: OFFLINE forbids');
});

it.skipIf(!EVAL_DATA)('finds the article in real pages', async () => {
  const names = ['ars-1', 'bbc-1', 'lemonde-1', 'nytimes-1', 'theverge'];
  const { site, read } = await setUp(
    Object.fromEntries(names.map((name) => [`/${name}`, readFileSync(`${EVAL_DATA}/pages/${name}/source.html`)])),
  );
  for (const name of names) {
    const expected = new Set(words(readFileSync(`${EVAL_DATA}/pages/${name}/expected.txt`, 'utf8')));
    const found = new Set(words((await read(`${site.url}/${name}`)).text));
    expect(
      [...expected].filter((word) => found.has(word)).length / Math.max(expected.size, found.size),
      name,
    ).toBeGreaterThan(0.9);
  }
});
