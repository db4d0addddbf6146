import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import Sqlite from 'better-sqlite3';
import { fakeSlack } from '../../test/fakes/slack/server.ts';
import { judgedQueries } from '../quality/retrieval.ts';
import { folder, indexed, percentile, report } from '../support.ts';
import { documentation } from './documentation.ts';
import { releaseCommand } from './release.ts';
import { environment, MAIN, startBot, timeUntilPost, until } from './stage.ts';

const PAGES = Number(process.env.PAGES ?? 22_000);
const BURST = 400;
const QUESTIONS = ['ray-docs', 'tv-manual'].flatMap((set) =>
  judgedQueries(set)
    .slice(0, 140)
    .map(({ text }) => text),
);
const PRINT_USAGE =
  'data:text/javascript,import{isMainThread as m}from"worker_threads";m&&process.on("exit",()=>console.log(JSON.stringify(process.resourceUsage())))';

function seconds(work) {
  const started = performance.now();
  work();
  return (performance.now() - started) / 1000;
}

function runCommand(main, args, env) {
  let lines;
  const wall = seconds(() => {
    const options = { env, cwd: folder(), encoding: 'utf8', stdio: 'pipe', maxBuffer: 1e8 };
    lines = execFileSync(process.execPath, ['--import', PRINT_USAGE, main, ...args], options)
      .trim()
      .split('\n');
  });
  const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(lines.at(-1));
  return { wall, cpu: (userCPUTime + systemCPUTime) / 1e6, peakMb: maxRSS / 1024, output: lines[0] };
}

/** The baseline of indexing: each file read and put into an FTS5 table, and nothing else. */
function bareInsert(corpus) {
  const db = new Sqlite(join(folder(), 'bare.db'));
  db.exec('CREATE VIRTUAL TABLE pages USING fts5 (text)');
  const insert = db.prepare('INSERT INTO pages VALUES (?)');
  const files = () => readdirSync(corpus, { recursive: true }).filter((name) => name.endsWith('.md'));
  return seconds(db.transaction(() => files().map((name) => insert.run(readFileSync(join(corpus, name), 'utf8')))));
}

function measureIndexing(say, main, env, bare) {
  const { wall, cpu, peakMb, output } = runCommand(main, ['index', '--json'], env);
  say(
    `first index of ${JSON.parse(output).passages} passages`,
    `${wall.toFixed(1)} s, ${(wall / bare).toFixed(1)} × bare FTS5, ${(cpu / wall).toFixed(2)} cores, peak ${peakMb.toFixed(0)} MB`,
  );
  const small = environment({ CORPUS_DIR: folder({ 'a.md': '# Ray\n\nRay runs tasks.' }) });
  const ask = (one) =>
    percentile([0, 1, 2, 3, 4, 5].map((i) => runCommand(main, ['ask', QUESTIONS[i]], one).wall).slice(1), 0.5);
  const [large, onePage] = [ask(env), ask(small)];
  say(
    'ask in a new process; on one page',
    `${large.toFixed(2)} s; ${onePage.toFixed(2)} s, ${(large / onePage).toFixed(1)} ×`,
  );
}

async function measureBot(say, main, env) {
  const slack = await fakeSlack();
  const bot = await startBot({ ...env, ...slack.env }, [main]);
  const ask = async (text) => {
    await timeUntilPost(
      slack,
      () => slack.mention(text),
      (post) => post.metadata?.event_payload.part === 0,
    );
    return slack.texts().at(-1);
  };
  for (const text of QUESTIONS.slice(0, 20)) await ask(text);
  await setTimeout(20_000);
  const busy = bot.cpuSeconds();
  await setTimeout(60_000);
  say(
    'idle CPU; resident memory',
    `${(((bot.cpuSeconds() - busy) / 60) * 100).toFixed(1)}% of a core; ${bot.residentMb().toFixed(0)} MB`,
  );

  const [delays, written] = [[], []];
  const file = join(env.CORPUS_DIR, 'docs/topic-0/topic-1/quokka.md');
  for (const code of [4471, 5582, 6693]) {
    const [before, started] = [bot.writtenMb(), performance.now()];
    writeFileSync(file, `# Quokka enclosure\n\nThe door code of the quokka enclosure is ${code}.\n`);
    while (!(await ask('What is the door code of the quokka enclosure?')).includes(code)) await setTimeout(1000);
    delays.push((performance.now() - started) / 1000);
    // Vectors and their graph are written later. The questions' own records are counted too.
    await setTimeout(15_000);
    written.push(bot.writtenMb() - before);
  }
  say(
    'a new or edited file is used after; written for it',
    `${delays.map((one) => one.toFixed(1)).join(', ')} s; ${written.map((one) => one.toFixed(1)).join(', ')} MB`,
  );

  let answered = 0;
  slack.on('post', (post) => (answered += Number(post.metadata?.event_payload.part === 0)));
  const started = performance.now();
  for (let i = 0; i < BURST; i++) slack.mention(QUESTIONS[i % QUESTIONS.length]);
  await until(() => answered >= BURST);
  say(
    `a burst of ${BURST} mentions; resident memory after it`,
    `${(BURST / ((performance.now() - started) / 1000)).toFixed(0)} a second; ${bot.residentMb().toFixed(0)} MB`,
  );
  await bot.stop();
  await slack.close();
  rmSync(file);
}

async function measureSearch(say, env) {
  const { knowledge } = await indexed(env.CORPUS_DIR, env);
  const times = [];
  for (const text of QUESTIONS) {
    const asked = performance.now();
    await knowledge.search(text, { limit: 10 });
    times.push(performance.now() - asked);
  }
  say('search p50, p95', [0.5, 0.95].map((share) => `${percentile(times, share).toFixed(1)} ms`).join(', '));
}

/** A company's whole documentation, with release 0.1.0 beside this code. `PAGES` sets the size, and `RELEASE=0` leaves that out. */
export async function run() {
  const corpus = documentation(PAGES);
  const bare = bareInsert(corpus);
  report(`${PAGES} pages: a bare FTS5 insert`, `${bare.toFixed(1)} s`);
  const commands = { ...(process.env.RELEASE !== '0' && { '0.1.0': releaseCommand() }), Now: MAIN };
  for (const [name, main] of Object.entries(commands)) {
    const say = (measure, result) => report(`${name}: ${measure}`, result);
    const env = environment({ CORPUS_DIR: corpus });
    measureIndexing(say, main, env, bare);
    await measureBot(say, main, env);
    if (main === MAIN) await measureSearch(say, env);
  }
}
