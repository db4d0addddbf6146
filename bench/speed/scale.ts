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

const median = (values) => percentile(values, 0.5);
const isAnswer = (post) => post.metadata?.event_payload.part === 0;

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
  // The two take turns, because the machine's speed drifts. The first turn indexes the one page.
  const turns = QUESTIONS.slice(0, 10).map((text) =>
    [env, small].map((one) => runCommand(main, ['ask', text], one).wall),
  );
  const [large, onePage] = [0, 1].map((i) => median(turns.slice(1).map((pair) => pair[i])));
  say(
    'ask in a new process; on one page',
    `${large.toFixed(2)} s; ${onePage.toFixed(2)} s, ${(large / onePage).toFixed(1)} ×`,
  );
}

/** A bot on a fake Slack that has answered 20 questions. */
async function startWarmBot(main, env) {
  const slack = await fakeSlack();
  const bot = await startBot({ ...env, ...slack.env }, [main]);
  const ask = async (text) => {
    await timeUntilPost(slack, () => slack.mention(text), isAnswer);
    return slack.texts().at(-1);
  };
  for (const text of QUESTIONS.slice(0, 20)) await ask(text);
  return { slack, bot, ask, stop: () => bot.stop().then(slack.close) };
}

async function measureBot(say, main, env) {
  const { bot, ask, stop } = await startWarmBot(main, env);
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
  await stop();
  rmSync(file);
}

/** The pause lets V8 shrink its heap, as it has in a bot that was quiet before the burst. */
async function measureBurst(main, env) {
  const { slack, bot, stop } = await startWarmBot(main, env);
  await setTimeout(30_000);
  let answered = 0;
  slack.on('post', (post) => (answered += Number(isAnswer(post))));
  const started = performance.now();
  for (let i = 0; i < BURST; i++) slack.mention(QUESTIONS[i % QUESTIONS.length]);
  await until(() => answered >= BURST);
  const result = { rate: BURST / ((performance.now() - started) / 1000), mb: bot.residentMb() };
  await stop();
  return result;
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
  const versions = Object.entries(commands).map(([name, main]) => ({
    say: (measure, result) => report(`${name}: ${measure}`, result),
    main,
    env: environment({ CORPUS_DIR: corpus }),
    bursts: [],
  }));
  for (const { say, main, env } of versions) measureIndexing(say, main, env, bare);
  for (const { say, main, env } of versions) await measureBot(say, main, env);
  // The versions take turns, because the machine's speed drifts.
  for (let turn = 0; turn < 3; turn++)
    for (const { main, env, bursts } of versions) bursts.push(await measureBurst(main, env));
  for (const { say, bursts } of versions) {
    const list = (key) => bursts.map((one) => one[key].toFixed(0)).join(', ');
    say(`bursts of ${BURST} mentions; resident memory after each`, `${list('rate')} a second; ${list('mb')} MB`);
  }
  await measureSearch(versions.at(-1).say, versions.at(-1).env);
}
