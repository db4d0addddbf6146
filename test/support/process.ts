import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished } from 'vitest';
import { tempDir } from './kit.ts';

const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const GUARD = new URL('loopback-only.mjs', import.meta.url).href;

/** Starts the built command as a process of its own, offline, with no setting but those in `env`. */
export function launch(args, { env = {}, cwd = tempDir(), input = '' } = {}) {
  const child = spawn(process.execPath, ['--import', GUARD, MAIN, ...args], { cwd, env: { OFFLINE: '1', ...env } });
  const run = { stdout: '', stderr: '', exited: once(child, 'close').then(([status]) => status) };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      run[name] += text;
    });
  }
  child.stdin.end(input);
  run.kill = (signal = 'SIGTERM') => {
    child.kill(signal);
    return run.exited;
  };
  onTestFinished(async () => {
    await run.kill('SIGKILL');
    if (run.stderr.includes('Refused a connection')) throw new Error(run.stderr);
  });
  return run;
}

/** Runs the built command to its end. */
export async function newsdesk(args, options) {
  const run = launch(args, options);
  const status = await run.exited;
  return { status, stdout: run.stdout, stderr: run.stderr, json: () => JSON.parse(run.stdout) };
}

/** Waits until a launched bot has connected to each of the platforms named. */
export async function connected(run, ...names) {
  for (const name of names) await expect.poll(() => run.stderr).toContain(`Connected to ${name}`);
  return run;
}
