import { rm } from 'node:fs/promises';
import { MINUTE } from '../../infra/clock.ts';
import type { TaskOptions } from '../../infra/progress.ts';
import { GitError, runGit } from './command.ts';
import type { Remote } from './remote.ts';
import type { Target } from './target.ts';

export interface TreeEntry {
  mode: string;
  /** The id of its content. */
  blob: string;
  bytes: number;
  path: string;
}

const LOCAL_REF = 'refs/newsdesk/source';
const SHA256_CHARS = 64;
/** With `unpackLimit`, git reports the progress of even a few large files, and so is not taken to hang. */
const FETCH = '-c fetch.unpackLimit=1 fetch --progress --no-tags --no-auto-gc --no-recurse-submodules'.split(' ');

export const discardCopy = (dir: string) => rm(dir, { recursive: true, force: true, maxRetries: 3 });

/** Brings a bare copy of one commit up to date, and lists its files. Nothing is checked out, so no link or filter can act. */
export async function updateCopy(
  dir: string,
  remote: Remote,
  { ref, commit }: Target,
  { signal, onProgress }: TaskOptions,
): Promise<TreeEntry[]> {
  const git = (...args: string[]) => runGit(['--git-dir', dir, ...args], { signal, idleMs: 10 * MINUTE });

  function onStderr(text: string): void {
    const [, done, total] = /Receiving objects: +\d+% \((\d+)\/(\d+)/.exec(text) ?? [];
    if (done) onProgress?.({ task: 'Fetching the repository', done: Number(done), total: Number(total) });
  }
  const fetch = (...depth: string[]) =>
    remote((url) => ['--git-dir', dir, ...FETCH, ...depth, '--', url, `+${ref}:${LOCAL_REF}`], { signal, onStderr });

  const current = await git('rev-parse', '--verify', LOCAL_REF).catch((error) => {
    if (!(error instanceof GitError)) throw error;
  });
  if (!current) {
    await discardCopy(dir);
    await git('init', '--bare', '--template=', `--object-format=${commit.length === SHA256_CHARS ? 'sha256' : 'sha1'}`);
  }
  if (current?.trim() !== commit) {
    // A repository on a plain web server can only be fetched with its history.
    await fetch('--depth=1').catch((error) => (/not support shallow/.test(error) ? fetch() : Promise.reject(error)));
    // This frees the previous commit, with any file that was deleted for a reason, and what a killed fetch left.
    if (current) await git('gc', '--quiet', '--prune=now');
  }
  const rows = (await git('ls-tree', '-r', '-l', '-z', LOCAL_REF)).split('\0').filter(Boolean);
  return rows.map((row) => {
    const [, mode = '', blob = '', size, path] = /^(\d+) \w+ (\w+) +(\d+|-)\t(.+)$/s.exec(row) ?? [];
    // The size of a file whose content is lost is shown as "BAD".
    if (!path) throw new GitError('fatal: the local copy is damaged');
    return { mode, blob, path, bytes: Number(size) || 0 };
  });
}
