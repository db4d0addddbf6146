import fs, { mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { dirname, join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { openApp } from '../../../cli/app/app.ts';
import { watchCorpus } from '../../../cli/app/watch-corpus.ts';
import { watchSources } from '../../../cli/app/watch-sources.ts';
import { systemClock } from '../../../src/infra/clock.ts';
import { parseSettings } from '../../../src/infra/config/load.ts';
import { tempDir } from '../../support/kit.ts';
import { environment } from '../../support/world.ts';

/** Its pauses never end by themselves, so only an event can lead to a sync. */
const stoppedClock = { now: () => 1e12, sleep: (_, signal) => systemClock.sleep(1e6, signal) };

function write(folder, files) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
}

async function watched(env, clock = stoppedClock) {
  const app = await openApp(parseSettings({ LOG_LEVEL: 'silent', ...environment(env) }));
  const [told, warn] = [[], vi.spyOn(app.log, 'warn')];
  const tasks = [watchCorpus, watchSources].flatMap((watch) => watch({ ...app, clock }, (line) => told.push(line)));
  onTestFinished(() => Promise.all(tasks.map((task) => task.stop())).then(app.close));
  const select = app.storage.db.prepare(
    'SELECT location, text FROM passages JOIN documents ON documents.id = document',
  );
  const holds = (files) => expect.poll(() => Object.fromEntries(select.raw().all())).toEqual(files);
  return { told, warn, holds };
}

it('follows edits, and folders that are added, renamed, replaced and deleted', async () => {
  const CORPUS_DIR = tempDir({ 'a.md': 'one', 'hr/b.md': 'two', 'hr-old.md': 'old', 'x.rtf': '' });
  const at = (name) => join(CORPUS_DIR, name);
  const { holds, told } = await watched({ CORPUS_DIR });
  await holds({ 'a.md': 'one', 'hr/b.md': 'two', 'hr-old.md': 'old' });

  write(CORPUS_DIR, { '.a.md.swp': 'swap', 'a.md.tmp': 'edited', 'hr/new/deep/c.md': 'three' });
  renameSync(at('a.md.tmp'), at('a.md'));
  const top = { 'a.md': 'edited', 'hr-old.md': 'old' };
  await holds({ ...top, 'hr/b.md': 'two', 'hr/new/deep/c.md': 'three' });

  renameSync(at('hr'), at('people'));
  await holds({ ...top, 'people/b.md': 'two', 'people/new/deep/c.md': 'three' });
  write(CORPUS_DIR, { 'people/new/deep/c.md': 'four' });
  await holds({ ...top, 'people/b.md': 'two', 'people/new/deep/c.md': 'four' });

  rmSync(at('people'), { recursive: true });
  write(CORPUS_DIR, { 'people/new/d.md': 'five' });
  await holds({ ...top, 'people/new/d.md': 'five' });
  rmSync(at('people/new/d.md'));
  await holds(top);
  expect(told.filter((line) => line.startsWith('Skipped'))).toEqual([expect.stringContaining('x.rtf')]);
});

it('keeps the index when the folder is emptied, and catches up when it is filled', async () => {
  const CORPUS_DIR = tempDir({ 'a.md': 'one', 'hr/b.md': 'two' });
  const { holds, told } = await watched({ CORPUS_DIR });
  await holds({ 'a.md': 'one', 'hr/b.md': 'two' });
  for (const name of ['a.md', 'hr']) rmSync(join(CORPUS_DIR, name), { recursive: true });
  await expect.poll(() => told.join()).toContain('turned up empty');
  await holds({ 'a.md': 'one', 'hr/b.md': 'two' });
  write(CORPUS_DIR, { 'c.md': 'three' });
  await holds({ 'c.md': 'three' });
});

it('holds new files back while a restricted folder is gone', async () => {
  const CORPUS_DIR = tempDir({ 'a.md': 'one', 'hr/pay.md': 'secret' });
  const { holds } = await watched({ CORPUS_DIR, RESTRICTED_FOLDERS: 'hr=C0123' });
  await holds({ 'a.md': 'one', 'hr/pay.md': 'secret' });
  renameSync(join(CORPUS_DIR, 'hr'), join(CORPUS_DIR, 'people'));
  write(CORPUS_DIR, { 'b.md': 'two' });
  await holds({ 'a.md': 'one' });
  renameSync(join(CORPUS_DIR, 'people'), join(CORPUS_DIR, 'hr'));
  await holds({ 'a.md': 'one', 'b.md': 'two', 'hr/pay.md': 'secret' });
});

it("follows a Kubernetes volume's swapped link, and a swapped link to the folder itself", async () => {
  const base = tempDir({ 'v1/..1/a.md': 'one', 'v1/..2/a.md': 'two', 'v2/b.md': 'three' });
  function link(target, name) {
    symlinkSync(target, join(base, `${name}_tmp`));
    renameSync(join(base, `${name}_tmp`), join(base, name));
  }
  link('..1', 'v1/..data');
  link('..data/a.md', 'v1/a.md');
  link('v1', 'current');
  const { holds } = await watched({ CORPUS_DIR: join(base, 'current') });
  await holds({ 'a.md': 'one' });
  link('..2', 'v1/..data');
  await holds({ 'a.md': 'two' });
  link('v2', 'current');
  await holds({ 'b.md': 'three' });
});

it('follows a folder source, within its patterns', async () => {
  const path = tempDir({ 'a.md': 'one', 'b.md': 'two' });
  const yaml = `sources:\n  - { name: wiki, type: folder, path: ${path}, exclude: [drafts] }`;
  const CONFIG_FILE = join(tempDir({ 'newsdesk.yaml': yaml }), 'newsdesk.yaml');
  const { holds } = await watched({ CORPUS_DIR: tempDir(), CONFIG_FILE });
  await holds({ 'wiki/a.md': 'one', 'wiki/b.md': 'two' });
  write(path, { 'drafts/c.md': 'three', 'new/d.md': 'four' });
  rmSync(join(path, 'a.md'));
  await holds({ 'wiki/b.md': 'two', 'wiki/new/d.md': 'four' });
});

it('warns once when the system allows no more watches, and finds changes by walking', async () => {
  const refusing = vi.spyOn(fs, 'watch').mockImplementation(() => {
    throw Object.assign(new Error('System limit for number of file watchers reached'), { code: 'ENOSPC' });
  });
  syncBuiltinESMExports();
  onTestFinished(() => {
    refusing.mockRestore();
    syncBuiltinESMExports();
  });
  const CORPUS_DIR = tempDir({ 'hr/a.md': 'one' });
  const fastClock = { ...systemClock, sleep: (ms, signal) => systemClock.sleep(ms / 30, signal) };
  const { holds, warn } = await watched({ CORPUS_DIR }, fastClock);
  await holds({ 'hr/a.md': 'one' });
  write(CORPUS_DIR, { 'hr/a.md': 'edited' });
  await holds({ 'hr/a.md': 'edited' });
  expect(warn.mock.calls).toEqual([[expect.anything(), expect.stringContaining('Not every folder can be watched')]]);
});
