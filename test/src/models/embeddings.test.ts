import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { DAY } from '../../../src/infra/clock.ts';
import { fakeModel } from '../../fakes/openai.ts';
import { fakeClock, using } from '../../support/kit.ts';
import { testApp } from '../../support/world.ts';

const NOTES = Object.fromEntries(Array.from({ length: 100 }, (_, i) => [`${i}.md`, `Note ${i} is about vacation.`]));
const LONG = { 'long.md': `Zebra ${'stripes '.repeat(120)}` };

async function index(refuse, files = NOTES, EMBEDDING_MODEL = 'embedder') {
  const clock = fakeClock();
  const server = await using(fakeModel({ refuse: ({ input }) => refuse(input, clock) }));
  const { knowledge, storage, corpusDir } = await testApp(
    { OPENAI_BASE_URL: server.url, EMBEDDING_MODEL },
    { files, clock },
  );
  return {
    ...(await knowledge.sync()),
    knowledge,
    server,
    corpusDir,
    sizes: server.requests.map(({ body }) => JSON.parse(body).input.length),
    vectors: storage.db.prepare('SELECT count(*) FROM vectors').pluck().get(),
  };
}

const refusal = (status, message, headers) => ({ status, headers, json: { message } });

it.each([32, 5])('finds that a server takes %i texts a call, and remembers it', async (max) => {
  const { vectors, notices, sizes } = await index((input) => input.length > max && refusal(422, 'batch size too big'));
  expect([vectors, notices]).toEqual([100, []]);
  expect(sizes.filter((size) => size > max).length).toBeLessThanOrEqual(3);
});

it.each([
  [400, 'the input length exceeds the context length'],
  [500, 'input is too large to process'],
])('embeds the beginning of a passage that is refused with %i, and names it', async (status, message) => {
  const refuse = (input) => input.some(({ length }) => length > 600) && refusal(status, message);
  const { vectors, notices } = await index(refuse, { ...NOTES, ...LONG });
  expect([vectors, notices]).toEqual([
    101,
    [expect.stringMatching(`long.md is embedded by its beginning.*${message}`)],
  ]);
});

it('leaves out only the vector of a passage that is refused at any length', async () => {
  const refuse = (input) => input.join().includes('Zebra') && refusal(500, 'Blocked');
  const { vectors, notices, knowledge } = await index(refuse, { ...NOTES, ...LONG });
  expect([vectors, notices]).toEqual([100, [expect.stringMatching(/long\.md is searched by keyword alone.*Blocked/)]]);
  expect(await knowledge.lookUp('stripes')).toMatchObject({
    usedVectors: true,
    passages: expect.arrayContaining([expect.objectContaining({ location: 'long.md' })]),
  });
});

it('tries a refused passage again after a day, and not at every edit', async () => {
  let [isBlocked, clock] = [true];
  const refuse = (input, ownClock) => {
    clock = ownClock;
    return isBlocked && input.join().includes('Zebra') && refusal(500, 'Blocked');
  };
  const { knowledge, server, corpusDir } = await index(refuse, { ...NOTES, ...LONG });
  isBlocked = false;
  server.embedded.length = 0;
  writeFileSync(join(corpusDir, 'new.md'), 'Ferns need shade.');
  expect([(await knowledge.sync()).notices.length, server.embedded.length]).toEqual([1, 1]);
  clock.advance(2 * DAY);
  expect([(await knowledge.sync()).notices, server.embedded.slice(1)]).toEqual([
    [],
    [expect.stringContaining('Zebra')],
  ]);
});

it('gives up soon on a server that refuses every text', async () => {
  const { embeddingModel, notices, sizes } = await index(() => refusal(400, 'Not an embedding model'));
  expect([embeddingModel, notices]).toEqual([null, [expect.stringContaining('Not an embedding model')]]);
  expect(sizes.length).toBeLessThan(10);
});

it('waits out a rate limit, and finishes in that run', async () => {
  let calls = 0;
  expect(await index(() => ++calls === 4 && refusal(429, 'Slow down', { 'retry-after': '1' }))).toMatchObject({
    vectors: 100,
    notices: [],
  });
});

it('gives a slow server no more than it can do in time', async () => {
  const { vectors, sizes } = await index((input, clock) => clock.advance(700 * input.length));
  expect([vectors, Math.max(...sizes) * 700 < 30_000]).toEqual([100, true]);
});

it('gives nomic-embed-text the prefixes that it was trained with', async () => {
  const { server, knowledge } = await index(() => {}, { 'a.md': 'Vacation is 27 days.' }, 'nomic-embed-text:latest');
  await knowledge.search('vacation');
  expect(server.embedded.slice(-2)).toEqual([
    expect.stringMatching(/^search_document: .*27 days/s),
    'search_query: vacation',
  ]);
});
