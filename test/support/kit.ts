import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { systemClock } from '../../src/infra/clock.ts';
import { createHttp } from '../../src/infra/http/http.ts';
import { createLog } from '../../src/infra/log.ts';
import { openDatabase } from '../../src/infra/storage/database.ts';
import { sqliteBackend } from '../../src/infra/storage/store/sqlite.ts';
import { createStore } from '../../src/infra/storage/store/store.ts';

/** The folder of public evaluation data, if there is one. Tests that need it use `it.skipIf(!EVAL_DATA)`. */
export const EVAL_DATA = process.env.EVAL_DATA;

export const silentLog = createLog('silent');

/** A log that keeps its entries in `lines`. */
export function recordingLog() {
  const lines = [];
  return { lines, log: createLog('debug', { write: (line) => lines.push(JSON.parse(line)) }) };
}

/** A folder that lasts for one test, holding `files` (path to content). */
export function tempDir(files = {}) {
  const dir = mkdtempSync(join(tmpdir(), 'newsdesk-'));
  onTestFinished(() => rmSync(dir, { recursive: true, force: true }));
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, path)), { recursive: true });
    writeFileSync(join(dir, path), content);
  }
  return dir;
}

export function tempDatabase(dir = tempDir()) {
  const db = openDatabase(dir);
  onTestFinished(() => void db.close());
  return db;
}

export const tempStore = (dir) => createStore(sqliteBackend(tempDatabase(dir)));

/** The real clock, except that pauses between retries take next to no time. */
export const hastyClock = { now: systemClock.now, sleep: (ms, signal) => systemClock.sleep(Math.min(ms, 10), signal) };

export const http = createHttp();

/** Awaits a fake server, and closes it when the test ends. */
export async function using(starting) {
  const server = await starting;
  onTestFinished(() => server.close());
  return server;
}

/** Time that moves only when told to, or when something sleeps. */
export function fakeClock(start = '2026-03-02T06:00:00Z') {
  let now = new Date(start).getTime();
  return {
    now: () => now,
    set(time) {
      now = new Date(time).getTime();
    },
    advance(ms) {
      now += ms;
    },
    async sleep(ms) {
      now += ms;
      await new Promise(setImmediate);
    },
  };
}
