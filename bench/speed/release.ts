import { execSync } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { folder } from '../support.ts';

/** The commit of release 0.1.0. */
const COMMIT = 'b87ce42';

/** The command of release 0.1.0. It is built from the git history, unless RELEASE_DIR names a built checkout of it. */
export function releaseCommand() {
  const dir = process.env.RELEASE_DIR ?? folder();
  if (!process.env.RELEASE_DIR) {
    execSync(`git archive ${COMMIT} | tar -x -C "${dir}"`, { cwd: fileURLToPath(new URL('../..', import.meta.url)) });
    execSync('npm ci', { cwd: dir, stdio: 'pipe' });
  }
  return join(dir, 'dist/cli/main.js');
}
