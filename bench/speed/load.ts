import { setTimeout } from 'node:timers/promises';
import { fakeDiscord } from '../../test/fakes/discord/server.ts';
import { fakeModel } from '../../test/fakes/openai.ts';
import { fakeSlack } from '../../test/fakes/slack/server.ts';
import { judgedQueries } from '../quality/retrieval.ts';
import { percentile, report } from '../support.ts';
import { syntheticCorpus } from './corpus.ts';
import { environment, startBot, until } from './stage.ts';

const MESSAGES = 20_000;
const PER_SECOND = 10;

export async function run() {
  const questions = judgedQueries('scifact').map(({ text }) => text);
  let latencyMs = 500;
  const [slack, discord, model] = await Promise.all([
    fakeSlack(),
    fakeDiscord(),
    fakeModel({ reply: () => setTimeout(latencyMs, 'So it is [1].') }),
  ]);
  const env = environment({
    ...slack.env,
    ...discord.env,
    OPENAI_BASE_URL: model.url,
    CORPUS_DIR: syntheticCorpus(10_000),
  });
  let answered = 0;
  for (const platform of [slack, discord])
    platform.on('post', (post) => (post.blocks?.at(-1).type === 'actions' || post.components?.length ? answered++ : 0));

  // The bot starts on an empty index, so it is indexing throughout the first part of this.
  let bot = await startBot(env);
  const [sent, acks] = [new Map(), []];
  slack.on('ack', ({ envelope_id }) => sent.has(envelope_id) && acks.push(performance.now() - sent.get(envelope_id)));
  for (let i = 0; i < 60 * PER_SECOND; i++) {
    sent.set(slack.mention(questions[i % questions.length]).envelope, performance.now());
    await setTimeout(1000 / PER_SECOND);
  }
  await until(() => answered >= sent.size);
  report(
    `Acknowledgement at ${PER_SECOND} mentions a second while indexing: p50, p99`,
    [0.5, 0.99].map((share) => `${percentile(acks, share).toFixed(0)} ms`).join(', '),
  );
  await bot.stop();

  bot = await startBot(env);
  await setTimeout(5000);
  const memory = [bot.residentMb()];
  const started = performance.now();
  answered = latencyMs = 0;
  for (let i = 1; i <= MESSAGES; i++) {
    // discord.js keeps to 50 requests a second, and an answer takes three.
    (i % 10 ? slack : discord).mention(questions[i % questions.length]);
    await until(() => i - answered < 8);
    if (i % 1000 === 0)
      for (const fake of [slack, discord, model])
        for (const list of ['calls', 'requests', 'acks']) fake[list]?.splice(0);
    if (i % 5000 === 0) memory.push(bot.residentMb());
  }
  report(
    'Resident MB, both platforms, 10,000 passages: at rest, then each 5,000 messages',
    memory.map((mb) => mb.toFixed(0)).join(', '),
  );
  report('Answers a second, with an instant model', ((MESSAGES * 1000) / (performance.now() - started)).toFixed(0));
}
