import { execFileSync } from 'node:child_process';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { fakeFiles, rss } from '../../test/fakes/feeds.ts';
import { fakeModel, quoteFirstSource } from '../../test/fakes/openai.ts';
import { fakeSlack } from '../../test/fakes/slack/server.ts';
import { ANSWERED } from '../quality/handbook-questions.ts';
import { headlines } from '../quality/stories.ts';
import { folder, percentile, report } from '../support.ts';
import { environment, MAIN, startBot, timeUntilPost } from './stage.ts';

const REFERENCE = fileURLToPath(new URL('reference-bot.mjs', import.meta.url));
const MODEL_MS = 500;

/** It asks for documents when it has seen none, as a real model would, and otherwise answers. */
async function reply({ prompt, messages, tools }, latencyMs) {
  if (latencyMs) await setTimeout(latencyMs);
  if (tools.includes('retrieve') && messages.at(-1).role !== 'tool')
    return { tool: 'retrieve', args: { query: prompt } };
  return `Answer: ${quoteFirstSource(prompt).replace('NOT_FOUND', 'see above')}`;
}

export async function run() {
  const items = headlines('2014-03-24', false)
    .slice(0, 200)
    .map((item) => ({ ...item, date: Date.now() }));
  const feeds = await fakeFiles({ '/feed': rss(items) });
  const base = environment({
    FEED_URL: `${feeds.url}/feed`,
    FEEDS_FILE: `${folder({ list: `world ${feeds.url}/feed` })}/list`,
  });
  execFileSync(process.execPath, [MAIN, 'index'], { env: base, cwd: folder(), stdio: 'pipe' });

  let latencyMs = 0;
  const model = await fakeModel({ chunkMs: 0, reply: (call) => reply(call, latencyMs) });
  const bots = [];
  for (const name of ['newsdesk', 'stock', 'classic']) {
    const slack = await fakeSlack();
    const args = name === 'newsdesk' ? [MAIN] : [REFERENCE, name];
    bots.push({ name, slack, ...(await startBot({ ...base, ...slack.env, OPENAI_BASE_URL: model.url }, args)) });
  }
  await setTimeout(3000);

  const results = Object.fromEntries(bots.map(({ name }) => [name, {}]));
  /** The bots take turns, so that a slow spell of the machine falls on all of them alike. */
  async function measure(name, share, count, among, action, isComplete) {
    const times = among.map(() => []);
    for (let i = 0; i < count; i++)
      for (const [place, { slack }] of among.entries())
        times[place].push(await timeUntilPost(slack, () => action(slack, i), isComplete).finally(() => setTimeout(20)));
    for (const [place, bot] of among.entries()) results[bot.name][name] = percentile(times[place], share);
  }
  const mention = (slack, i) => slack.mention(ANSWERED[i % ANSWERED.length][0]);
  const isAnswer = (post) => post.text.includes('Answer') && !post.streaming;

  await measure('warmUp', 0.5, 50, bots, mention, isAnswer);
  await measure('overhead', 0.95, 300, bots, mention, isAnswer);
  latencyMs = MODEL_MS;
  await measure('answer', 0.5, 20, bots, mention, isAnswer);
  const withNews = bots.filter(({ name }) => name !== 'stock');
  await measure('news', 0.5, 5, withNews, (slack) => slack.command('/news world'));
  for (const bot of bots) await bot.stop();

  const { newsdesk, stock, classic } = results;
  const ms = (measure) =>
    Object.values(results)
      .flatMap((result) => result[measure]?.toFixed(0) ?? [])
      .join(' / ');
  const ratio = (slow, fast) => `${(slow / fast).toFixed(2)} ×`;
  report('Mention to complete answer, median ms: Newsdesk / stock / classic', ms('answer'));
  report(
    '  of one model call; faster than stock; than classic',
    [
      ratio(newsdesk.answer, MODEL_MS),
      ratio(stock.answer, newsdesk.answer),
      ratio(classic.answer, newsdesk.answer),
    ].join('; '),
  );
  report('The same with an instant model, p95 ms', ms('overhead'));
  report('/news, median ms: Newsdesk / classic', `${ms('news')} (${ratio(classic.news, newsdesk.news)})`);
}
