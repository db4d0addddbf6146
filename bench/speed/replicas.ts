import { setTimeout } from 'node:timers/promises';
import { fakeModel } from '../../test/fakes/openai.ts';
import { realRedis } from '../../test/fakes/redis.ts';
import { fakeSlack } from '../../test/fakes/slack/server.ts';
import { report } from '../support.ts';
import { environment, startBot, until } from './stage.ts';

const [THREADS, EACH] = [200, 10];

export async function run() {
  const reply = ({ prompt }) => `Number ${/\d+$/.exec(prompt)?.[0]} [1].`;
  const [redis, slack, model] = await Promise.all([
    realRedis(),
    fakeSlack(),
    fakeModel({ chunkMs: 0, reply, latencyMs: 500 }),
  ]);
  process.on('exit', redis.close);
  // Forty messages a second, at half a second each, keep twenty calls open.
  const env = { ...slack.env, REDIS_URL: redis.url, OPENAI_BASE_URL: model.url, MAX_CONCURRENT_ANSWERS: '25' };
  const replicas = await Promise.all([1, 2].map(() => startBot(environment(env))));
  await setTimeout(10_000);

  // Twenty threads are live at a time, and each gets its next message before the last one is answered.
  const threads = Array.from({ length: THREADS }, () => slack.say('Hello').thread);
  for (let first = 0; first < THREADS; first += 20) {
    for (let n = 1; n <= EACH; n++) {
      for (const thread of threads.slice(first, first + 20))
        await setTimeout(25, slack.mention(`What is the stipend, question ${n}`, { thread }));
      if (first === THREADS / 2 && n === EACH / 2) await replicas[0].stop('SIGKILL');
    }
  }
  const numbersIn = (thread) =>
    slack
      .texts(thread)
      .flatMap((text) => /^Number (\d+)/.exec(text)?.[1] ?? [])
      .map(Number);
  // Until nothing has been posted for twice as long as a dead replica's work takes to pass on.
  let lastPost = Date.now();
  slack.on('post', () => {
    lastPost = Date.now();
  });
  await until(() => Date.now() - lastPost > 30_000);

  const answers = threads.map(numbersIn);
  const total = (count) => answers.reduce((sum, numbers) => sum + count(numbers), 0);
  const counts = [
    total((numbers) => EACH - new Set(numbers).size),
    slack.posts().length - total((numbers) => new Set(numbers).size),
    total((numbers) => numbers.filter((n, i) => n < numbers[i - 1]).length),
  ];
  report('2,000 mentions, one of two replicas killed: lost / doubled / out of order', counts.join(' / '));
}
