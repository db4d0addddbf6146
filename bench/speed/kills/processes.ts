import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { freePort } from '../../../test/fakes/redis.ts';
import { folder } from '../../support.ts';
import { until } from '../stage.ts';

export const ROOT = fileURLToPath(new URL('../../..', import.meta.url));

export const fixture = (name) => gunzipSync(readFileSync(join(ROOT, `test/fixtures/format-1/${name}.gz`)));

/** A copy of the built command, so that a build during the run does not change it. */
function copyCommand() {
  const dir = folder();
  cpSync(join(ROOT, 'dist'), join(dir, 'dist'), { recursive: true });
  for (const name of readdirSync(ROOT)) if (name !== 'dist') symlinkSync(join(ROOT, name), join(dir, name));
  return join(dir, 'dist/cli/main.js');
}

const MAIN = copyCommand();
const running = new Set();
process.on('exit', () => {
  for (const child of running) child.kill('SIGKILL');
});

/** Starts a program in a session of its own, by which its children can be found after it has died. */
export function start(program, args, env, cwd = folder()) {
  const child = spawn(program, args, { env: { PATH: process.env.PATH, ...env }, cwd, detached: true });
  running.add(child);
  const exited = once(child, 'exit').finally(() => running.delete(child));
  const run = { pid: child.pid, stdout: '', stderr: '', exited, signal: (name) => child.kill(name) };
  for (const name of ['stdout', 'stderr'])
    child[name].on('data', (text) => {
      run[name] += text;
    });
  run.kill = (name = 'SIGKILL') => {
    child.kill(name);
    return exited;
  };
  run.shows = async (text) => {
    if (!(await until(() => (run.stdout + run.stderr).includes(text), 60_000)))
      throw new Error(`No "${text}" in: ${run.stdout}${run.stderr}`);
  };
  return run;
}

export const newsdesk = (args, env) => start(process.execPath, [MAIN, ...args], env);

export async function buildIndex(env) {
  const run = newsdesk(['index'], env);
  if ((await run.exited)[0] !== 0) throw new Error(`The index command failed: ${run.stdout}${run.stderr}`);
}

/** The live processes that are in one of these sessions, or that name one of these folders in their arguments. */
export function findProcesses(sessions, folders) {
  return readdirSync('/proc').filter((pid) => {
    try {
      const [state, , , session] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ').at(-1).split(' ');
      const args = readFileSync(`/proc/${pid}/cmdline`, 'utf8');
      return state !== 'Z' && (sessions.includes(Number(session)) || folders.some((dir) => args.includes(dir)));
    } catch {
      return false;
    }
  });
}

/** A redis-server with an append-only file, which begins with the data of format 1. */
export async function durableRedis() {
  const [port, dir] = [await freePort(), folder({ 'appendonly.aof': fixture('dump.rdb') })];
  const redis = {
    url: `redis://127.0.0.1:${port}`,
    async start() {
      const args = ['--port', port, '--bind', '127.0.0.1', '--save', '', '--appendonly', 'yes'];
      redis.process = start('redis-server', args, {}, dir);
      await redis.process.shows('Ready to accept');
    },
  };
  await redis.start();
  return redis;
}
