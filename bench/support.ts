import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { openApp } from '../cli/app/app.ts';
import { parseSettings } from '../src/infra/config/load.ts';

export function dataPath(path = '') {
  if (!process.env.EVAL_DATA) {
    console.error('Set EVAL_DATA to the folder of evaluation data. docs/benchmarks.md describes it.');
    process.exit(2);
  }
  return resolve(process.env.EVAL_DATA, path);
}

export const readData = (path) => readFileSync(dataPath(path), 'utf8');

export const jsonLines = (path) =>
  readData(path)
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

let scratch;

/** A folder that lasts until the benchmark ends, holding `files` (path to content). */
export function folder(files = {}) {
  if (!scratch) {
    scratch = mkdtempSync(join(tmpdir(), 'newsdesk-bench-'));
    process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
  }
  const dir = mkdtempSync(join(scratch, 'f'));
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, path)), { recursive: true });
    writeFileSync(join(dir, path), content);
  }
  return dir;
}

/** The product, wired as the command wires it, offline and with no chat model. */
export const product = (env) =>
  openApp(parseSettings({ OFFLINE: '1', EMBEDDING_MODEL: dataPath('model'), DATA_DIR: folder(), ...env }));

export async function indexed(corpusDir, env) {
  const app = await product({ CORPUS_DIR: corpusDir, ...env });
  return { ...app, report: await app.knowledge.sync() };
}

export const mean = (values) => values.reduce((sum, value) => sum + Number(value), 0) / values.length;

export const percentile = (values, share) => values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1];

export const percent = (share) => `${(share * 100).toFixed(1)}%`;

export const report = (measure, result) => console.log(`${measure.padEnd(72)} ${result}`);

/** A seeded generator of numbers from 0 to 1. */
export function random(seed) {
  let state = seed;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}

/** Runs the suites named on the command line, or all of them. */
export async function runSuites(suites) {
  const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(suites);
  if (names.some((name) => !suites[name])) {
    console.error(`The suites are: ${Object.keys(suites).join(', ')}.`);
    process.exit(2);
  }
  for (const name of names) await (await suites[name]()).run();
  process.exit();
}
