import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv';
import { describe, expect, it } from 'vitest';
import { convertMarkdown } from '../../../src/connectors/notion/markdown.ts';
import { DAY, HOUR, SECOND } from '../../../src/infra/clock.ts';
import { serve } from '../../fakes/server.ts';
import { fakeNotion, richText } from '../../fakes/sources/notion.ts';
import { EVAL_DATA, fakeClock, tempDir, using } from '../../support/kit.ts';
import { withSource } from '../../support/sources.ts';

const FILE = 'https://prod-files-secure.s3.us-west-2.amazonaws.com/a/plan(1).pdf?X-Amz-Signature=SIGNATURE';

async function setUp(pages = { leave: '# Leave\n\nEveryone gets 25 days.', pay: '# Pay\n\nPayday is the 28th.' }) {
  const [fake, clock, DATA_DIR] = [await using(fakeNotion()), fakeClock(), tempDir()];
  await fake.put(pages);
  const app = await withSource({ name: 'wiki', ...fake.entry }, { clock, env: { DATA_DIR } });
  const text = () => app.storage.db.prepare('SELECT text FROM passages').pluck().all().join('\n');
  const child = (slug, tag = 'page') => `<${tag} url="${fake.linkOf(slug)}">${slug}</${tag}>`;
  return { fake, clock, app, text, child, caches: join(DATA_DIR, 'sources') };
}

describe('a Notion source', () => {
  it('reads each page once, links to it, and follows an edit, a rename and deletions', async () => {
    const { fake, app, text } = await setUp();
    fake.set('old', { body: 'Soon in the trash.' });
    fake.limits.pageSize = 1;
    expect(await app.test()).toBeUndefined();
    expect(await app.sync()).toMatchObject({ added: 3, error: undefined, skipped: [] });
    expect(JSON.stringify(await app.find('payday'))).toContain(fake.linkOf('pay'));
    expect(await (await app.restart()).sync()).toMatchObject({ added: 0, changed: 0 });
    expect(fake.bodyReads).toBe(3);

    await fake.put({ leave: '# Time off\n\nEveryone gets 30 days.' });
    await fake.remove('pay');
    fake.set('old', { isTrashed: true });
    await app.sync();
    expect([app.locations(), text(), fake.bodyReads]).toEqual([['wiki/Time off'], 'Everyone gets 30 days.', 4]);
  });

  it('leaves a page unchanged whose long title is cut within an emoji', async () => {
    const { app } = await setUp({ launch: `# ${'a'.repeat(99)}🚀 launch\n\nWe ship in June.` });
    await app.sync();
    expect(await app.sync()).toMatchObject({ added: 0, changed: 0, removed: 0 });
    expect(app.locations()).toEqual([`wiki/${'a'.repeat(99)}`]);
  });

  it('finds in one sync what only Markdown names, and keeps it without reading it again', async () => {
    const { fake, app, child } = await setUp({});
    const hidden = { isUnsearchable: true, body: 'Some text.' };
    fake.set('Home', {
      body: `<columns>\n\t<column>\n\t\t${child('Team')}\n\t</column>\n</columns>\n${child('Gone')}`,
    });
    fake.set('column', { kind: 'block', parent: 'Home' });
    fake.set('Team', { ...hidden, parent: 'column', body: `${child('Tools', 'database')}\n\`${child('Quoted')}\`` });
    fake.set('Quoted', hidden);
    fake.set('Tools', { ...hidden, kind: 'database', parent: 'Team' });
    fake.set('CI/CD', { ...hidden, parent: 'Tools' });
    fake.set('Alone', { kind: 'database' });
    fake.set('Row', { ...hidden, parent: 'Alone' });
    const paths = ['wiki/Alone/Row', 'wiki/Home', 'wiki/Home/Team', 'wiki/Home/Team/Tools/CI-CD'];
    expect((await app.sync()).skipped).toEqual([]);
    expect(app.locations()).toEqual(paths);
    fake.set('Tools 2', { ...hidden, parent: 'Tools' });
    await app.sync();
    expect([app.locations(), fake.bodyReads]).toEqual([[...paths, 'wiki/Home/Team/Tools/Tools 2'], 5]);
  });

  it('finds the path through a block from the page that names it, or else by asking', async () => {
    const { fake, app, child } = await setUp({});
    fake.set('Home', { body: child('Named') });
    fake.set('refused', { kind: 'block', parent: 'Home', status: 400 });
    fake.set('toggle', { kind: 'block', parent: 'Home' });
    fake.set('Named', { parent: 'refused', body: 'Text.' });
    fake.set('Unnamed', { parent: 'toggle', body: 'Text.' });
    await app.sync();
    expect(app.locations()).toEqual(['wiki/Home', 'wiki/Home/Named', 'wiki/Home/Unnamed']);
  });

  it('drops pages that are no longer shared, even the last', async () => {
    const { fake, app } = await setUp();
    await app.sync();
    await Promise.all(['leave', 'pay'].map(fake.remove));
    expect(await app.sync()).toMatchObject({ documents: 0, error: expect.stringContaining('Nothing is shared') });
  });

  it("writes a row's properties as text, and sees one change without the edit time", async () => {
    const { fake, app, text } = await setUp({});
    const values = {
      select: { name: 'Finance' },
      multi_select: [{ name: 'EU' }, { name: 'US' }],
      people: [
        { object: 'user', id: 'a', name: 'Owner' },
        { object: 'user', id: 'b' },
      ],
      date: { start: '2026-01-01', end: '2026-02-01' },
      checkbox: false,
      number: 0,
      email: null,
      unique_id: { prefix: 'T', number: 7 },
      rollup: { type: 'array', array: [{ type: 'title', title: richText('a *b*') }] },
      files: [{ name: 'plan.pdf', type: 'file', file: { url: FILE } }],
      relation: [{ id: 'c' }],
    };
    const properties = Object.fromEntries(
      Object.entries(values).map(([type, value]) => [type, { type, [type]: value }]),
    );
    fake.set('Vendors', { kind: 'database' });
    fake.set('Acme', { parent: 'Vendors', properties });
    await app.sync();
    expect(text().split(/\n+/)).toEqual([
      'checkbox: No',
      'date: 2026-01-01 to 2026-02-01',
      'files: plan.pdf',
      'multi_select: EU, US',
      'number: 0',
      'people: Owner',
      'rollup: a *b*',
      'select: Finance',
      'unique_id: T-7',
    ]);
    fake.set('Acme', { properties: { Total: { type: 'formula', formula: { type: 'number', number: 9 } } } });
    await app.sync();
    expect(text()).toBe('Total: 9');
  });

  it('sees a second edit within a minute at once, and one that moves no time within a day', async () => {
    const { fake, app, clock, text } = await setUp({});
    fake.set('Door', { body: 'First.', edited: clock.now() });
    await app.sync();
    fake.set('Door', { body: 'Second.', edited: clock.now() + 30 * SECOND });
    clock.advance(HOUR);
    await app.sync();
    fake.set('Door', { body: 'Third.' });
    clock.advance(HOUR);
    await app.sync();
    expect([text(), fake.bodyReads]).toEqual(['Second.', 2]);
    clock.advance(DAY);
    await app.sync();
    await app.sync();
    expect([text(), fake.bodyReads]).toEqual(['Third.', 3]);
  });

  it('completes a truncated page in order, and names blocks that were refused', async () => {
    const { fake, app, text } = await setUp({});
    const body = `One.\n<unknown url="${fake.linkOf('Long')}#${fake.idOf('rest').replaceAll('-', '')}"/>\nThree.`;
    fake.set('Long', { body, unknown: ['unshared', 'rest', 'ai'] });
    fake.set('rest', { kind: 'block', body: 'Two.', unknown: ['rest'] });
    fake.set('ai', { kind: 'block', status: 400 });
    expect((await app.sync()).skipped).toMatchObject([{ location: 'wiki/Long', isPartial: true }]);
    expect(text()).toMatch(/^One\.\s+Two\.\s+Three\.$/);
  });

  it('indexes no file URL, keeps no text in its cache, and survives the loss of the cache', async () => {
    const { fake, app, text, caches } = await setUp({});
    fake.set('Plan', { body: `![Map](${FILE})\n<pdf src="${FILE}">Terms</pdf>\nSee [it](${FILE}) or ${FILE}` });
    await app.sync();
    expect(text().split(/\n+/)).toEqual(['Map', 'Terms', 'See it or']);
    expect(readdirSync(caches, { recursive: true }).join()).not.toContain('texts');
    rmSync(caches, { recursive: true });
    expect(await app.sync()).toMatchObject({ documents: 1, changed: 0, error: undefined });
  });

  it('drops nothing that a cut list leaves out, and says that it was cut', async () => {
    const { fake, app } = await setUp();
    await app.sync();
    fake.limits.results = 1;
    expect(await app.sync()).toMatchObject({ documents: 2, skipped: [{ cause: expect.stringContaining('cut') }] });
  });

  it('waits out rate limits and overload', async () => {
    const { fake, app, clock } = await setUp();
    const start = clock.now();
    fake.limits.throttleEvery = 2;
    expect(await app.sync()).toMatchObject({ added: 2, error: undefined });
    expect(clock.now() - start).toBeGreaterThanOrEqual(180 * SECOND);
  });

  it('goes on after an interruption without reading a page twice', async () => {
    const { fake, app } = await setUp();
    const stop = new AbortController();
    const onProgress = ({ done }) => done === 2 && stop.abort();
    await expect(app.sync({ signal: stop.signal, onProgress })).rejects.toThrow();
    expect(await (await app.restart()).sync()).toMatchObject({ added: 2 });
    expect(fake.bodyReads).toBe(2);
  });

  it('keeps the old text of one bad page, and updates the others', async () => {
    const { fake, app, text } = await setUp();
    await app.sync();
    await fake.put({ leave: '# Leave\n\n30 days.', pay: '# Pay\n\nWeekly.' });
    fake.fail(500, { path: new RegExp(fake.idOf('leave')) });
    for (const isUnsearchable of [false, true]) {
      fake.set('leave', { isUnsearchable });
      expect((await app.sync()).skipped).toMatchObject([{ location: 'wiki/Leave', isKept: true }]);
      expect(text()).toMatch(/25 days[\s\S]*Weekly/);
    }
    fake.recover();
    await app.sync();
    expect(text()).toContain('30 days');
  });

  it('holds back a new page whose path is unknown, since `exclude` may cover it', async () => {
    const { fake, app } = await setUp({});
    fake.set('HR', { kind: 'database', status: 500 });
    fake.set('Salaries', { parent: 'HR', body: 'Secret.' });
    expect((await app.sync()).skipped).toHaveLength(2);
    expect(app.locations()).toEqual([]);
  });

  it.each([500, 'garbage', 'drop'])('loses nothing when Notion fails with %s', async (kind) => {
    const { fake, app } = await setUp();
    await app.sync();
    fake.fail(kind);
    expect(await app.sync()).toMatchObject({ documents: 2, error: expect.any(String) });
  });

  it('gives the remedy for a wrong address, a revoked token and nothing shared', async () => {
    const { fake, app } = await setUp({});
    const expectRemedy = async (source, remedy) => {
      for (const result of [await source.test(), await source.sync()]) expect(result.remedy).toContain(remedy);
    };
    await expectRemedy(app, 'Add connections');
    fake.token = 'another';
    await expectRemedy(app, 'current token');
    const before = fake.requests.length;
    for (const reply of [
      { status: 307, headers: { location: `${fake.url}/v1/search` } },
      { status: 404, body: 'Not found' },
      { json: {} },
    ])
      await expectRemedy(await app.restart({ api_url: (await using(serve(() => reply))).url }), 'api_url');
    expect(fake.requests).toHaveLength(before);
  });

  it('fails a list whose cursor repeats', async () => {
    const { url } = await using(serve(() => ({ json: { results: [], has_more: true, next_cursor: 'a' } })));
    const app = await withSource({ name: 'wiki', type: 'notion', token: 'ntn_token', api_url: url });
    expect((await app.sync()).error).toContain('repeated');
  });
});

describe("Notion's Markdown", () => {
  it.each([
    ['One {color="red"}\n<empty-block/>\nTwo\n\tChild\n---', 'One\n\nTwo\n\nChild\n\n---'],
    ['## Title {toggle="true" color="blue"}\n\tInside', '## Title\n\nInside'],
    ['<callout icon="💡">\n\t**Note**\n\t- a\n\t\t- b\n</callout>', '**Note**\n\n- a\n\n  - b'],
    ['<details>\n<summary>Why?</summary>\n\tBecause.\n</details>', 'Why?\n\nBecause.'],
    ['<columns>\n\t<column>\n\t\tLeft\n\t</column>\n\t<column>\n\t\tRight\n\t</column>\n</columns>', 'Left\n\nRight'],
    ['1. Run\n\t```sh\n\t<page> {a="b"}\n\t\tx\n\t```', '1. Run\n\n   ```sh\n   <page> {a="b"}\n   \tx\n   ```'],
    ['\\<callout\\> and `<span a="b">`', '\\<callout\\> and `<span a="b">`'],
    ['<mention-user url="u">Ops</mention-user> on <mention-date start="2026-01-05"/>', 'Ops on 2026-01-05'],
    [
      '<table header-row="true">\n<colgroup>\n<col>\n</colgroup>\n<tr>\n<td>A</td>\n<td color="red">B</td>\n</tr>\n<tr><td>`x|y`</td></tr>\n</table>\n# Next',
      '| A | B |\n| --- | --- |\n| `x\\|y` |  |\n\n# Next',
    ],
  ])('converts %j', (source, expected) => expect(convertMarkdown(source).markdown).toBe(expected));
});

describe.skipIf(!EVAL_DATA)("Notion's schema and recordings", () => {
  const load = (path) => JSON.parse(readFileSync(join(EVAL_DATA, 'services/sources', `${path}.json`), 'utf8'));
  const recorded = (name) => load(`responses/notion/${name}`)[0];

  it('fit the fake', async () => {
    const { fake } = await setUp();
    const { paths } = load('schemas/notion-openapi');
    const headers = { authorization: `Bearer ${fake.token}`, 'notion-version': '2026-03-11' };
    const ajv = new Ajv({ strict: false, validateFormats: false });
    for (const [path, name] of [
      ['/v1/users/me', 'users-me'],
      ['/v1/pages/{page_id}', 'pages-retrieve'],
      ['/v1/pages/{page_id}/markdown', 'pages-retrieve-markdown'],
    ]) {
      const json = await (await fetch(fake.url + path.replace('{page_id}', fake.idOf('pay')), { headers })).json();
      expect(ajv.validate(paths[path].get.responses[200].content['application/json'].schema, json)).toBe(true);
      expect(recorded(name).response).toMatchObject({ object: json.object });
      expect(Object.keys(recorded(name).response)).toEqual(expect.arrayContaining(Object.keys(json)));
    }
  });

  it('are read by the connector', async () => {
    const page = recorded('pages-retrieve').response;
    const replay = ({ path, body }) => {
      if (body.includes('"data_source"')) return recorded('wiki-database').response;
      if (path.endsWith('search')) return { ...recorded('search').response, results: [page] };
      if (path.endsWith('markdown')) return { ...recorded('pages-retrieve-markdown').response, markdown: 'Text.' };
      if (path.includes('databases')) return recorded('databases-retrieve').response;
      return recorded(path.endsWith('query') ? 'data-sources-query' : 'not-found').response;
    };
    const server = await using(serve((request) => ({ status: replay(request).status, json: replay(request) })));
    const app = await withSource({ name: 'wiki', type: 'notion', token: 'ntn_token', api_url: server.url });
    expect(await app.sync()).toMatchObject({ error: undefined, skipped: [] });
    expect(app.locations()).toEqual(['wiki/Test 2026-07-04 11:08:14.736683']);
    expect(server.requests.filter(({ path }) => path.endsWith('query'))).toHaveLength(8);
  });
});
