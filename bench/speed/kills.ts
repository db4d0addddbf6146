import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { folder, product, random, report } from '../support.ts';
import { countFaults, matchPosts, proveChecks, readIndex } from './kills/checks.ts';
import { killWhileMigrating, migrations, releasedDataDir } from './kills/migration.ts';
import { buildIndex, durableRedis, newsdesk } from './kills/processes.ts';
import { createWorld } from './kills/world.ts';
import { until } from './stage.ts';

const SEED = Number(process.env.SEED ?? 1);
/** Each round waits for the bot to do something, and then strikes. */
const ACTIVITIES = ['sync', 'digest', 'alert', 'answer'];
const ROUNDS = {
  SQLite: [...ACTIVITIES, ...ACTIVITIES].map((activity) => ['kill', activity]),
  Redis: [
    ['stop', 'sync'],
    ['freeze', 'answer'],
    ['stop', 'digest'],
    ['stop', 'alert'],
    ['long stop', 'answer'],
    ['kill', 'answer'],
    ['kill', 'sync'],
    ['kill', 'alert'],
    ['kill', 'digest'],
  ],
};

/** Runs one bot on SQLite or two on Redis through their rounds, under a steady flow of questions. */
async function stage(name, seed) {
  const [next, world] = [random(seed), await createWorld(random(seed + 1))];
  const redis = name === 'Redis' ? await durableRedis() : undefined;
  const dirs = redis ? [releasedDataDir(), releasedDataDir()] : [releasedDataDir()];
  const envs = dirs.map((DATA_DIR) => ({ ...world.env, DATA_DIR, ...(redis && { REDIS_URL: redis.url }) }));
  const [bots, sessions, missed] = [[], [], []];
  const launch = (i) => {
    bots[i] = newsdesk([], envs[i]);
    sessions.push(bots[i].pid);
    return bots[i];
  };
  const all = [...dirs.keys()];
  const connected = () => Promise.all(bots.map((bot) => bot.shows('Connected to slack')));
  const missingReplies = () =>
    matchPosts(world, world.posts()).missing.filter((owed) => !world.newsChannels.includes(owed));
  const repeatedCalls = () => {
    const questions = world.model.calls.flatMap(({ prompt }) => /question \d+$/.exec(prompt) ?? []);
    return questions.length - new Set(questions).size;
  };

  await Promise.all(all.map((i) => killWhileMigrating(launch(i), dirs[i], next)));
  all.forEach(launch);
  await connected();
  const app = await product({ LOG_LEVEL: 'silent', ...(redis ? { REDIS_URL: redis.url } : { DATA_DIR: dirs[0] }) });
  // An alert needs its story, and a kill during the first download would put that off for a minute.
  await until(() => world.feeds.requests.length > 0, 60_000);
  await setTimeout(2000);
  const asking = setInterval(world.ask, 700);
  let repeatedInOutages;

  for (const [fault, activity] of ROUNDS[name]) {
    if (fault === 'kill') repeatedInOutages ??= repeatedCalls();
    // Which replica posts the news cannot be seen from outside, so both are killed then.
    const victims = ['digest', 'alert'].includes(activity) ? all : [Math.floor(next() * all.length)];
    // A source is synced at the start, and so are the alerts of a single bot.
    const restarts = activity === 'sync' || (activity === 'alert' && !redis);
    if (restarts) await Promise.all(victims.map((i) => bots[i].kill(fault === 'kill' ? 'SIGKILL' : 'SIGTERM')));
    if (activity === 'sync') await world.editSources();
    if (['digest', 'alert'].includes(activity)) await world.addNews(app.storage.store);
    if (restarts) victims.forEach(launch);
    await once(world.activity, activity, { signal: AbortSignal.timeout(25_000) }).catch(() => missed.push(activity));
    // Half of the strikes come at once: Slack has then taken a post, and the bot has not heard so.
    if (activity === 'sync' || next() < 0.5) await setTimeout(next() * (activity === 'sync' ? 600 : 50));
    if (fault === 'kill') {
      await Promise.all(victims.map((i) => bots[i].kill()));
      victims.forEach(launch);
    } else if (fault === 'freeze') {
      redis.process.signal('SIGSTOP');
      await setTimeout(12_000);
      redis.process.signal('SIGCONT');
    } else {
      await redis.process.kill();
      // Replicas wait 15 s for Redis. A long stop outlasts that, so each answers by itself.
      await setTimeout((fault === 'long stop' ? 25_000 : 1000) + next() * 3000);
      await redis.start();
    }
    await connected();
    // A question whose work is cut off three times gets an apology, and one bot restarts quickly enough for that.
    const owed = new Set(missingReplies());
    if (!redis) await until(() => !missingReplies().some((reply) => owed.has(reply)), 20_000);
    // A replica that is killed while it holds the writes of an outage loses them, so the faults do not overlap.
    if (fault !== 'kill') await setTimeout(3000);
  }

  clearInterval(asking);
  await until(() => matchPosts(world, world.posts()).missing.length === 0, 60_000);
  // A second copy would come from a job that is still stored, or from news that is not recorded as sent.
  const unfinished = async () => {
    const { store } = app.storage;
    const news = await Promise.all(['delivery', 'alert-delivery'].map((table) => store.table(table).entries()));
    return (await store.table('job').size()) + news.flat().filter(([, { post }]) => post).length;
  };
  for (const end = Date.now() + 45_000; (await unfinished()) > 0 && Date.now() < end; ) await setTimeout(200);
  const stuck = await unfinished();
  await app.close();
  await Promise.all(bots.map((bot) => bot.kill('SIGTERM')));
  const cleanDir = folder();
  await Promise.all([...envs, { ...world.env, DATA_DIR: cleanDir }].map(buildIndex));

  const left = { dirs, sessions, clean: readIndex(cleanDir) };
  const faults = { ...countFaults(world, world.posts(), left), 'left unfinished': stuck };
  if (redis) faults['model calls repeated in outages'] = repeatedInOutages;
  const questions = [...world.threads.values()].flat().length;
  report(
    `${name}: ${questions} questions, ${world.newsChannels.length} digests and alerts, ${left.clean.length} passages`,
    `${ROUNDS[name].length} strikes, ${missed.length} while nothing of the kind went on${missed.length ? ` (${missed})` : ''}`,
  );
  for (const [kind, count] of Object.entries(faults)) report(`  ${kind}`, count);
  // A feed whose download was cut off is left alone for a minute, and a digest of that minute says so.
  const bare = world.posts().filter(({ thread, text }) => !thread && !text.includes('Dam opens'));
  report('  digests that said that their feed could not be reached', bare.length);
  if (faults.lost + faults.doubled > 0) console.log(matchPosts(world, world.posts()));
  await proveChecks(world, left);
  await Promise.all([world.close(), redis?.process.kill()]);
  return Object.values(faults).reduce((sum, count) => sum + count);
}

/** Kills the built bot, and stops Redis, in the middle of its work. SEED chooses other moments. */
export async function run() {
  const single = async () => (await migrations(random(SEED))) + (await stage('SQLite', SEED * 7919));
  const faults = await Promise.all([single(), stage('Redis', SEED * 104_729)]);
  if (faults.some(Boolean)) process.exitCode = 1;
}
