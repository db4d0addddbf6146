import { SECOND } from '../../src/infra/clock.ts';
import type { TaskProgress } from '../../src/infra/progress.ts';

const BAR_WIDTH_CHARS = 24;

function progressLine({ task, done, total }: TaskProgress): string {
  if (!total) return `${task}…`;
  const share = Math.min(1, done / total);
  const bar = '█'.repeat(Math.round(share * BAR_WIDTH_CHARS)).padEnd(BAR_WIDTH_CHARS, '░');
  return `${bar} ${String(Math.floor(share * 100)).padStart(3)}% ${task}`;
}

/** Calls `show` at most once per interval, and not at all for work that is over within the first. */
export function throttled(intervalMs: number, show: (line: string) => void): (progress: TaskProgress) => void {
  let shownAt: number | undefined;
  return (progress) => {
    shownAt ??= Date.now();
    if (Date.now() - shownAt < intervalMs) return;
    shownAt = Date.now();
    show(progressLine(progress));
  };
}

/** Runs work with a bar on a terminal, or an occasional line anywhere else. */
export async function withProgress<T>(work: (onProgress: (progress: TaskProgress) => void) => Promise<T>): Promise<T> {
  const { stderr } = process;
  if (!stderr.isTTY) return work(throttled(2 * SECOND, (line) => stderr.write(`${line}\n`)));
  try {
    return await work(throttled(100, (line) => stderr.write(`\r${line.slice(0, (stderr.columns || 80) - 1)}\x1b[K`)));
  } finally {
    stderr.write('\r\x1b[K');
  }
}

/** Passes on each line that the call before did not have. */
export function onlyNew(tell: (line: string) => void): (lines: string[]) => void {
  let told = new Set<string>();
  return (lines) => {
    for (const line of lines) if (!told.has(line)) tell(line);
    told = new Set(lines);
  };
}
