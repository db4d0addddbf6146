import { readdirSync, readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import { describe, expect, it } from 'vitest';
import { readWebPage } from '../../../src/readers/html/web-page.ts';
import { fakeConfluence } from '../../fakes/sources/confluence.ts';
import { EVAL_DATA, using } from '../../support/kit.ts';
import { linesOf } from '../../support/read.ts';
import { withSource } from '../../support/sources.ts';

const page = (title) => `# ${title}\n\nAll about ${title.toLowerCase()}.`;
const isLaterSearch = ({ path, query }) => path.endsWith('/search') && (query.has('cursor') || query.has('start'));

/** A fake with Home, Plans under it, Bonus under that, and Deploys under Home, listed two at a time. */
async function setUp(edition, changes = {}) {
  const fake = await using(fakeConfluence({ edition, maxLimit: 2 }));
  await fake.put({ home: page('Home') });
  await fake.put({ plans: page('Plans'), deploys: page('Deploys') }, { parent: 'home' });
  await fake.put({ bonus: page('Bonus') }, { parent: 'plans' });
  const app = await withSource({ name: 'wiki', ...fake.entry, ...changes });
  const titles = () => app.locations().map((location) => location.split('/').at(-1));
  return { fake, app, titles: () => titles().sort() };
}
const ALL = ['Bonus', 'Deploys', 'Home', 'Plans'];

it.each(['cloud', 'scoped', 'dataCenter'])('syncs %s, with links that open the site', async (edition) => {
  const { fake, app } = await setUp(edition);
  await fake.put({ old: page('Old') }, { status: 'archived' });
  expect(await app.test()).toBeUndefined();
  expect(await app.sync()).toMatchObject({ added: 4, skipped: [], error: undefined });
  expect(app.locations()).toContain('wiki/ENG/Home/Plans/Bonus');
  expect(JSON.stringify(await app.find('bonus'))).toContain(`"${fake.linkOf('bonus')}"`);
  expect((await fetch(fake.linkOf('bonus'))).status).toBe(200);
  await app.sync();
  expect(fake.bodyReads).toBe(4);
  await fake.put({ deploys: '# Deploys\n\nOn Tuesdays.' });
  await fake.remove('bonus');
  expect(await app.sync()).toMatchObject({ added: 0, changed: 1, removed: 1 });
  expect(fake.bodyReads).toBe(5);
});

describe.each(['cloud', 'dataCenter'])('%s', (edition) => {
  it.each([
    ['user', true],
    ['group', false],
  ])('withdraws what is under a %s restriction, and names none of it', async (restricted, expandsRestrictions) => {
    const { fake, app, titles } = await setUp(edition);
    fake.state.expandsRestrictions = expandsRestrictions;
    await app.sync();
    fake.set('plans', { restricted });
    const report = await app.sync();
    expect(titles()).toEqual(['Deploys', 'Home']);
    expect(report.skipped).toMatchObject([{ location: 'wiki/ENG', cause: expect.stringMatching(/^2 pages/) }]);
    expect(JSON.stringify(report)).not.toMatch(/Plans|Bonus/);
  });

  it('withdraws what is under a page that the token cannot see', async () => {
    const { fake, app, titles } = await setUp(edition);
    await app.sync();
    fake.state.omitsHidden = edition === 'cloud';
    fake.set('plans', { isHidden: true });
    expect((await app.sync()).skipped[0].cause).toMatch(/^1 page is left out .*would not show/);
    expect(titles()).toEqual(['Deploys', 'Home']);
  });

  it('withdraws a restricted page, and a child that a failed listing never reached', async () => {
    const { fake, app, titles } = await setUp(edition);
    await app.sync();
    fake.set('plans', { restricted: 'user' });
    fake.state.intercept = (request) => isLaterSearch(request) && { status: 500 };
    expect((await app.sync()).error).toMatch(/500/);
    expect(titles()).toEqual(['Deploys', 'Home']);
  });

  it('empties a space whose pages are all hidden, but not one whose search is empty', async () => {
    const { fake, app, titles } = await setUp(edition);
    const setAll = (properties) => ALL.map((title) => fake.set(title.toLowerCase(), properties));
    await app.sync();
    setAll({ isUnindexed: true });
    await app.sync();
    expect(titles()).toEqual(ALL);
    setAll({ isHidden: true });
    expect((await app.sync()).error).toMatch(/ENG has no page/);
    expect(titles()).toEqual([]);
  });

  it('keeps the pages of a space that is lost, and syncs the other in full', async () => {
    const { fake, app, titles } = await setUp(edition, { spaces: ['OPS', 'ENG'] });
    await fake.put({ pager: page('Pager') }, { space: 'OPS' });
    await app.sync();
    fake.state.spaces = ['ENG'];
    await fake.remove('bonus');
    await fake.put({ deploys: '# Releases\n\nOn Tuesdays.' });
    const problem = { error: expect.stringMatching(/OPS does not exist/), remedy: expect.stringMatching(/`spaces`/) };
    expect(await app.sync()).toMatchObject({ ...problem, added: 1, removed: 2, documents: 4 });
    expect(await app.test()).toEqual(problem);
    fake.state.spaces = ['ENG', 'OPS'];
    await app.sync();
    expect(titles()).toEqual(['Home', 'Pager', 'Plans', 'Releases']);
  });

  it('loses nothing to an outage, garbage, or a token that lapses at any point', async () => {
    const { fake, app, titles } = await setUp(edition);
    await app.sync();
    for (const kind of [500, 'garbage', 'drop']) {
      fake.fail(kind, { path: /search/ });
      expect((await app.sync()).error).toBeDefined();
      fake.recover();
    }
    fake.state.intercept = (request) => {
      fake.state.isRevoked ||= isLaterSearch(request);
    };
    expect((await app.sync()).error).toMatch(/did not accept the token/);
    expect((await app.sync()).error).toMatch(/did not accept the token/);
    expect((await app.test()).remedy).toMatch(/`token`/);
    expect(titles()).toEqual(ALL);
  });

  it('stops reading when the token is revoked', async () => {
    const { fake, app } = await setUp(edition);
    fake.state.intercept = ({ path }) => {
      fake.state.isRevoked ||= /\/\d+$/.test(path);
    };
    expect(await app.sync()).toMatchObject({ added: 0, error: expect.stringMatching(/did not accept the token/) });
  });

  it('names a wrong address', async () => {
    const { fake, app } = await setUp(edition);
    const wrong = await app.restart({ url: `${fake.url}/elsewhere` });
    for (const { remedy } of [await wrong.test(), await wrong.sync()]) expect(remedy).toMatch(/^Check `url`/);
  });

  it('fails a listing that goes in circles, and follows no link to another host', async () => {
    const { fake, app } = await setUp(edition);
    const other = await using(fakeConfluence());
    const next = `${other.url}/wiki/rest/api/content/search?${edition === 'cloud' ? 'cursor=a' : 'start=0'}`;
    fake.state.intercept = ({ path }) => path.endsWith('/search') && { json: { results: [], _links: { next } } };
    expect((await app.sync()).error).toMatch(/same part/);
    expect(other.requests).toEqual([]);
  });
});

it('checks folders at every sync. In an outage it keeps what it had, and adds nothing unchecked', async () => {
  const { fake, app, titles } = await setUp('cloud');
  await fake.put({ folder: '# Folder' }, { type: 'folder', parent: 'home' });
  fake.set('plans', { parent: 'folder' });
  await app.sync();
  expect(app.locations()).toContain('wiki/ENG/Home/Folder/Plans/Bonus');
  await fake.put({ fresh: page('Fresh') }, { parent: 'folder', isUnindexed: true });
  fake.fail(500, { path: /restriction/ });
  expect((await app.sync()).error).toMatch(/500/);
  expect(titles()).toEqual(ALL);
  fake.recover();
  await app.sync();
  expect(app.locations()).toContain('wiki/ENG/Home/Folder/Fresh');
  fake.set('folder', { restricted: 'group' });
  await app.sync();
  expect(titles()).toEqual(['Deploys', 'Home']);
});

it('keeps a space whose key is mistyped, and drops one that is taken out while another fails', async () => {
  const { fake, app, titles } = await setUp('cloud', { spaces: ['ENG', 'OPS'] });
  await fake.put({ pager: page('Pager') }, { space: 'OPS' });
  await app.sync();
  const mistyped = await app.restart({ spaces: ['EGN', 'OPS'] });
  expect(await mistyped.sync()).toMatchObject({ removed: 0, error: expect.stringMatching(/EGN does not exist/) });
  fake.state.spaces = ['ENG'];
  await (await app.restart({ spaces: ['OPS'] })).sync();
  expect(titles()).toEqual(['Pager']);
});

it("sends a scoped token that is used at the site's address to the gateway", async () => {
  const { fake, app } = await setUp('scoped');
  const atSite = await app.restart({ url: fake.url });
  expect((await atSite.sync()).remedy).toContain('https://api.atlassian.com/ex/confluence/');
});

it('waits out 429 and 403, asks for less after a 504, and adds up `start` itself', async () => {
  const { fake, app, titles } = await setUp('dataCenter');
  const refusals = [{ status: 403 }, { status: 403, headers: { 'retry-after': '1' } }];
  fake.fail(429, { times: 2 });
  fake.state.intercept = ({ path, query }) =>
    path.endsWith('/search') && (refusals.pop() ?? (Number(query.get('limit')) > 25 && { status: 504 }));
  expect((await app.sync()).error).toBeUndefined();
  expect(titles()).toEqual(ALL);
  expect(fake.requests.filter(isLaterSearch).map(({ query }) => query.get('start'))).toEqual(['2']);
});

it('reads a page without macros as storage format, and as UTF-8 whatever it quotes', async () => {
  const { fake, app } = await setUp('cloud');
  fake.set('home', { storage: '<p>Café opens <time datetime="2026-05-04" /> early.</p>' });
  await fake.put({ plans: '# Plans\n\n```\n<meta charset="koi8-r"> café\n```' });
  await app.sync();
  const found = JSON.stringify(await app.find('café'));
  expect(found).toContain('Café opens 2026-05-04 early.');
  expect(found).toContain('> café');
});

it.each([
  [
    '<ac:emoticon ac:name="blue-star" ac:emoji-fallback="\\uD83E\\uDD14" /> <ac:emoticon ac:name="tick" />',
    '🤔 (tick)',
  ],
  ['Ask <ac:link><ri:user ri:account-id="7" /></ac:link>.', 'Ask (a person).'],
  ['See <ac:link><ri:space ri:space-key="OPS" /><ac:link-body /></ac:link>', 'See OPS'],
  ['One <ac:image><ri:url ri:value="a.png" /></ac:image> <ac:structured-macro ac:name="anchor" /> line', 'One line'],
  ['<ac:adf-extension><ac:adf-node /><ac:adf-fallback>Ship</ac:adf-fallback></ac:adf-extension>', 'Ship'],
  ['<ac:adf-node><ac:adf-content>Ship</ac:adf-content></ac:adf-node><ac:adf-fallback>Ship</ac:adf-fallback>', 'Ship'],
])('reads %s', async (xml, expected) => {
  expect(await linesOf(readWebPage, xml)).toEqual([expected]);
});

describe.skipIf(!EVAL_DATA)('public samples', () => {
  const folder = `${EVAL_DATA}/services/sources`;
  const load = (path) => JSON.parse(readFileSync(`${folder}/${path}.json`, 'utf8'));

  it('keeps the code and paragraphs of each storage sample, and none of its settings', async () => {
    for (const name of readdirSync(`${folder}/confluence-storage`)) {
      const xml = readFileSync(`${folder}/confluence-storage/${name}`, 'utf8');
      const text = (await linesOf(readWebPage, xml)).join('\n');
      for (const [, words] of xml.matchAll(/(?:<p>|<ac:caption>|<ac:link-body>|CDATA\[)([^<&\n\]]+)/g))
        expect(text).toContain(words.trim());
      expect(text).not.toMatch(/UUID|#FFF0B3|var\(--/);
    }
  });

  it('reads the recorded spaces and pages', async () => {
    const { fake, app } = await setUp('cloud', { spaces: ['MFS'] });
    const [spaces, pages] = ['list-spaces', 'pages'].map((name) => load(`responses/confluence/${name}`)[0].response);
    const results = pages.results.filter(({ spaceId }) => spaceId === '294916');
    const open = { restrictions: { user: { results: [] }, group: { results: [] } } };
    const answers = {
      spaces,
      search: { results: [] },
      pages: { ...pages, results },
      read: open,
      ...Object.fromEntries(results.map((one) => [one.id, one])),
    };
    fake.state.intercept = ({ path }) => !path.endsWith('/current') && { json: answers[path.split('/').at(-1)] };
    expect((await app.sync()).error).toBeUndefined();
    expect(app.locations()).toContain('wiki/MFS/My first space/Template - Project plan');
    expect(JSON.stringify(await app.find('mission and vision'))).toContain(
      'https://example.atlassian.net/wiki/spaces/MFS/overview',
    );
  });

  it("has a fake that fits Atlassian's schemas", async () => {
    const { fake, app } = await setUp('cloud');
    await app.sync();
    fake.set('plans', { restricted: 'group' });
    fake.set('bonus', { restricted: 'user' });
    const ajv = new Ajv({ strict: false, validateFormats: false, validateSchema: false });
    // Real answers break the schemas with null, and `nullable` without `type` is OpenAPI that Ajv refuses.
    const clean = (text) =>
      JSON.parse(text, (key, value) => (value === null || key === 'nullable' ? undefined : value));
    for (const v of ['v1', 'v2'])
      ajv.addSchema({ components: clean(JSON.stringify(load(`schemas/confluence-${v}-openapi`).components)) }, v);
    const kinds = [
      [/search$/, 'v1', 'ContentArray', (json) => [json]],
      [/spaces$/, 'v2', 'SpaceBulk', (json) => json.results],
      [/pages$/, 'v2', 'PageBulk', (json) => json.results],
      [/pages\/\d+$/, 'v2', 'PageSingle', (json) => [json]],
    ];
    for (const [pattern, v, name, pick] of kinds) {
      const { path, query, headers } = fake.requests.find((request) => pattern.test(request.path));
      const response = await fetch(`${fake.url}${path}?${query}`, {
        headers: { authorization: headers.authorization },
      });
      const validate = ajv.getSchema(`${v}#/components/schemas/${name}`);
      expect(new Set(pick(clean(await response.text())).map((one) => validate(one) || validate.errors))).toEqual(
        new Set([true]),
      );
    }
  });
});
