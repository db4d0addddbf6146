import { execFileSync } from 'node:child_process';
import { folder, percentile, report } from '../support.ts';
import { environment, MAIN } from './stage.ts';

export async function run() {
  const options = { env: environment(), cwd: folder(), stdio: 'pipe' };
  for (const args of [['--help'], ['ask', 'How much is the on-call stipend?']]) {
    const times = Array.from({ length: 11 }, () => {
      const started = performance.now();
      execFileSync(process.execPath, [MAIN, ...args], options);
      return performance.now() - started;
    });
    report(`newsdesk ${args[0]}, median`, `${(percentile(times, 0.5) / 1000).toFixed(2)} s`);
  }
}
