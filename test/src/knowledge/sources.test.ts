import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { strToU8, zipSync } from 'fflate';
import { expect, it } from 'vitest';
import { SourceError } from '../../../src/knowledge/connector.ts';
import { createKnowledge } from '../../../src/knowledge/knowledge.ts';
import { fakeClock, silentLog, tempDatabase, tempDir } from '../../support/kit.ts';

const down = () => new SourceError('wiki.example is down', { code: 'unavailable', remedy: 'Wait.' });

/** A source "wiki" whose pages are `{ key: { id, text, version? } }`. `wiki.more` is added to its listings. */
function setUp(pages, scope = {}, corpus = {}) {
  const wiki = { pages, reads: [], more: {} };
  const connectorFor = (all, more = () => ({})) => ({
    list: async () => ({
      documents: Object.entries(all).map(([key, { text, ...rest }]) => ({
        key,
        version: '1',
        modified: 0,
        bytes: 20,
        ...rest,
      })),
      skipped: [],
      ...more(),
    }),
    async read({ key }) {
      wiki.reads.push(key);
      if (all[key].text instanceof Error) throw all[key].text;
      return Buffer.from(all[key].text);
    },
  });
  const db = tempDatabase();
  const source = {
    id: 'wiki',
    name: 'wiki',
    type: 'test',
    ...scope,
    open: async () => connectorFor(pages, () => wiki.more),
  };
  const dataDir = tempDir();
  const start = (sources) =>
    createKnowledge({
      db,
      clock: fakeClock(),
      log: silentLog,
      dataDir,
      connector: connectorFor(corpus),
      embedders: [],
      sources,
    });
  const knowledge = start([source]);
  const locations = () => db.prepare('SELECT location FROM documents ORDER BY 1').pluck().all();
  return { wiki, source, dataDir, start, knowledge, locations, sync: knowledge.sources[0].sync };
}

const page = (id, text = 'Lunch is at noon.') => ({ id, text });

it('keeps pages of one title apart, and leaves a page its path when a namesake arrives', async () => {
  const { wiki, sync, locations } = setUp({ b: page('Plan') });
  await sync();
  const { b } = wiki.pages;
  delete wiki.pages.b;
  Object.assign(wiki.pages, { a: page('Plan', 'Dinner is at six.'), b });
  expect(await sync()).toMatchObject({ added: 1, changed: 0, removed: 0 });
  expect(locations()).toEqual(['wiki/Plan', expect.stringMatching(/^wiki\/Plan \(\w+\)$/)]);
});

it('deletes nothing after a listing that broke off, except what is withdrawn', async () => {
  const { wiki, sync, locations } = setUp({ a: page('a'), b: page('b'), c: page('c') });
  await sync();
  for (const key of ['a', 'b']) delete wiki.pages[key];
  wiki.more = { incomplete: down(), withdrawn: ['a'] };
  expect(await sync()).toMatchObject({ error: 'wiki.example is down.', remedy: 'Wait.', removed: 1 });
  wiki.pages.c.id = 'renamed';
  await sync();
  expect(locations()).toEqual(['wiki/b', 'wiki/renamed']);
  wiki.more = {};
  expect(await sync()).toMatchObject({ error: undefined, removed: 1 });
});

it('keeps the documents of a source that turns up empty, until that is allowed', async () => {
  const { wiki, sync } = setUp({ a: page('a') });
  await sync();
  delete wiki.pages.a;
  expect(await sync()).toMatchObject({ documents: 1, warning: expect.stringContaining('--allow-empty') });
  expect(await sync({ allowEmpty: true })).toMatchObject({ documents: 0, warning: undefined });
});

it('ends a sync in an outage, and lets pages that always fail hold up no others', async () => {
  const pages = Object.fromEntries(
    Array.from({ length: 30 }, (_, i) => [i, page(`p${i}`, i < 10 ? down() : `Page ${i}`)]),
  );
  const { wiki, sync } = setUp(pages);
  expect(await sync()).toMatchObject({ error: 'wiki.example is down.', documents: 0 });
  expect(wiki.reads.length).toBeLessThan(10);
  expect((await sync()).documents).toBe(20);
});

it('follows a new title, link or audience of a page whose text is the same', async () => {
  const { wiki, sync, knowledge } = setUp({ a: { ...page('a'), title: 'Meals', url: 'https://wiki.example/1' } });
  await sync();
  Object.assign(wiki.pages.a, { title: 'Food', url: 'https://wiki.example/2' });
  await sync();
  expect(await knowledge.search('lunch')).toMatchObject([{ title: 'Food', url: 'https://wiki.example/2' }]);
  wiki.pages.a.audience = 'C1';
  await sync();
  expect(await knowledge.search('lunch')).toEqual([]);
  expect(await knowledge.search('lunch', { channel: ['C1'] })).toMatchObject([{ isRestricted: true }]);
});

it('applies include and exclude as .gitignore would', async () => {
  const ids = ['docs/a.md', 'docs/old/b.md', 'docs/deep/c.txt', 'src/d.md', 'src/README.md'];
  const { sync, locations } = setUp(Object.fromEntries(ids.map((id) => [id, page(id)])), {
    include: ['docs/', 'readme.md'],
    exclude: ['docs/old', '*.txt'],
  });
  await sync();
  expect(locations()).toEqual(['wiki/docs/a.md', 'wiki/src/README.md']);
});

it("never lets a source and a folder of its name overwrite or open each other's documents", async () => {
  const corpus = { x: page('wiki/a.md', 'Lunch is open to all.'), y: page('wiki/b.md', 'Lunch menu.') };
  const { sync, knowledge } = setUp({ a: page('a.md', 'Lunch is secret.') }, { channels: ['C1'] }, corpus);
  await sync();
  expect((await knowledge.sync()).skipped).toMatchObject([
    { location: 'wiki/a.md', cause: expect.stringContaining('another source') },
  ]);
  expect((await knowledge.search('lunch')).map(({ text }) => text)).toEqual(['Lunch menu.']);
  expect(await knowledge.read('wiki/a.md', { maxChars: 999 })).toEqual([]);
});

it.each(['Salaries (2026)', 'Q&A | HR', 'C++ (old)', '[Draft] Pay', 'The "real" plan', 'Pay (1'])(
  'excludes the page "%s" by its title',
  async (title) => {
    const pages = { a: page(`HR/${title}`), b: page(`HR/${title}/Child`), c: page('HR/Leave') };
    const { sync, locations } = setUp(pages, { exclude: [title] });
    await sync();
    expect(locations()).toEqual(['wiki/HR/Leave']);
  },
);

it('excludes files inside a ZIP file', async () => {
  const zip = zipSync({ 'hr/pay.md': strToU8('Pay is secret.'), 'lunch.md': strToU8('Lunch is at noon.') });
  const { sync, locations } = setUp({ a: page('export.zip', zip) }, { exclude: ['hr'] });
  await sync();
  expect(locations()).toEqual(['wiki/export.zip/lunch.md']);
});

it('removes what is newly excluded while the source is down', async () => {
  const { source, start, sync, locations } = setUp({ a: page('hr/pay.md'), b: page('lunch.md') });
  await sync();
  const [restarted] = start([{ ...source, exclude: ['hr'], open: () => Promise.reject(down()) }]).sources;
  expect(await restarted.sync()).toMatchObject({ error: 'wiki.example is down.', removed: 1 });
  expect(locations()).toEqual(['wiki/lunch.md']);
});

it('deletes the cache of a removed source that never got a document, and nothing else', async () => {
  const { source, start, dataDir } = setUp({});
  const open = (text) => async (cacheDir) => {
    writeFileSync(join(cacheDir, text), text);
    return { list: () => Promise.reject(down()) };
  };
  const [kept, removed] = ['kept', 'removed'].map((id) => ({ ...source, id, open: open(`${id}.txt`) }));
  for (const { sync } of start([kept, removed]).sources) await sync();
  writeFileSync(join(dataDir, 'sources', 'own.txt'), '');
  await start([kept]).dropRemovedSources();
  const left = readdirSync(join(dataDir, 'sources'), { recursive: true }).join();
  expect(left.match(/\w+\.txt/g).sort()).toEqual(['kept.txt', 'own.txt']);
});
