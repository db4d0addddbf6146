import { existsSync, readFileSync, rmSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { DAY } from '../../../src/infra/clock.ts';
import { createIndexMetadata } from '../../../src/knowledge/index/metadata.ts';
import { localVectorStore } from '../../../src/knowledge/vectors/local-store.ts';
import { dot, normalise } from '../../../src/models/embeddings/embedder.ts';
import { model2vecFiles } from '../../fakes/model2vec.ts';
import { fakeClock, tempDatabase, tempDir } from '../../support/kit.ts';
import { newsdesk } from '../../support/process.ts';
import { environment } from '../../support/world.ts';

const numbers = fc.sample(fc.noBias(fc.integer({ min: -1e6, max: 1e6 })), { seed: 1, numRuns: 8 * 6000 });
const vectorOf = (n) => normalise(Float32Array.from(numbers.slice(8 * n, 8 * n + 8)));
const range = (from, to) => Array.from({ length: to - from }, (_, i) => String(from + i));
const QUERY = vectorOf(5999);
const byNearness = (hashes) =>
  hashes
    .map((hash) => [hash, dot(QUERY, vectorOf(hash))])
    .sort((a, b) => b[1] - a[1])
    .map(([hash]) => hash);

/** A store in which the hash of a passage is the number of its vector. `open` stands for a new process. */
async function stored(count) {
  const [dataDir, clock] = [tempDir(), fakeClock()];
  const db = tempDatabase(dataDir);
  const metadata = createIndexMetadata(db);
  db.exec("INSERT INTO documents (id, location, stamp, title, date, language) VALUES (1, '', '', '', 0, 'english')");
  // These passages are not in the keyword index.
  db.exec('DROP TRIGGER passage_removed');
  const change = (sql) =>
    db.transaction((hashes) => {
      const statement = db.prepare(sql);
      for (const hash of hashes) statement.run(hash);
      metadata.bumpRevision();
    });
  const insert = change(
    "INSERT INTO passages (document, hash, headings, text, head, body) VALUES (1, ?, '', '', '', '')",
  );
  async function open(model = 'model') {
    const store = localVectorStore({ db, metadata, clock, dataDir }, model);
    await store.prune();
    return store;
  }
  async function add(store, hashes) {
    insert(hashes);
    await store.add((await store.missing(hashes)).map((hash) => [hash, vectorOf(hash)]));
    await store.prune();
  }
  const store = await open();
  await add(store, range(0, count));
  const remove = change('DELETE FROM passages WHERE hash = ?');
  return { store, open, add, remove, clock, metadata, path: join(dataDir, 'vectors.hnsw') };
}

const nearest = (store, hidden = []) => store.nearest(QUERY, 5, new Set(hidden));
const best = (hashes) => byNearness(hashes).slice(0, 5);

it('finds new vectors at once, in every process, and rewrites the graph only for many', async () => {
  const { store, open, add, path } = await stored(400);
  const [other, { ino }] = [await open(), statSync(path)];
  await add(store, ['5999']);
  await other.prune();
  const expected = best([...range(0, 400), '5999']);
  for (const one of [store, other, await open()]) expect(await nearest(one)).toEqual(expected);
  expect(statSync(path).ino).toBe(ino);

  const { size } = statSync(path);
  await add(store, range(400, 1000));
  expect(statSync(path).size).toBeGreaterThan(2 * size);
  for (const one of [store, await open()]) expect(await nearest(one)).toEqual(best([...range(0, 1000), '5999']));
});

it('puts off saving the graph while passages are being written', async () => {
  const { store, add, metadata, path } = await stored(0);
  const writing = setInterval(metadata.bumpRevision, 1);
  await add(store, range(0, 1000)).finally(() => clearInterval(writing));
  expect([existsSync(path), await nearest(store)]).toEqual([false, best(range(0, 1000))]);
  await store.prune();
  expect(existsSync(path)).toBe(true);
});

it.each([3, 300, 4997])('fills the limit when the nearest %i of 5,000 are hidden or deleted', async (count) => {
  const { store, remove } = await stored(5000);
  const order = byNearness(range(0, 5000));
  const expected = order.slice(count, count + 5);
  expect(await nearest(store, order.slice(0, count))).toEqual(expected);
  remove(order.slice(0, count));
  expect(await nearest(store)).toEqual(expected);
});

it('finds text that came back, and shrinks the graph once the rest has expired', async () => {
  const { store, open, add, remove, clock, path } = await stored(400);
  const { size } = statSync(path);
  remove(range(0, 300));
  await store.prune();
  await add(store, range(0, 50));
  clock.advance(8 * DAY);
  await store.prune();
  expect(await store.missing(range(0, 400))).toEqual(range(50, 300));
  expect(statSync(path).size).toBeLessThan(size / 2);
  for (const one of [store, await open()])
    expect(await nearest(one)).toEqual(best([...range(0, 50), ...range(300, 400)]));
});

it.each([
  ['is missing', (path) => rmSync(path)],
  ['is cut short', (path) => truncateSync(path, 5000)],
  ['has damaged links', (path) => writeFileSync(path, readFileSync(path).fill(255, 100, 120))],
  ["is release 0.1.0's", (_, metadata) => metadata.set('graph', 'model 0123abcd')],
])('makes a graph again that %s', async (_, damage) => {
  const { open, path, metadata } = await stored(200);
  damage(path, metadata);
  expect(await nearest(await open())).toEqual(best(range(0, 200)));
  const { ino } = statSync(path);
  await open();
  expect(statSync(path).ino).toBe(ino);
});

it("starts over when another model's process has removed its vectors", async () => {
  const { store, open } = await stored(10);
  store.advance(0, 10);
  expect(store.embeddedThrough()).toBe(10);
  await open('another');
  store.advance(10, 12);
  expect([store.embeddedThrough(), await nearest(store)]).toEqual([0, []]);
});

describe('without hnswlib-node', () => {
  const NODE_OPTIONS = `--import ${new URL('../../support/without-hnswlib.mjs', import.meta.url)}`;
  const settings = () =>
    environment({ EMBEDDING_MODEL: tempDir(model2vecFiles([['vacation', 'holiday'], ['receipts'], ['certificate']])) });

  it('a search gives the same results', async () => {
    const env = settings();
    const search = async (more) => (await newsdesk(['search', 'holiday'], { env: { ...env, ...more } })).stdout;
    const scanned = await search({ NODE_OPTIONS });
    expect([scanned, existsSync(join(env.DATA_DIR, 'vectors.hnsw'))]).toEqual([
      expect.stringContaining('leave.md'),
      false,
    ]);
    expect([await search(), existsSync(join(env.DATA_DIR, 'vectors.hnsw'))]).toEqual([scanned, true]);
  });

  it('doctor says so, and warns when the corpus is too large to scan', async () => {
    const env = { ...settings(), NODE_OPTIONS };
    const doctor = async () => (await newsdesk(['doctor'], { env })).stdout;
    expect(await doctor()).toMatch(/hnswlib-node is not installed.*fast enough/s);
    tempDatabase(env.DATA_DIR).exec(`
      WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 81)
      INSERT INTO vectors (model, hash, vector) SELECT (SELECT max(model) FROM vectors), i, zeroblob(1000000) FROM n`);
    expect(await doctor()).toMatch(/outgrown.*C\+\+ compiler/s);
  });
});
