import {
  existsSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { downloadModel } from '../../../src/models/embeddings/download.ts';
import { fakeFiles } from '../../fakes/feeds.ts';
import { model2vecFiles } from '../../fakes/model2vec.ts';
import { fakeModel, wordVector } from '../../fakes/openai.ts';
import { fakeSlack } from '../../fakes/slack/server.ts';
import { docx, pdf } from '../../support/documents.ts';
import { fakeClock, http, tempDatabase, tempDir, using } from '../../support/kit.ts';
import { launch, newsdesk } from '../../support/process.ts';
import { HANDBOOK } from '../../support/samples.ts';
import { environment, testApp, testBot } from '../../support/world.ts';

const locations = async ({ knowledge }, query) => (await knowledge.search(query)).map(({ location }) => location);
const tinyModel = () => model2vecFiles([['vacation', 'holiday'], ['receipts']]);

async function withProvider(options) {
  const model = await using(fakeModel(options));
  return { model, env: environment({ OPENAI_BASE_URL: model.url, EMBEDDING_MODEL: '' }) };
}

it('skips each file that it cannot read, with the cause, and indexes the rest', async () => {
  const bomb = docx(['Text'], { 'word/padding.xml': [new Uint8Array(101e6), { level: 1 }] });
  const CORPUS_DIR = tempDir({
    'good.md': 'Fine.',
    'good.DOCX': docx(['# Guide', 'Also fine.']),
    'blank.pdf': pdf([[]]),
    'locked.pdf': pdf([[[50, 700, 'Secret']]], { encrypted: true }),
    'broken.pdf': 'not a PDF',
    'broken.docx': 'not a zip',
    'locked.docx': Buffer.from('d0cf11e0a1b11ae1', 'hex'),
    'bomb.docx': bomb,
    'binary.txt': Buffer.from([1, 2, 0, 0, 0, 0, 3, 4]),
    'huge.txt': '',
    'sheet.xls': 'x',
    'Budget.gdoc': '{}',
    'tool.exe': 'x',
    '.hidden/a.md': 'Hidden.',
    '~$good.docx': 'lock',
    'photo.png': 'x',
  });
  truncateSync(join(CORPUS_DIR, 'huge.txt'), 51e6);
  symlinkSync(CORPUS_DIR, join(CORPUS_DIR, 'loop'));
  symlinkSync(tempDir({ 'outside.md': 'Outside.' }), join(CORPUS_DIR, 'outside'));

  const { documents, skipped } = await (await testApp({ CORPUS_DIR })).knowledge.sync();
  const causes = {
    'binary.txt': 'binary',
    'blank.pdf': 'no text',
    'bomb.docx': '100 MB',
    'broken.docx': 'corrupt',
    'broken.pdf': 'corrupt',
    'Budget.gdoc': 'export',
    'huge.txt': '50 MB',
    'locked.docx': 'encrypted',
    'locked.pdf': 'encrypted',
    outside: 'leaves the folder',
    'photo.png': 'not a picture',
    'sheet.xls': 'XLSX',
    'tool.exe': 'not supported',
  };
  expect(skipped).toEqual(
    Object.entries(causes).map(([location, cause]) => ({ location, cause: expect.stringContaining(cause) })),
  );
  expect(documents).toBe(2);
});

it('notices added, changed and deleted files while the bot runs', async () => {
  const bot = await testBot(await using(fakeSlack()));
  writeFileSync(join(bot.corpusDir, 'new.md'), 'Parking is free.');
  writeFileSync(join(bot.corpusDir, 'expenses.md'), 'Use Spendwise.');
  rmSync(join(bot.corpusDir, 'leave.md'));
  await expect
    .poll(async () => (await locations(bot, 'parking Spendwise vacation')).sort())
    .toEqual(['expenses.md', 'new.md']);
  expect(await locations(bot, 'Ledgerly')).toEqual([]);
});

it('does not open a restricted folder that is renamed', async () => {
  const app = await testApp({ RESTRICTED_FOLDERS: 'it=C1' });
  renameSync(join(app.corpusDir, 'it'), join(app.corpusDir, 'tech'));
  expect((await app.knowledge.sync()).skipped).toMatchObject([{ cause: expect.stringContaining('"it" is gone') }]);
  expect(await locations(app, 'certificate')).toEqual([]);
});

it('reads an accent beside a curly quote as Windows-1252, and names the file', async () => {
  const { knowledge } = await testApp({}, { files: { 'a.txt': Buffer.from('The caf\xe9\x92s menu', 'latin1') } });
  expect([(await knowledge.search('menu'))[0].text, (await knowledge.sync()).notUnicode]).toEqual([
    'The café’s menu',
    ['a.txt'],
  ]);
});

it('keeps the index when the folder is unreachable', async () => {
  const app = await testApp();
  rmSync(app.corpusDir, { recursive: true });
  await expect(app.knowledge.sync()).rejects.toThrow('Check CORPUS_DIR');
  expect(await locations(app, 'vacation')).toEqual(['leave.md']);
});

it('embeds only text that is new', async () => {
  const { model, env } = await withProvider();
  await testApp(env);
  model.embedded.length = 0;
  utimesSync(join(env.CORPUS_DIR, 'it/vpn.md'), 1, 1);
  renameSync(join(env.CORPUS_DIR, 'expenses.md'), join(env.CORPUS_DIR, 'it/expenses.md'));
  const { knowledge } = await testApp(env);
  expect(model.embedded).toEqual([]);
  writeFileSync(join(env.CORPUS_DIR, 'leave.md'), HANDBOOK['leave.md'].replace('27', '28'));
  expect(await knowledge.sync()).toMatchObject({ added: 0, changed: 1, removed: 0 });
  expect(model.embedded).toEqual([expect.stringContaining('28 days')]);
});

it("embeds anew for another model, also behind the same name, and keeps no other model's vectors", async () => {
  const { model, env } = await withProvider();
  const widths = () => tempDatabase(env.DATA_DIR).prepare('SELECT length(vector) / 4 FROM vectors').pluck().all();
  await testApp(env);
  model.embed = (text) => wordVector(text, 16);
  const app = await testApp({ ...env, EMBEDDING_MODEL: 'another' });
  expect(widths()).toEqual(Array(5).fill(16));

  model.embed = (text) => wordVector(text, 8);
  expect(await locations(app, 'vacation')).toEqual(['leave.md']);
  await app.knowledge.sync();
  expect(widths()).toEqual(Array(5).fill(8));
});

it('answers by keyword while the provider is down, says so, and catches up', async () => {
  const { model, env } = await withProvider();
  const clock = fakeClock();
  model.fail(500);
  const app = await testApp(env, { clock });
  expect((await app.knowledge.sync()).notices).toEqual([expect.stringContaining('keyword alone')]);
  expect(await locations(app, 'vacation')).toEqual(['leave.md']);
  model.recover();
  clock.advance(60_000);
  expect(await app.knowledge.sync()).toMatchObject({
    notices: [],
    embeddingModel: expect.stringContaining('text-embedding-3-small'),
  });
});

it('turns to the local model when a custom server lacks the default one', async () => {
  const { env } = await withProvider({ flavour: 'ollama' });
  const DATA_DIR = tempDir(
    Object.fromEntries(Object.entries(tinyModel()).map(([name, bytes]) => [`models/potion-base-8M/${name}`, bytes])),
  );
  expect((await (await testApp({ ...env, DATA_DIR })).knowledge.sync()).embeddingModel).toContain('potion-base-8M');
});

it('downloads a model with progress, and keeps nothing of a broken one', async () => {
  const server = await using(
    fakeFiles(Object.fromEntries(Object.entries(tinyModel()).map(([name, bytes]) => [`/${name}`, bytes]))),
  );
  const [good, bad, progress] = [join(tempDir(), 'good'), join(tempDir(), 'bad'), []];
  await downloadModel(http, server.url, good, { onProgress: ({ task }) => progress.push(task) });
  expect([existsSync(join(good, 'model.safetensors')), progress.at(-1)]).toEqual([
    true,
    expect.stringContaining('model.safetensors'),
  ]);
  server.files['/model.safetensors'] = '<html>Sign in to the network</html>';
  await expect(downloadModel(http, server.url, bad, {})).rejects.toThrow('cannot be read');
  expect(existsSync(bad)).toBe(false);
});

it('rebuilds a damaged HNSW file', async () => {
  const env = environment({ EMBEDDING_MODEL: tempDir(tinyModel()) });
  await testApp(env);
  const path = join(env.DATA_DIR, 'vectors.hnsw');
  const damaged = readFileSync(path).fill(255, 100);
  writeFileSync(path, damaged);
  expect((await locations(await testApp(env), 'holiday'))[0]).toBe('leave.md');
  expect(readFileSync(path).equals(damaged)).toBe(false);
});

it('is whole after a kill in mid-index and two processes repairing it at once', async () => {
  const rows = Array.from({ length: 6000 }, (_, i) => `item${i},${i}`);
  const env = environment({}, { 'big.csv': ['Name,Stock', ...rows].join('\n') });
  const db = tempDatabase(env.DATA_DIR);
  const stored = () => db.prepare('SELECT count(*) FROM passages').pluck().get();
  const killed = launch(['index'], { env });
  await expect.poll(stored, { interval: 1 }).toBeGreaterThan(0);
  await killed.kill('SIGKILL');

  const runs = await Promise.all([newsdesk(['index'], { env }), newsdesk(['index'], { env })]);
  expect(runs.map(({ status }) => status)).toEqual([0, 0]);
  expect(stored()).toBe(6000);
  expect(() => db.exec("INSERT INTO passage_terms (passage_terms, rank) VALUES ('integrity-check', 1)")).not.toThrow();
});
