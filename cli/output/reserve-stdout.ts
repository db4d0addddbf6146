import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { Socket } from 'node:net';
import { Writable } from 'node:stream';
import { stopSignal } from './io.ts';

/** Set in the process that `relaunch` starts, whose real output is file descriptor 3. */
const RELAUNCHED = 'NEWSDESK_OUTPUT_ON_FD3';

export const isRelaunched = Boolean(process.env[RELAUNCHED]);
// The programs that this process starts have no such descriptor.
delete process.env[RELAUNCHED];

/** Returns the only stream that still reaches standard output. Whatever else is printed goes to standard error. */
export function reserveStdout(): Writable {
  if (isRelaunched) return new Socket({ fd: 3, readable: false });
  const write = process.stdout.write.bind(process.stdout);
  process.stdout.write = process.stderr.write.bind(process.stderr);
  return new Writable({ write: (chunk, _, done) => void write(chunk, done) });
}

/**
 * Runs this command again, with standard error in the place of its standard output, and resolves with its exit status.
 * That also diverts code that writes to descriptor 1 itself, or starts a program that does. Node cannot move the
 * descriptor within a process.
 */
export async function relaunch(cwd: string): Promise<number> {
  const child = spawn(process.execPath, [...process.execArgv, ...process.argv.slice(1)], {
    cwd,
    env: { ...process.env, [RELAUNCHED]: '1' },
    stdio: [0, 2, 2, 'pipe'],
  });
  (child.stdio[3] as Socket).pipe(process.stdout, { end: false });
  stopSignal().then(() => child.kill());
  const [status] = await once(child, 'exit');
  return status ?? 1;
}
