import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { openApp } from '../../cli/app/app.ts';
import { platformAdapters } from '../../cli/app/platforms.ts';
import { startService } from '../../cli/app/service.ts';
import { systemClock } from '../../src/infra/clock.ts';
import { parseSettings } from '../../src/infra/config/load.ts';
import { tempDir } from './kit.ts';
import { HANDBOOK } from './samples.ts';

/** The settings of a test's own Newsdesk. */
export function environment(env = {}, files = HANDBOOK) {
  return { OFFLINE: '1', EMBEDDING_MODEL: 'none', CORPUS_DIR: tempDir(files), DATA_DIR: tempDir(), ...env };
}

export const feedsFile = (lines) => join(tempDir({ 'feeds.txt': lines.join('\n') }), 'feeds.txt');

/** The product's parts, wired as the command wires them, with the documents indexed. */
export async function testApp(env = {}, { files, clock = systemClock } = {}) {
  const app = await openApp(parseSettings({ LOG_LEVEL: 'silent', ...environment(env, files) }), { clock });
  onTestFinished(() => app.close());
  await app.knowledge.sync();
  return Object.assign(app, { ask: (text, more) => app.assistant({ text, history: [], ...more }) });
}

/** The whole bot in this process, connected to a fake platform. */
export async function testBot(platform, env = {}, options = {}) {
  const app = await testApp({ ...platform.env, ...env }, options);
  const service = await startService(app, await platformAdapters(app), { tell() {} });
  onTestFinished(() => service.stop());
  await service.connected;
  return { ...app, service };
}

/** Waits until the texts that `read` returns hold `expected`, and returns them as one. */
export async function eventually(read, expected) {
  await expect.poll(() => read().join('\n')).toMatch(expected);
  return read().join('\n');
}
