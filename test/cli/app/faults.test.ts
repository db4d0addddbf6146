import Sqlite from 'better-sqlite3';
import { expect, it, onTestFinished, vi } from 'vitest';
import { createBreakers } from '../../../src/infra/async/breaker.ts';
import { fakeDiscord } from '../../fakes/discord/server.ts';
import { fakeFiles } from '../../fakes/feeds.ts';
import { fakeModel } from '../../fakes/openai.ts';
import { fakeSearch } from '../../fakes/search.ts';
import { fakeSlack } from '../../fakes/slack/server.ts';
import { using } from '../../support/kit.ts';
import { eventually, feedsFile, testBot } from '../../support/world.ts';

const QUESTION = 'How many vacation days?';
const FAULTS = ['hang', 429, 500, 'garbage', 'drop'];

async function onSlack(env, prepare, question, expected) {
  const slack = await using(fakeSlack());
  await prepare(await testBot(slack, env));
  slack.mention(question);
  await eventually(slack.texts, expected);
  return slack.texts();
}

/** The platform fails from the moment the question is asked until it has failed to take the answer. */
async function whilePlatformFails(starting, fault, posting) {
  const platform = await using(starting);
  const { service } = await testBot(platform);
  platform.fail(fault, { path: posting });
  platform.mention(QUESTION);
  await eventually(() => platform.requests.map(({ path }) => path), posting);
  platform.recover();
  await eventually(platform.texts, '27 days');
  await service.idle();
  return platform.texts();
}

/** What each fault is to a database. */
const STORE_FAULTS = {
  hang(db) {
    const other = new Sqlite(db.name).exec('BEGIN EXCLUSIVE');
    onTestFinished(() => void other.close());
  },
  429: (db) => db.exec("CREATE TRIGGER busy BEFORE INSERT ON state BEGIN SELECT RAISE(FAIL, 'busy'); END"),
  500: (db) => db.pragma('query_only = ON'),
  garbage: (db) =>
    db.exec("CREATE TRIGGER rot AFTER INSERT ON state BEGIN UPDATE state SET value = '<<' WHERE key = new.key; END"),
  drop: (db) => db.exec('DROP TABLE state'),
};

const ROWS = {
  async model(fault) {
    const onChunk = (_, response) => fault === 'drop' && response.write('', () => response.destroy());
    const model = await using(fakeModel({ onChunk }));
    return onSlack(
      { OPENAI_BASE_URL: model.url, MODEL_TIMEOUT_SECONDS: '10' },
      () => fault === 'drop' || model.fail(fault),
      QUESTION,
      /model is unavailable.*27 days/s,
    );
  },
  async embeddings(fault) {
    const model = await using(fakeModel());
    return onSlack(
      { OPENAI_BASE_URL: model.url, EMBEDDING_MODEL: '' },
      () => model.fail(fault, { path: /embeddings/ }),
      QUESTION,
      /^Everyone gets 27 days/,
    );
  },
  async search(fault) {
    const search = await using(fakeSearch());
    return onSlack(
      { SEARXNG_URL: `${search.url}/searxng` },
      () => search.fail(fault),
      'How tall is Everest?',
      'the web could not be searched',
    );
  },
  async feeds(fault) {
    const feeds = await using(fakeFiles());
    feeds.fail(fault);
    return onSlack({ FEEDS_FILE: feedsFile([`world ${feeds.url}/feed`]) }, () => {}, 'news', 'could not be reached');
  },
  slack: (fault) => whilePlatformFails(fakeSlack(), fault, /chat\.postMessage/),
  discord: (fault) => whilePlatformFails(fakeDiscord(), fault, /messages$/m),
  store: (fault) => onSlack({}, ({ storage }) => STORE_FAULTS[fault](storage.db), QUESTION, '27 days'),
};

// The cells run side by side, because those that hang take as long as the product's real deadlines.
it('gives one useful reply in every cell of the fault matrix', async () => {
  const cells = Object.keys(ROWS).flatMap((row) => FAULTS.map((fault) => ({ row, fault })));
  const outcomes = await Promise.all(
    cells.map(({ row, fault }) =>
      ROWS[row](fault)
        .then(
          (texts) => `${texts.length} reply`,
          (error) => error.message,
        )
        .then((outcome) => `${row} ${fault}: ${outcome}`),
    ),
  );
  expect(outcomes).toEqual(cells.map(({ row, fault }) => `${row} ${fault}: 1 reply`));
});

it('stops calling a service after five failures, and tries again later', async () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => void vi.useRealTimers());
  const breakers = createBreakers();
  let calls = 0;
  const call = (name) =>
    breakers(name, async () => (++calls > 6 ? 'back' : Promise.reject(new Error('down')))).catch(
      ({ message }) => message,
    );
  for (let i = 0; i < 9; i++) await call('a');
  expect(calls).toBe(5);
  await call('b');
  vi.setSystemTime(Date.now() + 15_000);
  expect([await call('a'), await call('a')]).toEqual(['back', 'back']);
});
