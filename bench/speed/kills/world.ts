import { EventEmitter } from 'node:events';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { createSubscriptions } from '../../../src/digest/subscriptions.ts';
import { fakeFiles, rss } from '../../../test/fakes/feeds.ts';
import { fakeModel } from '../../../test/fakes/openai.ts';
import { visibleText } from '../../../test/fakes/slack/limits.ts';
import { fakeSlack } from '../../../test/fakes/slack/server.ts';
import { fakeConfluence } from '../../../test/fakes/sources/confluence.ts';
import { fakeDrive } from '../../../test/fakes/sources/drive.ts';
import { fakeGit } from '../../../test/fakes/sources/git.ts';
import { fakeNotion } from '../../../test/fakes/sources/notion.ts';
import { fakeWebsite } from '../../../test/fakes/sources/website.ts';
import { HANDBOOK } from '../../../test/support/samples.ts';
import { folder } from '../../support.ts';
import { environment } from '../stage.ts';
import { ROOT } from './processes.ts';

/** It is in the git source alone, which is restricted to the channel C2. */
export const SECRET = 'Zanzibar';
/** The question that was being answered when the data of format 1 was written. */
const UNANSWERED = '1800000000.000009';
const PAGES = 12;

/** The services around the bot, and what has been asked of it. `activity` emits "answer", "digest", "alert" and "sync". */
export async function createWorld(next) {
  // The model repeats the secret whenever it is shown it.
  const reply = ({ prompt, messages }) =>
    `Number ${/question (\d+)$/.exec(prompt)?.[1] ?? 0} [1]. ${JSON.stringify(messages).includes(SECRET) ? SECRET : ''}`;
  const feed = rss([{ title: 'Dam opens on the river', url: 'https://apnews.com/dam', date: Date.now() }]);
  const [slack, model, feeds, ...sources] = await Promise.all([
    fakeSlack({ now: () => Math.max(Date.now(), 1_800_000_100_000) }),
    fakeModel({ reply, latencyMs: 600 }),
    fakeFiles({ '/feed': feed }),
    ...[fakeGit, fakeWebsite, fakeNotion, fakeConfluence, fakeDrive].map((make) => make()),
  ]);
  const activity = new EventEmitter();
  for (const { server } of sources) server.on('request', () => activity.emit('sync'));
  slack.on('post', (post) =>
    activity.emit(/^CDIGEST/.test(post.channel) ? 'digest' : /^CALERT/.test(post.channel) ? 'alert' : 'answer'),
  );
  slack.messages.push({ channel: 'C1', ts: UNANSWERED, user: 'U1', text: '<@UBOT> What is inflation?' });

  const pick = (count) => Math.floor(next() * count);
  const page = (n) => `# Page ${n}\n\n${Array.from({ length: 300 }, () => `word${pick(3000)}`).join(' ')}.`;
  const put = (source, numbers) => source.put(Object.fromEntries(numbers.map((n) => [`page-${n}`, page(n)])));
  for (const source of sources) await put(source, [...Array(PAGES).keys()]);
  await sources[0].put({ offsite: `# Offsite\n\nThe board offsite is held in ${SECRET}.` });

  const config = {
    sources: sources.map(({ entry }, i) => ({ name: entry.type, ...entry, ...(i === 0 && { channels: ['C2'] }) })),
    mcp: [
      { name: 'tickets', command: process.execPath, args: [join(ROOT, 'test/fakes/mcp/tickets.mjs'), 'stdio', '2025'] },
    ],
  };
  const files = folder({ 'newsdesk.yaml': stringify(config), 'feeds.txt': `world ${feeds.url}/feed` });
  const env = environment({
    ...slack.env,
    OPENAI_BASE_URL: model.url,
    OPENAI_API_KEY: 'fake-model-key-4Hn8',
    CORPUS_DIR: folder(HANDBOOK),
    CONFIG_FILE: join(files, 'newsdesk.yaml'),
    FEEDS_FILE: join(files, 'feeds.txt'),
  });
  /** The numbers of the questions in each thread. */
  const threads = new Map([[UNANSWERED, [0]]]);
  const newsChannels = [];
  let [asked, latest] = [0];

  function addChannel(kind) {
    const channel = `${kind}${newsChannels.length}`;
    slack.channels[channel] = { name: channel.toLowerCase(), is_member: true };
    newsChannels.push(channel);
    return { platform: 'slack', workspace: 'T1', channel };
  }

  return {
    slack,
    model,
    feeds,
    env,
    activity,
    threads,
    newsChannels,
    tokens: [
      ...sources.flatMap(({ entry, key }) => entry.token ?? key?.private_key.split('\n')[2] ?? []),
      ...[env.SLACK_BOT_TOKEN, env.SLACK_APP_TOKEN, env.OPENAI_API_KEY],
    ],
    posts: () =>
      slack.posts().map((post) => ({ channel: post.channel, thread: post.thread_ts, text: visibleText(post) })),

    /** Asks about the restricted page, in either channel. One question in three follows up on the last. */
    ask() {
      const place = latest && next() < 1 / 3 ? latest : { channel: next() < 0.5 ? 'C1' : 'C2' };
      const { channel, thread } = slack.mention(`Where is the board offsite held, question ${++asked}`, place);
      threads.set(thread, [...(threads.get(thread) ?? []), asked]);
      latest = { channel, thread };
    },

    async editSources() {
      for (const source of sources) await put(source, [pick(PAGES), pick(PAGES), PAGES + pick(PAGES)]);
    },

    /** Adds a digest that is due, and an alert that has news, each in a new channel. */
    async addNews(store) {
      const now = new Date();
      await createSubscriptions(store).add({
        ...{ hour: now.getUTCHours(), minute: now.getUTCMinutes(), zone: 'UTC', days: [1, 2, 3, 4, 5, 6, 7] },
        ...{ categories: ['world'], topics: [], size: 5, since: now - 120_000, place: addChannel('CDIGEST') },
      });
      const place = addChannel('CALERT');
      await store.table('alert').set(`slack/${place.channel}/dam`, { name: 'dam', place, since: 0, baseline: [] });
    },

    close: () => Promise.all([slack, model, feeds, ...sources].map((fake) => fake.close())),
  };
}
