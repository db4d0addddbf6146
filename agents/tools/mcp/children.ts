import type { ChildProcess } from 'node:child_process';
import { SECOND, systemClock } from '../../../src/infra/clock.ts';

const SIGNALS = ['SIGTERM', 'SIGINT', 'SIGHUP'] as const;
const GRACE_MS = SECOND / 2;

/** Windows has no process groups. */
export const HAS_GROUPS = process.platform !== 'win32';

const running = new Set<ChildProcess>();

/** Signals the child's whole process group, because a launcher such as `npx` or a shell passes no signal on. */
function signalGroup({ pid }: ChildProcess, signal: NodeJS.Signals): void {
  try {
    if (pid) process.kill(HAS_GROUPS ? -pid : pid, signal);
  } catch {
    // It has ended already.
  }
}

function killAll(): void {
  for (const child of running) signalGroup(child, 'SIGKILL');
}

/** A command that handles the signal closes its servers itself. Any other dies of it, and Node then emits no "exit". */
function onSignal(signal: NodeJS.Signals): void {
  if (process.listenerCount(signal) > 1) return;
  killAll();
  process.off(signal, onSignal).kill(process.pid, signal);
}

/** Makes a child end with this process. Returns a function that ends it earlier: by closing its input, then by signals. */
export function superviseChild(child: ChildProcess): () => Promise<void> {
  if (running.size === 0) {
    process.on('exit', killAll);
    // Put first, so that it still counts the listeners that were added with `once`.
    for (const signal of SIGNALS) process.prependListener(signal, onSignal);
  }
  running.add(child);
  const exited = new AbortController();
  child.once('exit', () => exited.abort()).on('error', () => exited.abort());

  return async () => {
    child.stdin?.end();
    for (const signal of ['SIGTERM', 'SIGKILL'] as const) {
      await systemClock.sleep(GRACE_MS, exited.signal);
      signalGroup(child, signal);
    }
    for (const stream of child.stdio) stream?.destroy();
    running.delete(child);
    if (running.size > 0) return;
    process.off('exit', killAll);
    for (const signal of SIGNALS) process.off(signal, onSignal);
  };
}
