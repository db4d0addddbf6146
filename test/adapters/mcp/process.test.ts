import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { model2vecFiles } from '../../fakes/model2vec.ts';
import { fakeModel } from '../../fakes/openai.ts';
import { serve } from '../../fakes/server.ts';
import { fakeSlack } from '../../fakes/slack/server.ts';
import { tempDir, using } from '../../support/kit.ts';
import { connected, launch, newsdesk } from '../../support/process.ts';
import { HANDBOOK } from '../../support/samples.ts';
import { environment, eventually } from '../../support/world.ts';
import { COMMAND, connect } from './client.ts';

const fileWith = (name, text) => join(tempDir({ [name]: text }), name);

const NOISY_MODULE = `import { execSync } from 'node:child_process';
import { writeSync } from 'node:fs';
console.log('noise one');
writeSync(1, 'noise two');
execSync('echo noise three', { stdio: ['ignore', 1, 2] });
export const clock = { name: 'clock', description: 'The time.', schema: {}, invoke: () => 'noon' };`;

const HELLO = {
  jsonrpc: '2.0',
  id: 1,
  method: 'initialize',
  params: { protocolVersion: '2025-11-25', capabilities: {}, clientInfo: { name: 'test', version: '1' } },
};

it.each([
  ['the end of its input', 'a library'],
  ['the end of its input', 'TOOLS_MODULE'],
  ['SIGTERM', 'a library'],
  ['SIGTERM', 'TOOLS_MODULE'],
])('exits at %s, and keeps what %s prints off standard output', async (ending, printer) => {
  const isModule = printer === 'TOOLS_MODULE';
  const env = environment(isModule ? { TOOLS_MODULE: fileWith('tools.mjs', NOISY_MODULE) } : {});
  const library = fileWith('library.mjs', "process.on('SIGUSR2', () => console.log('noise three'));");
  const child = spawn(process.execPath, ['--import', library, ...COMMAND], { env, cwd: tempDir() });
  onTestFinished(() => void child.kill('SIGKILL'));
  const printed = { stdout: '', stderr: '' };
  for (const name in printed)
    child[name].on('data', (text) => {
      printed[name] += text;
    });
  child.stdin.write(`not JSON\n${JSON.stringify(HELLO)}\n`);
  await expect.poll(() => printed.stdout).toContain('serverInfo');
  if (!isModule) child.kill('SIGUSR2');
  await expect.poll(() => printed.stderr).toContain('noise three');
  if (ending === 'SIGTERM') child.kill();
  else child.stdin.end();
  expect(await once(child, 'close')).toEqual([0, null]);
  expect(JSON.parse(printed.stdout)).toMatchObject({ id: 1, result: { serverInfo: { name: 'newsdesk' } } });
});

it("finds the team's folder by --dir, and leaves any other untouched", async () => {
  const cwd = tempDir({ '.env': 'PORT=3000' });
  for (const [args, env, cause] of [
    [[], {}, 'Add --dir'],
    [['--dir', 'nowhere'], {}, 'nowhere cannot be opened'],
    [['--channel', 'C1'], environment({ DENIED_CHANNELS: 'C1' }), 'DENIED_CHANNELS'],
    [['--channel', 'C1'], environment({ ALLOWED_CHANNELS: 'C2' }), 'ALLOWED_CHANNELS'],
    [['--http', '8123'], environment(), 'MCP_TOKEN'],
    [['--http', '70000'], environment(), '65535'],
  ]) {
    const refusal = { status: 2, stdout: '', stderr: expect.stringContaining(cause) };
    expect(await newsdesk(['mcp', ...args], { env, cwd })).toMatchObject(refusal);
  }
  expect(readdirSync(cwd)).toEqual(['.env']);

  const team = tempDir({ '.env': 'CORPUS_DIR=docs\nEMBEDDING_MODEL=none', 'docs/leave.md': HANDBOOK['leave.md'] });
  expect(await (await connect({}, { args: ['--dir', team] })).find('vacation')).toContain('leave.md');
  expect(existsSync(join(team, 'data'))).toBe(true);
});

it('answers while the first embedding hangs, follows CORPUS_DIR, and starts no source or server', async () => {
  const [model, site] = await Promise.all([fakeModel(), serve(() => ({ body: 'Hello' }))].map(using));
  model.fail('hang', { path: /embeddings/ });
  const started = join(tempDir(), 'started');
  const config = {
    sources: [{ name: 'site', type: 'website', url: site.url }],
    mcp: [{ name: 'own', command: process.execPath, args: ['-e', 'fs.writeFileSync(process.argv[1], "")', started] }],
  };
  const env = environment({
    OPENAI_BASE_URL: model.url,
    EMBEDDING_MODEL: 'text-embedding-3-small',
    CONFIG_FILE: fileWith('newsdesk.yaml', JSON.stringify(config)),
  });
  const { call, find } = await connect(env);
  writeFileSync(join(env.CORPUS_DIR, 'bikes.md'), '# Bikes\n\nBicycles are parked in the cellar.');
  expect((await call('ask', { question: 'How many vacation days do I get?' })).answer).toContain('27 days');
  await expect.poll(() => find('bicycles')).toEqual(['bikes.md']);
  expect([site.requests, existsSync(started)]).toEqual([[], false]);
});

it('runs beside the bot, and finds by meaning what that indexes', async () => {
  const page = '<html><title>Travel</title><main><p>Book a locomotive for any trip under six hours.</p></main></html>';
  const [slack, site] = await Promise.all(
    [
      fakeSlack(),
      serve(({ path }) => (path === '/' ? { body: page, headers: { 'content-type': 'text/html' } } : { status: 404 })),
    ].map(using),
  );
  const env = environment({
    ...slack.env,
    EMBEDDING_MODEL: tempDir(model2vecFiles([['locomotive', 'railway'], ['vacation']])),
    CONFIG_FILE: fileWith('newsdesk.yaml', `sources: [{ name: site, type: website, url: "${site.url}/" }]`),
  });
  const { find } = await connect(env);
  expect((await find('railway')).join()).not.toContain('site/');
  const bot = await connected(launch([], { env }), 'slack');
  await expect.poll(async () => (await find('railway'))[0]).toMatch(/^site\//);

  expect(await (await connect(env)).find('vacation')).toContain('leave.md');
  slack.mention('How many vacation days?');
  await eventually(slack.texts, '27 days');
  expect(await bot.kill()).toBe(0);
});
