// The two bots that Newsdesk is measured against, written the usual way. Run as: node reference-bot.mjs stock|classic
// Both search with Newsdesk's own index, so that the comparison is of the design around the model and not of retrieval.
import { ChatOpenAI } from '@langchain/openai';
import bolt from '@slack/bolt';
import { parseFeed } from 'feedsmith';
import { createAgent, tool } from 'langchain';
import { z } from 'zod';
import { loadSettings, openApp } from '../../dist/cli/app/app.js';

const { env } = process;
const { knowledge } = await openApp(loadSettings());
await knowledge.sync();

const model = new ChatOpenAI({
  model: 'gpt-6-luna',
  apiKey: 'none',
  configuration: { baseURL: env.OPENAI_BASE_URL },
  modelKwargs: { reasoning_effort: 'none' },
});

const passages = async (query) =>
  (await knowledge.search(query)).map(({ title, text }, i) => `[${i + 1}] ${title}\n${text}`).join('\n\n');

/** The classic tool answers the question itself, with a model call of its own. */
const answered = async (query) => (await model.invoke(`${await passages(query)}\n\nQuestion: ${query}`)).text;

const retriever = tool(({ query }) => (process.argv[2] === 'classic' ? answered : passages)(query), {
  name: 'retrieve',
  description: 'Search the documents.',
  schema: z.object({ query: z.string() }),
});
const agent = createAgent({ model, tools: [retriever] });

const app = new bolt.App({
  token: env.SLACK_BOT_TOKEN,
  appToken: env.SLACK_APP_TOKEN,
  socketMode: true,
  clientOptions: { slackApiUrl: `${env.SLACK_API_URL}/` },
});

app.event('app_mention', async ({ event, say }) => {
  const { messages } = await agent.invoke({ messages: [{ role: 'user', content: event.text }] });
  await say({ text: messages.at(-1).text, thread_ts: event.thread_ts ?? event.ts });
});

app.command('/news', async ({ ack, say }) => {
  await ack();
  const { feed } = parseFeed(await (await fetch(env.FEED_URL)).text());
  const lines = [];
  for (const { title } of feed.items.slice(0, 5))
    lines.push(`${title}: ${(await model.invoke(`Rate the credibility of: ${title}`)).text}`);
  await say(lines.join('\n'));
});

await app.start();
console.error('Connected to slack');
