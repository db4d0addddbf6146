import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { strToU8, zipSync } from 'fflate';
import { describe, expect, it, onTestFinished } from 'vitest';
import { DAY } from '../../../src/infra/clock.ts';
import { lockDataDir } from '../../../src/infra/storage/lock.ts';
import { fakeModel } from '../../fakes/openai.ts';
import { fakeClock, tempDatabase, tempDir, using } from '../../support/kit.ts';
import { newsdesk } from '../../support/process.ts';
import { environment, testApp } from '../../support/world.ts';

const locations = async ({ knowledge }, query, options) =>
  (await knowledge.search(query, options)).map(({ location }) => location);

describe('a mishap', () => {
  it('that empties the folder leaves the index, until that is allowed', async () => {
    const env = environment();
    await newsdesk(['index'], { env });
    for (const name of readdirSync(env.CORPUS_DIR)) rmSync(join(env.CORPUS_DIR, name), { recursive: true });
    const kept = await newsdesk(['search', 'vacation'], { env });
    expect([kept.stdout, kept.stderr]).toEqual([
      expect.stringContaining('leave.md'),
      expect.stringContaining('--allow-empty'),
    ]);
    expect((await newsdesk(['index', '--allow-empty', '--json'], { env })).json().documents).toBe(0);
  });

  it('costs no vector for a week', async () => {
    const [model, clock] = [await using(fakeModel()), fakeClock()];
    const app = await testApp({ OPENAI_BASE_URL: model.url, EMBEDDING_MODEL: '' }, { clock });
    const [here, away] = [join(app.corpusDir, 'it'), join(tempDir(), 'it')];
    async function embeddedAfter(days) {
      renameSync(here, away);
      await app.knowledge.sync();
      expect(await locations(app, 'certificate')).not.toContain('it/vpn.md');
      clock.advance(days * DAY);
      await app.knowledge.sync();
      renameSync(away, here);
      model.embedded.length = 0;
      await app.knowledge.sync();
      return model.embedded.length;
    }
    expect([await embeddedAfter(6), await embeddedAfter(6), await embeddedAfter(8)]).toEqual([0, 0, 1]);
  });

  it('of running without CORPUS_DIR is refused, and the folder is named', async () => {
    const { CORPUS_DIR, ...env } = environment();
    expect((await newsdesk(['index'], { env, cwd: tempDir() })).status).toBe(0);
    await newsdesk(['index'], { env: { ...env, CORPUS_DIR } });
    const { status, stderr } = await newsdesk(['search', 'vacation'], { env, cwd: tempDir() });
    expect([status, stderr]).toEqual([2, expect.stringContaining(CORPUS_DIR)]);
    expect((await newsdesk(['index', '--json'], { env: { ...env, CORPUS_DIR } })).json().added).toBe(0);
  });

  it('of restoring under running replicas is refused', () => {
    const dir = tempDir();
    for (const _ of [1, 2]) onTestFinished(lockDataDir(dir, true));
    expect(() => lockDataDir(dir)).toThrow('already running');
  });
});

it('reads the documents of format 1 again, once, and keeps their vectors', async () => {
  const DATA_DIR = tempDir({ 'newsdesk.db': gunzipSync(readFileSync('test/fixtures/format-1/newsdesk.db.gz')) });
  const db = tempDatabase(DATA_DIR);
  db.exec("UPDATE passages SET text = 'As an older reader had it.'");
  const model = await using(fakeModel());
  const app = await testApp({ DATA_DIR, OPENAI_BASE_URL: model.url, EMBEDDING_MODEL: '' });
  expect(db.prepare("SELECT count(*) FROM passages WHERE text LIKE '%older reader%'").pluck().get()).toBe(0);
  expect([model.embedded, (await app.knowledge.sync()).changed]).toEqual([[], 0]);
});

it('indexes neither DATA_DIR nor the results of an evaluation', async () => {
  const CORPUS_DIR = tempDir({ 'hr/pay.md': 'The director bonus is 9,400 euros.', 'data/note.md': 'A bonus.' });
  const DATA_DIR = join(tempDir(), 'link');
  symlinkSync(join(CORPUS_DIR, 'data'), DATA_DIR);
  const env = environment({ CORPUS_DIR, DATA_DIR, RESTRICTED_FOLDERS: 'hr=C1' });
  const questions = join(tempDir({ 'q.csv': 'question\nWhat is the director bonus?' }), 'q.csv');
  await newsdesk(['eval', questions, '--channel', 'C1', '--out', join(CORPUS_DIR, 'results')], { env });
  expect(readFileSync(join(CORPUS_DIR, 'results/report.html'), 'utf8')).toContain('9,400');
  expect(await locations(await testApp(env), 'bonus', { channel: ['C2'] })).toEqual([]);
});

it('reads a Kubernetes volume through its links, and no link that would open a restricted file', async () => {
  const dir = tempDir({
    '..1/wifi.md': 'The wifi is Otter.',
    '..1/hr/pay.md': 'Pay by wifi.',
    '..2/wifi.md': 'The wifi is Heron.',
  });
  const links = { '..data': '..1', 'wifi.md': '..data/wifi.md', hr: '..data/hr', 'pay.md': '..data/hr/pay.md' };
  for (const [name, target] of Object.entries(links)) symlinkSync(target, join(dir, name));
  const app = await testApp({ CORPUS_DIR: dir, RESTRICTED_FOLDERS: 'hr=C1' });
  expect(await locations(app, 'wifi')).toEqual(['wifi.md']);
  expect(await locations(app, 'pay', { channel: ['C1'] })).toEqual(['hr/pay.md']);
  mkdirSync(join(dir, '..2/hr'));
  rmSync(join(dir, '..data'));
  symlinkSync('..2', join(dir, '..data'));
  await app.knowledge.sync();
  expect(await app.knowledge.search('wifi')).toMatchObject([{ text: 'The wifi is Heron.' }]);
});

it('tells documents apart by their folders and front matter, and cites a record by its own link', async () => {
  const files = {
    'Brazil/leave.md': '# Annual leave\n\nStaff get 30 days of annual leave.',
    'Norway/leave.md': '# Annual leave\n\nStaff get 25 days of annual leave.',
    'billing.md': '---\naliases: [Moneybox]\n---\nIt sends the invoices.',
    'help.jsonl': '{"title":"Lockers","text":"Emptied in June.","url":"https://help.example/12","date":"2024-01-05"}',
  };
  const app = await testApp({}, { files });
  expect((await app.ask('How many days of annual leave in Norway?')).text).toMatch(/^[^3]*25 days[^3]*$/);
  expect(await locations(app, 'Moneybox')).toEqual(['billing.md']);
  expect(await app.knowledge.search('lockers')).toMatchObject([
    { url: 'https://help.example/12', date: Date.UTC(2024, 0, 5) },
  ]);
});

describe('a ZIP file', () => {
  const zip = (files) =>
    zipSync(
      Object.fromEntries(
        Object.entries(files).map(([name, content]) => [
          name,
          typeof content === 'string' ? strToU8(content) : content,
        ]),
      ),
    );
  const ID = '1f2e3d4c5b6a47988776655443322110';

  it("is read as a folder, with Notion's parts, ids and doubled tables", async () => {
    const rows = 'Name,Buddy\nDesign,Research';
    const part = zip({ [`Buddies ${ID}.csv`]: rows, [`Buddies ${ID}_all.csv`]: rows, 'a.bin': 'x', '../up.md': 'Up' });
    const app = await testApp(
      {},
      { files: { 'wiki.zip': zip({ 'Export-Part-1.zip': part, 'a.md': 'Ferns need water.' }) } },
    );
    expect(await app.knowledge.search('buddy')).toMatchObject([
      { title: 'Buddies', location: `wiki.zip/Buddies ${ID}_all.csv` },
    ]);
    writeFileSync(join(app.corpusDir, 'wiki.zip'), zip({ 'Export-Part-1.zip': part, 'a.md': 'Ferns need shade.' }));
    expect(await app.knowledge.sync()).toMatchObject({
      documents: 2,
      changed: 1,
      skipped: [{ location: 'wiki.zip/a.bin' }],
    });
  });

  it('loses only its broken part, and nothing while it is being copied', async () => {
    const app = await testApp(
      {},
      { files: { 'a.md': 'A', 'w.zip': zip({ './ferns.md': 'Ferns.', 'bad.zip': 'PK' }) } },
    );
    expect((await app.knowledge.sync()).skipped).toMatchObject([{ location: 'w.zip/bad.zip' }]);
    writeFileSync(join(app.corpusDir, 'w.zip'), 'PK');
    await app.knowledge.sync();
    expect(await locations(app, 'ferns')).toEqual(['w.zip/ferns.md']);
  });

  it('keeps a copy of a restricted folder restricted', async () => {
    const files = {
      'hr/pay.md': 'Bonus.',
      'hr.zip': zip({ 'pay.md': 'Bonus.' }),
      'all.zip': zip({ 'docs/hr/pay.md': 'Bonus.', 'faq.md': 'Bonus.' }),
    };
    const app = await testApp({ RESTRICTED_FOLDERS: 'hr=C1' }, { files });
    expect(await locations(app, 'bonus')).toEqual(['all.zip/faq.md']);
    expect(await locations(app, 'bonus', { channel: ['C1'] })).toHaveLength(4);
  });

  it('is refused beyond the limits, with the cause', async () => {
    const files = {
      'bomb.zip': zip({ 'a.zip': zip({ 'a.txt': [new Uint8Array(101e6), { level: 1 }] }) }),
      'broken.zip': 'PK',
      'deep.zip': zip({ 'a.zip': zip({ 'b.zip': zip({ 'c.md': 'Deep.' }) }) }),
    };
    const { skipped } = await (await testApp({}, { files })).knowledge.sync();
    expect(skipped.map(({ location, cause }) => `${location}: ${cause}`)).toEqual(
      [/^bomb.zip: .*100 MB/, /^broken.zip: .*corrupt/, /^deep.zip\/a.zip\/b.zip: .*unpack it/].map((text) =>
        expect.stringMatching(text),
      ),
    );
  });
});
