import type { Socket } from 'node:net';
import { GitError, startGit, stopGit } from './command.ts';

export interface BlobReader {
  read(blob: string): Promise<Buffer>;
  close(): void;
}

/** Reads any number of files through one `git cat-file` process. Once a read has failed, all later ones do. */
export function openBlobs(dir: string): BlobReader {
  const child = startGit(['--git-dir', dir, 'cat-file', '--batch']);
  const output = child.stdout as Socket;
  const waiting: { resolve(content: Buffer): void; reject(error: Error): void }[] = [];
  let chunks: Buffer[] = [];
  let received = 0;
  /** The size of the file that is arriving. Undefined until its header line has. */
  let size: number | undefined;
  let failure: GitError | undefined;

  function close(): void {
    failure ??= new GitError('fatal: the local copy cannot be read');
    for (const { reject } of waiting.splice(0)) reject(failure);
    stopGit(child);
  }

  // Each answer is a line "ID blob SIZE", the content, and a line break.
  function receive(chunk: Buffer): void {
    chunks.push(chunk);
    received += chunk.length;
    while (!failure && received > (size ?? 0)) {
      const data = chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks);
      const end = size ?? data.indexOf('\n');
      if (end < 0) return;
      if (size === undefined) {
        size = Number(/ blob (\d+)$/.exec(data.toString('latin1', 0, end))?.[1]);
        if (Number.isNaN(size)) close();
      } else {
        waiting.shift()?.resolve(Buffer.from(data.subarray(0, end)));
        size = undefined;
      }
      chunks = [data.subarray(end + 1)];
      received = data.length - end - 1;
    }
    if (waiting.length === 0) output.unref();
  }

  child.on('error', close);
  child.stdin.on('error', close);
  output.on('data', receive).on('end', close);
  // Only a read that is waiting keeps Newsdesk from exiting. Git then ends with its input.
  (child.stderr as Socket).resume().unref();
  child.unref();

  return {
    read: (blob) =>
      new Promise((resolve, reject) => {
        if (failure) return reject(failure);
        waiting.push({ resolve, reject });
        output.ref();
        child.stdin.write(`${blob}\n`);
      }),
    close,
  };
}
