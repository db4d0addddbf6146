import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { fakeDiscord } from '../../fakes/discord/server.ts';
import { fakeModel } from '../../fakes/openai.ts';
import { freePort } from '../../fakes/redis.ts';
import { fakeSlack } from '../../fakes/slack/server.ts';
import { tempDir, using } from '../../support/kit.ts';
import { newsdesk } from '../../support/process.ts';
import { environment, eventually, testBot } from '../../support/world.ts';

it.each([
  ['slack', fakeSlack],
  ['discord', fakeDiscord],
])('reports liveness, readiness and metrics on %s', async (name, start) => {
  const [platform, model, port] = await Promise.all([using(start()), using(fakeModel()), freePort()]);
  const { service } = await testBot(platform, { HEALTH_PORT: String(port), OPENAI_BASE_URL: model.url });
  const get = (path) => fetch(`http://127.0.0.1:${port}${path}`);
  const status = async (path) => (await get(path)).status;
  model.fail(500, { times: 1 });
  platform.mention('How many vacation days?');
  await eventually(platform.texts, 'leave.md');
  await service.idle();
  const metrics = await (await get('/metrics')).text();
  for (const line of [
    `answer_seconds_count{platform="${name}"} 1`,
    'tokens_total{model="gpt-6-luna"} ',
    'provider_errors_total{provider="gpt-6-luna"} 1',
    'digests_total{outcome="sent"} 0',
  ]) {
    expect(metrics).toContain(`newsdesk_${line}`);
  }
  expect(await status('/readyz')).toBe(200);
  await platform.close();
  await expect.poll(() => status('/readyz')).toBe(503);
  expect(await status('/healthz')).toBe(200);
});

it('backs up beside a running bot, and restores over a damaged database', async () => {
  const [slack, env, file] = [await using(fakeSlack()), environment(), join(tempDir(), 'backup.db')];
  expect((await newsdesk(['backup', file], { env })).stderr).toContain('There is no database');
  const first = await testBot(slack, env);
  slack.command('/digest add 8am UTC');
  await eventually(slack.texts, 'Digest 1');
  await first.service.idle();
  const run = async (...args) => (await newsdesk(args, { env })).stderr;
  expect([await run('backup', file), await run('backup', file), await run('restore', file)]).toEqual([
    '',
    expect.stringContaining('exists'),
    expect.stringContaining('already running'),
  ]);

  await first.service.stop();
  await first.close();
  writeFileSync(join(env.DATA_DIR, 'newsdesk.db'), 'ruined '.repeat(1000));
  expect([await run('restore', join(env.CORPUS_DIR, 'leave.md')), await run('restore', file)]).toEqual([
    expect.stringContaining('not a usable backup'),
    '',
  ]);
  await testBot(slack, env);
  slack.command('/digest list');
  await expect.poll(() => slack.texts()[1]).toContain('Digest 1: 08:00 UTC');
});
