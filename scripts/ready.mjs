// Makes a fresh clone runnable: installs and builds, each only when it is out of date.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';

const modified = (path) => (existsSync(path) ? statSync(path).mtimeMs : 0);
const newestIn = (folder) =>
  Math.max(modified(folder), ...readdirSync(folder, { recursive: true }).map((name) => modified(join(folder, name))));

const NEEDS_COMPILER = `
The install failed. If the errors above name better-sqlite3, it could be neither downloaded from GitHub nor built.
Install Python, make and a C++ compiler, and run this again:
  Debian, Ubuntu   sudo apt-get install python3 make g++
  Fedora           sudo dnf install python3 make gcc-c++
  Alpine           apk add python3 make g++
  macOS            xcode-select --install
  Windows          the "Desktop development with C++" workload of Visual Studio's Build Tools, and Python`;

function npm(announcement, command, remedy) {
  console.error(announcement);
  // Standard output stays clean for `npm start -- ask --json`.
  const { status } = spawnSync(`npm ${command}`, { shell: true, stdio: ['ignore', 2, 2] });
  if (status === 0) return;
  if (remedy) console.error(remedy);
  process.exit(status ?? 1);
}

if (process.versions.node.localeCompare('20.18.1', 'en', { numeric: true }) < 0) {
  console.error(`Newsdesk needs Node 20.18.1 or later, and this is ${process.versions.node}. See https://nodejs.org.`);
  process.exit(2);
}

// A published package is built already and has no sources.
if (existsSync('tsconfig.json')) {
  if (modified('node_modules/.package-lock.json') < modified('package-lock.json')) {
    npm(
      'Installing dependencies. Two of them may compile, which takes a few minutes, once.',
      'ci --include=dev',
      NEEDS_COMPILER,
    );
  }
  if (modified('dist/cli/main.js') < Math.max(...['cli', 'adapters', 'agents', 'src'].map(newestIn))) {
    rmSync('dist', { recursive: true, force: true });
    npm('Building.', 'run --silent build');
  }
}
