// Makes a fresh clone runnable: installs and builds, each only when it is out of date.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';

const modified = (path) => (existsSync(path) ? statSync(path).mtimeMs : 0);
const newestIn = (folder) =>
  Math.max(modified(folder), ...readdirSync(folder, { recursive: true }).map((name) => modified(join(folder, name))));

function npm(announcement, command) {
  console.error(announcement);
  // Standard output stays clean for `npm start -- ask --json`.
  const { status } = spawnSync(`npm ${command}`, { shell: true, stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

if (Number.parseInt(process.versions.node, 10) < 20) {
  console.error(`Newsdesk needs Node 20 or later, and this is ${process.versions.node}. See https://nodejs.org.`);
  process.exit(2);
}

// A published package is built already and has no sources.
if (existsSync('tsconfig.json')) {
  if (modified('node_modules/.package-lock.json') < modified('package-lock.json')) {
    npm('Installing dependencies. Two of them may compile, which takes a few minutes, once.', 'ci --include=dev');
  }
  if (modified('dist/cli/main.js') < Math.max(...['cli', 'adapters', 'agents', 'src'].map(newestIn))) {
    rmSync('dist', { recursive: true, force: true });
    npm('Building.', 'run --silent build');
  }
}
