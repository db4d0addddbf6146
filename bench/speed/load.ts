import { execFileSync } from 'node:child_process';
import { setTimeout } from 'node:timers/promises';
import { fakeDiscord } from '../../test/fakes/discord/server.ts';
import { fakeModel } from '../../test/fakes/openai.ts';
import { fakeSlack } from '../../test/fakes/slack/server.ts';
import { judgedQueries } from '../quality/retrieval.ts';
import { folder, percentile, report } from '../support.ts';
import { syntheticCorpus } from './corpus.ts';
import { environment, MAIN, startBot, until } from './stage.ts';

const MESSAGES = 20_000;
const PER_SECOND = 10;

/** Both platforms, a model and 10,000 passages that are not indexed yet. */
async function setUp(latencyMs) {
  const questions = judgedQueries('scifact').map(({ text }) => text);
  const [slack, discord, model] = await Promise.all([
    fakeSlack(),
    fakeDiscord(),
    fakeModel({ chunkMs: 0, latencyMs, reply: () => 'So it is [1].' }),
  ]);
  const env = environment({
    ...slack.env,
    ...discord.env,
    OPENAI_BASE_URL: model.url,
    CORPUS_DIR: syntheticCorpus(10_000),
  });
  const stage = { slack, discord, model, env, answered: 0, question: (i) => questions[i % questions.length] };
  const count = (post) => {
    if (post.metadata?.event_payload.part === 0 || post.components?.length) stage.answered++;
  };
  for (const platform of [slack, discord]) platform.on('post', count);
  return stage;
}

export async function acknowledgements() {
  const stage = await setUp(500);
  const bot = await startBot(stage.env);
  const [sent, acks] = [new Map(), []];
  stage.slack.on(
    'ack',
    ({ envelope_id }) => sent.has(envelope_id) && acks.push(performance.now() - sent.get(envelope_id)),
  );
  for (let i = 0; i < 60 * PER_SECOND; i++) {
    sent.set(stage.slack.mention(stage.question(i)).envelope, performance.now());
    await setTimeout(1000 / PER_SECOND);
  }
  await until(() => stage.answered >= sent.size);
  report(
    `Acknowledgement at ${PER_SECOND} mentions a second while indexing: p50, p99`,
    [0.5, 0.99].map((share) => `${percentile(acks, share).toFixed(0)} ms`).join(', '),
  );
  await bot.stop();
}

export async function memory() {
  const stage = await setUp(0);
  const { slack, discord, model, env } = stage;
  execFileSync(process.execPath, [MAIN, 'index'], { env, cwd: folder(), stdio: 'pipe' });
  const bot = await startBot(env);
  await setTimeout(5000);
  const sizes = [bot.residentMb()];
  for (let i = 1; i <= MESSAGES; i++) {
    // discord.js keeps to 50 requests a second, and an answer takes three.
    (i % 10 ? slack : discord).mention(stage.question(i));
    await until(() => i - stage.answered < 8);
    if (i % 1000 === 0)
      for (const fake of [slack, discord, model])
        for (const list of ['calls', 'requests', 'acks']) fake[list]?.splice(0);
    if (i % 5000 === 0) sizes.push(bot.residentMb());
  }
  report('Resident MB: at rest, then after each 5,000 messages', sizes.map((mb) => mb.toFixed(0)).join(', '));
  await bot.stop();
}
