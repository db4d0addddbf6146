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

  const results = {};
  for (const name of ['newsdesk', 'stock', 'classic']) {
    let latencyMs = 0;
    const [slack, model] = await Promise.all([
      fakeSlack(),
      fakeModel({ chunkMs: 0, reply: (call) => reply(call, latencyMs) }),
    ]);
    const bot = await startBot(
      { ...base, ...slack.env, OPENAI_BASE_URL: model.url },
      name === 'newsdesk' ? [MAIN] : [REFERENCE, name],
    );
    await setTimeout(3000);
    async function times(count, action, isComplete) {
      const all = [];
      for (let i = 0; i < count; i++)
        all.push(await timeUntilPost(slack, () => action(i), isComplete).finally(() => setTimeout(20)));
      return all;
    }
    const mentions = (count) =>
      times(
        count,
        (i) => slack.mention(ANSWERED[i % ANSWERED.length][0]),
        (post) => post.text.includes('Answer') && !post.streaming,
      );

    await mentions(50);
    const overhead = percentile(await mentions(300), 0.95);
    latencyMs = MODEL_MS;
    const answer = percentile(await mentions(20), 0.5);
    const news = name === 'stock' ? undefined : percentile(await times(5, () => slack.command('/news world')), 0.5);
    results[name] = { overhead, answer, news };
    await bot.stop();
  }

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
