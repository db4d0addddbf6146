import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { errorCode, errorMessage } from '../../errors.ts';
import { MINUTE } from '../../infra/clock.ts';
import { hideSecrets } from '../../infra/log.ts';
import { SourceError } from '../../knowledge/connector.ts';
import { type Environment, gitEnvironment } from './environment.ts';

const MAX_COMPLAINT_CHARS = 4000;

/** Git ran and failed. The message is the end of what it wrote to standard error. */
export class GitError extends Error {}

export interface RunOptions {
  env?: Environment;
  signal?: AbortSignal;
  /** Git is stopped once it has written nothing for this long. A download of any size goes on while it reports progress. */
  idleMs?: number;
  /** Texts to hide in an error, since git repeats what a server says. */
  secrets?: string[];
  onStderr?(text: string): void;
}

/** Starts git in a process group of its own. That leaves SSH no terminal to ask on, and lets `stopGit` reach git's children. */
export const startGit = (args: string[], env = gitEnvironment()) =>
  spawn('git', args, { env, detached: process.platform !== 'win32' });

export function stopGit(child: ChildProcessWithoutNullStreams): void {
  try {
    if (child.pid && child.exitCode === null && child.signalCode === null) process.kill(-child.pid);
  } catch {
    child.kill();
  }
}

const cannotStart = (error: unknown) =>
  new SourceError(
    errorCode(error) === 'ENOENT' ? 'git is not installed' : `git cannot be started (${errorMessage(error)})`,
    {
      code: 'unavailable',
      remedy: 'Install git 2.31 or later (apt-get install git; on a Mac: brew install git), and put it on the PATH.',
    },
  );

/** Runs git without a shell, and resolves with its output. */
export function runGit(args: string[], options: RunOptions = {}): Promise<string> {
  const { env, signal, idleMs = MINUTE, secrets = [], onStderr } = options;
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const child = startGit(args, env);
    let [output, complaint, isLate] = ['', '', false];
    const stop = () => stopGit(child);
    const timer = setTimeout(() => {
      isLate = true;
      stop();
    }, idleMs);
    signal?.addEventListener('abort', stop);
    child.on('error', (error) => reject(cannotStart(error)));
    child.on('close', (status) => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', stop);
      if (signal?.aborted) reject(signal.reason);
      else if (status === 0) resolve(output);
      else reject(new GitError(isLate ? 'fatal: timed out' : complaint));
    });
    child.stdin.end();
    child.stdout.setEncoding('utf8').on('data', (text) => {
      timer.refresh();
      output += text;
    });
    child.stderr.setEncoding('utf8').on('data', (text) => {
      timer.refresh();
      complaint = hideSecrets(complaint + text, secrets).slice(-MAX_COMPLAINT_CHARS);
      onStderr?.(text);
    });
  });
}

/** One of git's settings, or undefined if it is not set. `args` may name the repository. */
export const readConfig = (key: string, args: string[]) =>
  runGit([...args, 'config', '--get', key]).then(
    (value) => value.trim(),
    () => undefined,
  );
