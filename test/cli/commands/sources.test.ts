import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { fakeSlack } from '../../fakes/slack/server.ts';
import { fakeConfluence } from '../../fakes/sources/confluence.ts';
import { fakeDrive } from '../../fakes/sources/drive.ts';
import { fakeGit } from '../../fakes/sources/git.ts';
import { fakeNotion } from '../../fakes/sources/notion.ts';
import { fakeWebsite } from '../../fakes/sources/website.ts';
import { tempDir, using } from '../../support/kit.ts';
import { connected, launch, newsdesk } from '../../support/process.ts';
import { configFile } from '../../support/sources.ts';
import { environment, eventually } from '../../support/world.ts';

const FAKES = { git: fakeGit, website: fakeWebsite, notion: fakeNotion, confluence: fakeConfluence, drive: fakeDrive };
const SUBJECTS = { git: 'hotel', website: 'taxi', notion: 'laptop', confluence: 'conference', drive: 'bicycle' };
const policy = (subject, euros) => `# ${subject} policy\n\nThe ${subject} allowance is ${euros} euros a year.`;
const { PATH } = process.env;

async function fiveSources(every = '1h') {
  const fakes = {};
  for (const [name, start] of Object.entries(FAKES)) {
    fakes[name] = await using(start());
    await fakes[name].put({
      policy: policy(SUBJECTS[name], 111),
      old: `# Old rule\n\nThe ${name}voucher is valid in March.`,
    });
  }
  const sources = Object.entries(fakes).map(([name, { entry }]) => ({ name, ...entry, every }));
  return { fakes, sources, env: environment({ PATH, CONFIG_FILE: configFile({ sources }) }, {}) };
}

it('the bot answers from each source with its link, follows an edit and a deletion, and answers with all of them down', async () => {
  const [{ fakes, env }, slack] = await Promise.all([fiveSources('1s'), using(fakeSlack())]);
  const bot = await connected(launch(['start'], { env: { ...env, ...slack.env, USER_RATE_LIMIT: '0' } }), 'slack');
  function ask(text) {
    const { thread } = slack.mention(text);
    return eventually(() => slack.texts(thread), /Quoted|found nothing/);
  }
  const allowance = (name) => ask(`What is the ${SUBJECTS[name]} allowance?`);
  const poll = (read) => expect.poll(read, { interval: 300 });

  for (const [name, fake] of Object.entries(fakes)) {
    await poll(() => allowance(name)).toContain('111 euros');
    expect(await allowance(name)).toContain(`<${fake.linkOf('policy')}|`);
    expect(await ask(`When is the ${name}voucher valid?`)).toContain('March');
    await fake.put({ policy: policy(SUBJECTS[name], 222) });
    await fake.remove('old');
  }
  for (const name of Object.keys(fakes)) {
    await poll(() => allowance(name)).toContain('222 euros');
    await poll(() => ask(`When is the ${name}voucher valid?`)).not.toContain(`The ${name}voucher is valid`);
  }
  for (const fake of Object.values(fakes)) fake.fail(500);
  for (const name of Object.keys(fakes)) {
    await poll(() => bot.stderr).toContain(`The sync of ${name} failed`);
    expect(await allowance(name)).toContain('222 euros');
  }
});

describe('newsdesk index', () => {
  it('finishes the other sources when one fails, reads nothing unchanged, and forgets a source that is taken out', async () => {
    const { fakes, sources, env } = await fiveSources();
    expect((await newsdesk(['index', '--json'], { env })).json()).toMatchObject({
      documents: expect.any(Number),
      removed: 0,
    });
    const bodyReads = () => Object.values(fakes).map((fake) => fake.bodyReads);
    const before = bodyReads();
    const broken = configFile({
      sources: sources.map((one) => (one.name === 'notion' ? { ...one, token: 'ntn_revoked_token' } : one)),
    });
    const failed = await newsdesk(['index', '--json'], { env: { ...env, CONFIG_FILE: broken } });
    expect([failed.status, failed.json()]).toMatchObject([1, { added: 0, changed: 0, removed: 0 }]);
    expect(failed.stderr).toMatch(/^The sync of notion failed: .+/);
    expect(bodyReads()).toEqual(before);

    const states = (await newsdesk(['sources', '--json'], { env })).json().sources;
    expect(states.filter(({ error }) => error)).toMatchObject([
      { name: 'notion', documents: 2, lastSuccess: expect.any(String), remedy: expect.any(String) },
    ]);
    expect((await newsdesk(['doctor'], { env: { ...env, CONFIG_FILE: broken } })).stdout).toMatch(
      /✓ Sources +git.*✗ Sources +notion/s,
    );

    const requests = fakes.website.requests.length;
    const fewer = { ...env, CONFIG_FILE: configFile({ sources: sources.filter(({ name }) => name !== 'notion') }) };
    expect((await newsdesk(['search', 'laptop'], { env })).stdout).toContain('notion/');
    expect((await newsdesk(['search', 'laptop'], { env: fewer })).stdout).not.toContain('notion/');
    expect(fakes.website.requests).toHaveLength(requests);
    expect((await newsdesk(['index', '--json'], { env: fewer })).json().removed).toBe(2);
  });

  it('goes on where it was after a kill', async () => {
    const fake = await using(fakeConfluence());
    await fake.put(Object.fromEntries(Array.from({ length: 300 }, (_, i) => [`p${i}`, policy(`item${i}`, i)])));
    const env = environment({ CONFIG_FILE: configFile({ sources: [{ name: 'eng', ...fake.entry }] }) }, {});
    const first = launch(['index'], { env });
    await expect.poll(() => fake.bodyReads, { interval: 2 }).toBeGreaterThan(150);
    await first.kill('SIGKILL');
    const report = (await newsdesk(['index', '--json'], { env })).json();
    expect(report.documents).toBe(300);
    expect(report.added).toBeLessThan(250);
  });

  it('exits with 2 for an error in the file, and never indexes the file', async () => {
    const cwd = tempDir({
      'newsdesk.yaml': 'sources:\n  - { name: a, type: folder, path: a }\n',
      'a/b.md': 'Lunch is at noon.',
      'bad.yml': 'sauces: []',
    });
    const env = { CORPUS_DIR: '.', EMBEDDING_MODEL: 'none' };
    expect(await newsdesk(['index'], { cwd, env: { ...env, CONFIG_FILE: 'bad.yml' } })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('bad.yml, line 1'),
    });
    rmSync(join(cwd, 'bad.yml'));
    expect((await newsdesk(['index', '--json'], { cwd, env })).json()).toMatchObject({ documents: 1, skipped: [] });
  });
});

it('lets no folder source open what CORPUS_DIR restricts, nor CORPUS_DIR what a source does', async () => {
  const cwd = tempDir({ 'corpus/hr/pay.md': 'Salaries are secret.', 'open.md': 'Salaries are paid monthly.' });
  const run = (path) => {
    const CONFIG_FILE = configFile({ sources: [{ name: 'all', type: 'folder', path: join(cwd, path) }] });
    return newsdesk(['search', 'salaries', '--json'], {
      cwd,
      env: { CONFIG_FILE, RESTRICTED_FOLDERS: 'hr=C1', EMBEDDING_MODEL: 'none' },
    });
  };
  expect((await run('.')).json().hits).toMatchObject([{ location: 'all/open.md' }]);
  expect(await run('corpus')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('same folder as CORPUS_DIR'),
  });
});

it('newsdesk init tests a source, and writes it to the file with its token in .env', async () => {
  const fake = await using(fakeGit());
  await fake.put({ policy: policy('hotel', 111) });
  const cwd = tempDir();
  const env = { PATH, EMBEDDING_MODEL: 'none' };
  const answers = (...lines) => `\n\n\n${lines.join('\n')}\n`;
  expect((await newsdesk(['init'], { cwd, env, input: answers('folder', 'hr', 'missing', '', '') })).stdout).toContain(
    'It does not work',
  );
  expect(existsSync(join(cwd, 'newsdesk.yaml'))).toBe(false);

  const { url, token } = fake.entry;
  const { stdout } = await newsdesk(['init'], {
    cwd,
    env,
    input: answers('git', 'handbook', url, token, '', 'folder', 'hr', tempDir(), 'C1, 1234567890123456789'),
  });
  expect(stdout.match(/It works/g)).toHaveLength(2);
  expect(stdout + readFileSync(join(cwd, 'newsdesk.yaml'), 'utf8')).not.toContain(token);
  await newsdesk(['index'], { cwd, env });
  expect((await newsdesk(['search', 'hotel'], { cwd, env })).stdout).toContain('handbook/');
});

it('newsdesk init names a line of the file only for a mistake that is in the file', async () => {
  const run = async (yaml) =>
    (await newsdesk(['init'], { cwd: tempDir({ 'newsdesk.yaml': yaml }), input: '\n\n\nfolder\nmy hr\nhr\n' })).stdout;
  expect(await run('# Nothing yet.\n')).toContain('Nothing was added. name must be one word');
  expect(await run('sauces: []\n')).toContain('Nothing was added. newsdesk.yaml, line 1');
});

it('ask and search name a source that was never synced', async () => {
  const fake = await using(fakeWebsite());
  await fake.put({ policy: policy('taxi', 111) });
  const env = environment({ CONFIG_FILE: configFile({ sources: [{ name: 'help', ...fake.entry }] }) });
  for (const command of ['ask', 'search'])
    expect((await newsdesk([command, 'taxi'], { env })).stderr).toContain('Not synced yet: help. Run: newsdesk index');
  await newsdesk(['index'], { env });
  expect((await newsdesk(['search', 'taxi'], { env })).stderr).not.toContain('Not synced');
});

it('does not ignore a newsdesk.yml in silence', async () => {
  expect(await newsdesk(['sources'], { cwd: tempDir({ 'newsdesk.yml': 'sources: []' }) })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('Rename it to newsdesk.yaml'),
  });
});
