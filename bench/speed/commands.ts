import { execFileSync } from 'node:child_process';
import { folder, percentile, report } from '../support.ts';
import { releaseCommand } from './release.ts';
import { environment, MAIN } from './stage.ts';

/** How fast a command starts, beside release 0.1.0. The two take turns, so that a change in the machine's load hits both. */
export async function run() {
  const commands = [MAIN, releaseCommand()].map((main) => ({ main, env: environment(), cwd: folder() }));
  for (const args of [['--help'], ['ask', 'How much is the on-call stipend?']]) {
    const rounds = Array.from({ length: 21 }, () =>
      commands.map(({ main, ...options }) => {
        const started = performance.now();
        execFileSync(process.execPath, [main, ...args], { ...options, stdio: 'pipe' });
        return performance.now() - started;
      }),
    );
    const medians = commands.map((_, i) =>
      percentile(
        rounds.map((times) => times[i]),
        0.5,
      ),
    );
    report(`newsdesk ${args[0]}, median: now; 0.1.0`, medians.map((ms) => `${ms.toFixed(0)} ms`).join('; '));
  }
}
