import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { dataPath, folder } from '../support.ts';

export const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

/** Offline, and without the limits that a benchmark's one user would hit. */
export const environment = (more) => ({
  OFFLINE: '1',
  USER_RATE_LIMIT: '0',
  DAILY_TOKEN_BUDGET: '0',
  MAX_CONCURRENT_ANSWERS: '25',
  CORPUS_DIR: dataPath('documents/handbook'),
  EMBEDDING_MODEL: dataPath('model'),
  DATA_DIR: folder(),
  ...more,
});

export async function until(condition, limitMs = 600_000) {
  for (const end = Date.now() + limitMs; !condition(); await setTimeout(20)) if (Date.now() > end) return false;
  return true;
}

/** Starts a bot as a process of its own, and waits until it is connected to each platform that has tokens. */
export async function startBot(env, args = [MAIN]) {
  const child = spawn(process.execPath, args, { env, cwd: folder(), stdio: ['ignore', 'ignore', 'pipe'] });
  process.on('exit', () => child.kill('SIGKILL'));
  let log = '';
  child.stderr.on('data', (text) => {
    if (log.length < 1e5) log += text;
  });
  const platforms = [env.SLACK_BOT_TOKEN && 'slack', env.DISCORD_TOKEN && 'discord'].filter(Boolean);
  if (!(await until(() => platforms.every((name) => log.includes(`Connected to ${name}`)), 120_000)))
    throw new Error(log);
  return {
    log: () => log,
    residentMb: () => /VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1] / 1024,
    /** User and system time, which Linux counts in hundredths of a second. */
    cpuSeconds: () =>
      readFileSync(`/proc/${child.pid}/stat`, 'utf8')
        .split(' ')
        .slice(13, 15)
        .reduce((sum, ticks) => sum + ticks / 100, 0),
    writtenMb: () => /wchar: (\d+)/.exec(readFileSync(`/proc/${child.pid}/io`, 'utf8'))[1] / 1e6,
    stop: (signal = 'SIGTERM') => child.kill(signal) && once(child, 'close'),
  };
}

/** Milliseconds from `action` until `platform` shows a post that `isComplete`. */
export function timeUntilPost(platform, action, isComplete = () => true) {
  const started = performance.now();
  return new Promise((resolve) => {
    const listener = (post) => {
      if (!isComplete(post)) return;
      platform.off('post', listener);
      resolve(performance.now() - started);
    };
    platform.on('post', listener);
    action();
  });
}
