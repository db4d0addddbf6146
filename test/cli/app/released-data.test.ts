import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { Redis } from 'ioredis';
import { describe, expect, it, onTestFinished } from 'vitest';
import { fakeModel } from '../../fakes/openai.ts';
import { hasRedis, realRedis } from '../../fakes/redis.ts';
import { fakeSlack } from '../../fakes/slack/server.ts';
import { tempDir, using } from '../../support/kit.ts';
import { connected, launch, newsdesk } from '../../support/process.ts';
import { environment, eventually } from '../../support/world.ts';

const THREAD = '1800000000.000001';
const UNANSWERED = '1800000000.000009';

const restored = (name) => tempDir({ [name]: gunzipSync(readFileSync(`test/fixtures/format-1/${name}.gz`)) });

const STORES = {
  SQLite: async () => ({ DATA_DIR: restored('newsdesk.db') }),
  Redis: async () => ({ REDIS_URL: (await using(realRedis({ dir: restored('dump.rdb') }))).url }),
};

describe.each(['SQLite', ...(hasRedis || process.env.REQUIRE_REDIS ? ['Redis'] : [])])('format 1 in %s', (store) => {
  it('still has its ratings, votes, digests, memory and unanswered message', async () => {
    const [slack, model] = await Promise.all([fakeSlack({ now: () => 1_800_000_100_000 }), fakeModel()].map(using));
    const env = environment({
      ...slack.env,
      OPENAI_BASE_URL: model.url,
      EMBEDDING_MODEL: '',
      ...(await STORES[store]()),
    });
    expect((await newsdesk(['ratings', 'show', 'pretend-turnip.example'], { env })).stdout).toMatch(/Satire.*Jokes/s);
    expect((await newsdesk(['gaps', '--json'], { env })).json().gaps).toMatchObject([
      { votedDown: 1, questions: ['How many vacation days?'] },
    ]);

    slack.messages.push(
      { channel: 'C1', ts: THREAD, user: 'U2', text: 'We leave in June.' },
      { channel: 'C1', ts: UNANSWERED, user: 'U1', text: '<@UBOT> What is inflation?' },
    );
    await connected(launch([], { env }), 'slack');
    slack.command('/digest list');
    await eventually(slack.texts, 'Digest 1: 08:00 Europe/Berlin, weekdays · technology, "heat pumps"');
    slack.mention('When do they expire?', { thread: THREAD });
    await eventually(() => slack.texts(THREAD), 'leave.md');
    expect(JSON.stringify(model.calls.find(({ prompt }) => prompt.includes('expire?')).messages)).toMatch(
      /How many vacation days\?.*Everyone gets 27 days/,
    );
    await eventually(() => slack.texts(UNANSWERED), 'rise in prices');

    if (store === 'SQLite') {
      expect(model.embedded.filter((text) => text.includes('Ledgerly'))).toEqual([]);
    } else {
      // A replica of the release must find the same queues.
      const redis = new Redis(env.REDIS_URL);
      onTestFinished(() => redis.disconnect());
      expect((await redis.keys('newsdesk:*:meta')).map((key) => key.split(':')[1]).sort()).toEqual([
        'answering-on-slack',
        'delivering-digests-on-slack',
        'posting-alerts-on-slack',
        'refreshing-the-news',
        'updating-the-ratings',
      ]);
    }
  });
});
