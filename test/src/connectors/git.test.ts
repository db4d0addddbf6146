import { execFileSync } from 'node:child_process';
import { chmodSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { strToU8, zipSync } from 'fflate';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { parseAddress } from '../../../src/connectors/git/address.ts';
import { GitError, runGit } from '../../../src/connectors/git/command.ts';
import { gitConnector } from '../../../src/connectors/git/connector.ts';
import { encodeLogin } from '../../../src/connectors/git/environment.ts';
import { linkTo } from '../../../src/connectors/git/links.ts';
import { serve } from '../../fakes/server.ts';
import { fakeGit } from '../../fakes/sources/git.ts';
import { hastyClock, http, silentLog, tempDir, using } from '../../support/kit.ts';
import { withSource } from '../../support/sources.ts';

const PAGES = { leave: '# Leave\n\nEverybody has 28 days of leave.', 'docs/vpn': '# VPN\n\nConnect with WireGuard.' };
const BOTH = ['kb/docs/vpn.md', 'kb/leave.md'];

// Git would otherwise spend much of each case waiting for the disk.
beforeEach(() => {
  const config = { COUNT: '1', KEY_0: 'core.fsync', VALUE_0: 'none' };
  for (const [name, value] of Object.entries(config)) vi.stubEnv(`GIT_CONFIG_${name}`, value);
});
afterEach(() => void vi.unstubAllEnvs());

/** HTTP takes several more processes for each command, so cases that do not depend on it read the repository's folder. */
const onDisk = ({ dir }) => ({ url: dir });

async function setUp(change = () => ({}), env = {}) {
  const fake = await using(fakeGit());
  await fake.put(PAGES);
  const dataDir = tempDir();
  const entry = { name: 'kb', ...fake.entry, ...change(fake) };
  return { fake, dataDir, app: await withSource(entry, { env: { DATA_DIR: dataDir, ...env } }) };
}

const listFiles = (dir) =>
  readdirSync(dir, { recursive: true })
    .map((name) => join(dir, name))
    .filter((path) => statSync(path).isFile());
const findCopy = (dataDir) =>
  listFiles(dataDir)
    .find((path) => path.endsWith('.git/HEAD'))
    .slice(0, -5);
const readTexts = (app) => app.storage.db.prepare('SELECT * FROM passages').all().map(JSON.stringify).join();
const readLinks = (app) => app.storage.db.prepare('SELECT url FROM documents ORDER BY location').pluck().all();
const byPath = ({ skipped }) => Object.fromEntries(skipped.map(({ location, cause }) => [location.slice(3), cause]));
const many = (count, make) => Object.fromEntries(Array.from({ length: count }, (_, i) => make(i)));

/** Puts a shell script first on the PATH. `$0.log` is its notebook. */
function installProgram(name, script) {
  const dir = tempDir({ [name]: `#!/bin/sh\n${script}\n` });
  chmodSync(join(dir, name), 0o755);
  vi.stubEnv('PATH', `${dir}:${process.env.PATH}`);
  return { dir, read: (kind = 'log') => readFileSync(join(dir, `${name}.${kind}`), 'utf8') };
}

function recordGit() {
  const real = execFileSync('sh', ['-c', 'command -v git'], { encoding: 'utf8' }).trim();
  return installProgram('git', `echo "$*" >> "$0.log"; env >> "$0.env"; exec ${real} "$@"`);
}

describe('syncing', () => {
  it.each([
    ['HTTP with a token', () => ({})],
    ['file://', ({ dir }) => ({ url: pathToFileURL(dir).href })],
    ['a path', onDisk],
  ])('follows edits, deletions, a forced push and a new default branch over %s', async (_, change) => {
    const { fake, app } = await setUp(change);
    expect(await app.test()).toBeUndefined();
    expect(await app.sync()).toMatchObject({ added: 2, error: undefined, skipped: [] });
    await fake.put({ leave: '# Leave\n\nEverybody has 30 days of leave.' });
    await fake.remove('docs/vpn');
    expect(await app.sync()).toMatchObject({ added: 0, changed: 1, removed: 1 });
    expect(readTexts(app)).toContain('30 days');
    fake.commit({ 'new.md': '# New\n\nHistory was rewritten.' }, { isForced: true });
    await app.sync();
    expect(app.locations()).toEqual(['kb/new.md']);
    fake.commit({ 'trunk.md': '# Trunk\n\nThe default moved.' }, { branch: 'trunk' });
    fake.git('symbolic-ref', 'HEAD', 'refs/heads/trunk');
    await app.sync();
    expect(app.locations()).toEqual(['kb/trunk.md']);
  });

  it('fetches only what changed, and keeps no deleted file on disk', async () => {
    const { fake, app, dataDir } = await setUp();
    await app.sync();
    expect(fake.bodyReads).toBe(2);
    expect(await (await app.restart()).sync()).toMatchObject({ added: 0, changed: 0 });
    expect(fake.bodyReads).toBe(2);
    const old = fake.git('rev-parse', 'main:leave.md');
    await fake.put({ leave: '# Leave\n\nAsk your lead.' });
    await app.sync();
    expect(fake.bodyReads).toBe(3);
    const objects = await runGit(['--git-dir', findCopy(dataDir), 'cat-file', '--batch-check', '--batch-all-objects']);
    expect(objects).toContain(fake.git('rev-parse', 'main:leave.md'));
    expect(objects).not.toContain(old);
  });

  it('reads a named branch or tag', async () => {
    const { fake, app } = await setUp(({ dir }) => ({ url: dir, branch: 'release/2' }));
    fake.commit({ 'two.md': '# Two\n\nSecond release.' }, { branch: 'release/2' });
    fake.git('-c', 'user.name=Test', '-c', 'user.email=test@example.com', 'tag', '-m', 'One', 'v1', 'main');
    await app.sync();
    expect(app.locations()).toEqual(['kb/two.md']);
    await (await app.restart({ branch: 'v1' })).sync();
    expect(app.locations()).toEqual(BOTH);
  });

  it('reads only the branch and folder of an address from a browser', async () => {
    const { fake, app } = await setUp(({ url }) => ({ url: `${url}/acme/handbook/tree/main/docs` }));
    await app.sync();
    expect(readLinks(app)).toEqual([fake.linkOf('docs/vpn')]);
    fake.commit({ 'my docs/a.md': '# A\n\nInside.', 'my docs2/b.md': '# B\n\nOutside.' }, { branch: 'team/x' });
    await (await app.restart({ url: `${fake.url}/acme/handbook/tree/team/x/my%20docs/` })).sync();
    const wrong = await app.restart({ url: `${fake.url}/acme/handbook/tree/main/dogs` });
    expect((await wrong.sync()).error).toContain('no folder or file "dogs"');
    expect(app.locations()).toEqual(['kb/my docs/a.md']);
  });

  it('reads 1,000 files with a handful of processes', async () => {
    const { fake, app } = await setUp(onDisk);
    await fake.put(many(1000, (i) => [`p/${i}`, `# Page ${i}\n\nText ${i}.`]));
    const git = recordGit();
    expect(await app.sync()).toMatchObject({ documents: 1002 });
    expect(git.read().trim().split('\n').length).toBeLessThan(12);
  });

  it('reads a file in a process that has not listed', async () => {
    const fake = await using(fakeGit());
    await fake.put(PAGES);
    const connector = gitConnector(fake.entry, { http, clock: hastyClock, log: silentLog, cacheDir: tempDir() });
    expect(String(await connector.read({ id: 'leave.md' }))).toBe(PAGES.leave);
    connector.close();
    fake.token = 'another';
    await expect(connector.read({ id: 'leave.md' })).rejects.toMatchObject({ code: 'auth' });
  });
});

describe('files', () => {
  it('skips links, submodules and LFS pointers, and ignores hidden files', async () => {
    const { fake, app } = await setUp(onDisk);
    await app.sync();
    const pointer = `version https://git-lfs.github.com/spec/v1\noid sha256:${'a'.repeat(64)}\nsize 12345\n`;
    fake.commit({
      'link.md': { mode: '120000', content: join(tempDir({ 'outside.md': 'Outside' }), 'outside.md') },
      theme: { mode: '160000', content: 'b'.repeat(40) },
      'plan.pdf': pointer,
      'leave.md': pointer,
      'old.rtf': 'Text',
      '.github/ISSUE.md': 'Hidden',
      'web/node_modules/x/README.md': 'Hidden',
      'export.zip': Buffer.from(zipSync({ 'page.md': strToU8('# Page\n\nZipped.') })),
    });
    expect(byPath(await app.sync())).toEqual({
      'link.md': 'it is a symbolic link',
      theme: expect.stringContaining('submodule'),
      'plan.pdf': expect.stringContaining('LFS'),
      'leave.md': expect.stringContaining('LFS'),
      'old.rtf': expect.stringContaining('save it as DOCX'),
    });
    expect(app.locations()).toEqual(['kb/docs/vpn.md', 'kb/export.zip/page.md']);
  });

  it('reads any name, with a link that opens', async () => {
    const { fake, app } = await setUp();
    const slugs = ['Büro/日本語 #1?', '100% "sure"', '-rf', 'tab\there'];
    await fake.put(
      Object.fromEntries(slugs.map((slug, i) => [slug, `# Page\n\n${'Long text. '.repeat(i * 9000)}End.`])),
    );
    expect(await app.sync()).toMatchObject({ documents: 6, skipped: [] });
    expect(readLinks(app)).toEqual(expect.arrayContaining(slugs.map(fake.linkOf)));
    for (const link of readLinks(app)) expect((await fetch(link)).status).toBe(200);
  });

  it('takes only the documents of a code repository, with a short report', async () => {
    const { fake, app } = await setUp(onDisk);
    fake.commit({
      ...many(300, (i) => [`src/m${i}.ts`, `export const n = ${i};`]),
      ...many(50, (i) => [`locales/${i}.json`, `{"hello": "number ${i}"}`]),
      'package-lock.json': '{"name": "app"}',
      'docs/pnpm-lock.yaml': 'lockfileVersion: 9',
      'vendor/lib/README.md': '# Lib\n\nNot ours.',
      'bin/deploy': '#!/bin/sh',
      'docs/api.yaml': 'title: The API',
      README: 'Read this first.',
    });
    const { skipped } = await app.sync();
    expect(app.locations()).toEqual(['kb/README', 'kb/docs/api.yaml', ...BOTH]);
    expect(skipped).toHaveLength(4);
    expect(skipped.at(-1).cause).toBe('its format is not supported; the same goes for 299 more files');
    expect(await (await app.restart({ include: ['*.json'] })).sync()).toMatchObject({ documents: 50 });
  });

  it('reads the data files of a repository of documents', async () => {
    const { fake, app } = await setUp(onDisk);
    fake.commit({ 'faq.json': '{"parking": "Behind the office"}', 'build.js': '', 'package.json': '{"name": "x"}' });
    await app.sync();
    expect(app.locations()).toEqual(['kb/docs/vpn.md', 'kb/faq.json', 'kb/leave.md']);
  });
});

describe('failures', () => {
  it('explains a wrong token, address, path or branch, and keeps the documents', async () => {
    const { fake, app } = await setUp();
    await app.sync();
    for (const [change, error, remedy] of [
      [{ token: 'wrong-token-1' }, /token is missing or was rejected/, /`token`/],
      [{ token: undefined }, /token is missing/, /`token`/],
      [{ url: `${fake.url}/acme/other.git` }, /no git repository/, /`url`/],
      [{ url: tempDir() }, /no git repository/, /`url`/],
      [{ branch: 'master' }, /no branch "master"/, /such as main/],
    ]) {
      const broken = await app.restart(change);
      const expected = { error: expect.stringMatching(error), remedy: expect.stringMatching(remedy) };
      expect(await broken.test()).toEqual(expected);
      expect(await broken.sync()).toMatchObject({ ...expected, documents: 2 });
    }
  });

  it('explains a missing default branch, an empty repository and missing git', async () => {
    const { fake, app } = await setUp(onDisk);
    fake.git('symbolic-ref', 'HEAD', 'refs/heads/master');
    expect((await app.sync()).error).toContain('no default branch');
    fake.git('update-ref', '-d', 'refs/heads/main');
    expect((await app.sync()).error).toContain('no branches');
    vi.stubEnv('PATH', tempDir());
    expect(await app.test()).toEqual({ error: 'git is not installed.', remedy: expect.stringContaining('apt-get') });
    expect((await app.sync()).error).toBe('git is not installed.');
  });

  it.each(['500', '429', 'garbage', 'drop'])('loses nothing to the fault %s', async (kind) => {
    const { fake, app } = await setUp();
    await app.sync();
    await fake.remove('leave');
    fake.fail(kind);
    expect(await app.sync()).toMatchObject({ documents: 2, error: expect.any(String) });
    fake.recover();
    if (kind !== 'garbage') fake.fail(kind, { times: 2, path: /upload-pack/ });
    expect(await app.sync()).toMatchObject({ documents: 1, error: undefined });
  });

  const overwrite = (pattern, change) => (copy) => {
    for (const path of listFiles(copy).filter((one) => pattern.test(one))) {
      const content = change(readFileSync(path));
      rmSync(path);
      writeFileSync(path, content);
    }
  };
  it.each([
    ['a stale lock', (copy) => writeFileSync(join(copy, 'shallow.lock'), '')],
    ['a stale lock on the branch', (copy) => writeFileSync(join(copy, 'refs/newsdesk/source.lock'), '')],
    ['a truncated pack', overwrite(/\.pack$/, (bytes) => bytes.subarray(0, 50))],
    ['broken settings', overwrite(/config$/, () => '[[[')],
    ['a lost folder', (copy) => rmSync(join(copy, '..'), { recursive: true })],
  ])('remakes a copy with %s', async (_, damage) => {
    const { fake, app, dataDir } = await setUp(onDisk);
    await app.sync();
    damage(findCopy(dataDir));
    await fake.put({ new: '# New\n\nA page.' });
    expect(await app.sync()).toMatchObject({ documents: 3, error: undefined, skipped: [] });
  });

  it('remakes a copy whose damage shows only in reading', async () => {
    const { fake, app, dataDir } = await setUp(({ dir }) => ({ url: dir, exclude: ['big.md'] }));
    await fake.put({ big: `# Big\n\n${Array.from({ length: 9000 }, (_, i) => i * 7919).join(' ')}` });
    await app.sync();
    overwrite(/\.pack$/, (bytes) => bytes.fill(0, 9000, 9100))(findCopy(dataDir));
    expect(await (await app.restart({ exclude: undefined })).sync()).toMatchObject({ documents: 3, skipped: [] });
  });

  it.each(['aborted', 'killed'])('goes on after a fetch that was %s', async (how) => {
    const { fake, app } = await setUp();
    await app.sync();
    await fake.remove('leave');
    const real = execFileSync('sh', ['-c', 'command -v git'], { encoding: 'utf8' }).trim();
    const git = installProgram('git', `case "$*" in *fetch*) echo $$ > "$0.log";; esac; exec ${real} "$@"`);
    const controller = new AbortController();
    fake.intercept = ({ body }) => {
      if (!body.includes('command=fetch')) return undefined;
      fake.intercept = undefined;
      if (how === 'killed') process.kill(-Number(git.read()), 'SIGKILL');
      else controller.abort(new Error('Stopped'));
      return new Promise(() => {});
    };
    const first = await app.sync({ signal: controller.signal }).catch(({ message }) => message);
    expect(first).toEqual(how === 'killed' ? expect.objectContaining({ documents: 1 }) : 'Stopped');
    expect(await app.sync()).toMatchObject({ documents: 1, error: undefined });
  });

  it('stops git when a server never answers', async () => {
    const fake = await using(fakeGit());
    fake.fail('hang');
    const silent = runGit(['ls-remote', fake.entry.url], { idleMs: 200 });
    await expect(silent).rejects.toEqual(new GitError('fatal: timed out'));
  });
});

describe('secrets', () => {
  it('keeps the token out of arguments, files, logs and errors, even when the server repeats it', async () => {
    const written = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
    const git = recordGit();
    const { fake, app, dataDir } = await setUp(undefined, { LOG_LEVEL: 'debug' });
    const reports = [await app.sync()];
    fake.intercept = ({ headers }) => ({
      status: 400,
      headers: { 'content-type': 'text/plain' },
      body: `Refused ${headers.authorization} ${fake.token}`,
    });
    reports.push(await app.sync(), await app.test());
    const log = written.mock.calls.join();
    written.mockRestore();
    expect(log).toContain('Refused Basic (key hidden)');
    const login = btoa(`x-access-token:${fake.token}`);
    expect(git.read('env')).toContain(login);
    const files = listFiles(dataDir).map((path) => readFileSync(path, 'latin1'));
    for (const text of [git.read(), log, JSON.stringify(reports), ...files])
      for (const secret of [fake.token, btoa(fake.token), login]) expect(text).not.toContain(secret);
  });

  it('gives git what it needs of the environment, and no more', async () => {
    const { app } = await setUp();
    const kept = { HOME: tempDir(), SSH_AUTH_SOCK: join(tempDir(), 'a'), no_proxy: '127.0.0.1', GIT_SSL_CAINFO: 'ca' };
    const dropped = { SLACK_BOT_TOKEN: 'xoxb-1', OPENAI_API_KEY: 'sk-1', GIT_TRACE_CURL: '1', GIT_TOKEN: 'other' };
    for (const [name, value] of Object.entries({ ...kept, ...dropped })) vi.stubEnv(name, value);
    const git = recordGit();
    expect(await app.sync()).toMatchObject({ documents: 2 });
    for (const [name, value] of Object.entries(kept)) expect(git.read('env')).toContain(`${name}=${value}`);
    for (const name of Object.keys(dropped)) expect(git.read('env')).not.toContain(name);
  });

  it('follows a redirect within the host, and sends the token to no other', async () => {
    const { fake, app } = await setUp(({ url }) => ({ url: `${url}/acme/old` }));
    const other = await using(fakeGit({ token: '' }));
    const redirectTo = (base) => (request) =>
      request.path.startsWith('/acme/old')
        ? { status: 301, headers: { location: `${base}/info/refs?${request.query}` } }
        : undefined;
    fake.intercept = redirectTo(other.entry.url);
    expect((await app.sync()).error).toContain('redirects to another address');
    expect(other.requests.filter(({ headers }) => headers.authorization)).toEqual([]);
    fake.intercept = redirectTo(fake.entry.url);
    expect(await app.sync()).toMatchObject({ documents: 2, error: undefined });
  });

  it('goes through the proxy of the environment', async () => {
    const { app } = await setUp();
    const proxy = await using(serve(() => ({ status: 404 })));
    for (const name of ['no_proxy', 'NO_PROXY']) vi.stubEnv(name, '');
    vi.stubEnv('http_proxy', proxy.url);
    await app.test();
    expect(proxy.requests[0].path).toBe('/acme/handbook.git/info/refs');
  });

  it('reads over SSH without questions', async () => {
    const { fake, app } = await setUp(() => ({ url: 'git@localhost:acme/handbook.git', token: undefined }));
    vi.stubEnv('HOME', tempDir());
    const refusal = 'echo "git@localhost: Permission denied (publickey)." >&2; exit 255';
    const ssh = installProgram(
      'ssh',
      `echo "$*" >> "$0.log"; [ -e "$0.key" ] && exec git upload-pack ${fake.dir}; ${refusal}`,
    );
    expect((await app.sync()).error).toContain('no SSH key');
    writeFileSync(join(ssh.dir, 'ssh.key'), '');
    expect(await app.sync()).toMatchObject({ documents: 2 });
    expect(ssh.read()).toContain('BatchMode=yes');
  });

  it.each([
    ['https://github.com/a/b', 't', 'x-access-token'],
    ['https://gitlab.com/a/b', 't', 'oauth2'],
    ['https://deploy@gitlab.com/a/b', 't', 'deploy'],
    ['https://me@bitbucket.org/a/b.git', 'ATCTT1', 'x-token-auth'],
    ['https://bitbucket.org/a/b', 'ATATT1', 'x-bitbucket-api-token-auth'],
  ])('logs in to %s with %s as %s', (url, token, user) => {
    expect(atob(encodeLogin(parseAddress(url), token))).toBe(`${user}:${token}`);
    expect(parseAddress(url).remote).not.toContain('@');
  });
});

describe('links', () => {
  const DATA_CENTER = 'https://git.acme.example/projects/ENG/repos/b/browse/d/a%20b.md?at=main';
  it.each([
    ['https://me@github.com/a/b.git/', 'https://github.com/a/b/blob/main/d/a%20b.md'],
    ['git@github.com:a/b.git', 'https://github.com/a/b/blob/main/d/a%20b.md'],
    ['ssh://git@ssh.github.com:443/a/b.git', 'https://github.com/a/b/blob/main/d/a%20b.md'],
    ['https://gitlab.com/a/sub/b.git', 'https://gitlab.com/a/sub/b/-/blob/main/d/a%20b.md'],
    ['https://git.acme.example/a/b/-/tree/main/d', 'https://git.acme.example/a/b/-/blob/main/d/a%20b.md'],
    ['git@bitbucket.org:a/b.git', 'https://bitbucket.org/a/b/src/main/d/a%20b.md'],
    ['git@bitbucket.org:a/b.git', 'https://bitbucket.org/a/b/src/c0ffee/d/a%20b.md', 'team/x'],
    ['https://codeberg.org/a/b', 'https://codeberg.org/a/b/src/branch/main/d/a%20b.md'],
    ['https://git.acme.example/scm/eng/b.git', DATA_CENTER],
    ['ssh://git@git.acme.example:7999/eng/b.git', DATA_CENTER],
    ['https://git.acme.example:8443/a/b.git', 'https://git.acme.example:8443/a/b/blob/main/d/a%20b.md'],
    ['https://github.com/a/b.wiki.git', 'https://github.com/a/b/wiki/a%20b'],
    ['https://gitlab.com/a/b.wiki.git', 'https://gitlab.com/a/b/-/wikis/d/a%20b'],
    ['work:a/b.git', undefined],
    ['file:///srv/b.git', undefined],
  ])('links %s as %s', (url, link, branch = 'main') => {
    expect(linkTo(parseAddress(url), { ref: `refs/heads/${branch}`, commit: 'c0ffee' }, 'd/a b.md')).toBe(link);
  });

  it.each([
    ['https://github.com/a/tree/tree/main/d?tab=x#top', 'https://github.com/a/tree', { refAndPath: 'main/d' }],
    ['https://github.com/a/b/blob/main/d/x.md', 'https://github.com/a/b', { refAndPath: 'main/d/x.md' }],
    ['https://gitlab.com/a/s/b/-/tree/main?ref_type=heads', 'https://gitlab.com/a/s/b', { refAndPath: 'main' }],
    ['https://bitbucket.org/a/b/src/main/d/', 'https://bitbucket.org/a/b', { refAndPath: 'main/d' }],
    ['https://bitbucket.org/a/b/src/c0f/d/?at=t%2Fx', 'https://bitbucket.org/a/b', { branch: 't/x', folder: 'd' }],
    ['https://g.example/a/b/src/branch/main/d', 'https://g.example/a/b', { forge: 'gitea', refAndPath: 'main/d' }],
    ['https://g.example/projects/P/repos/r/browse/d?at=x', 'https://g.example/scm/P/r.git', { folder: 'd' }],
    ['https://g.example/a/tree/b.git', 'https://g.example/a/tree/b.git', { refAndPath: undefined }],
  ])('takes %s apart', (url, remote, rest) => {
    expect(parseAddress(url)).toMatchObject({ remote, ...rest });
  });

  it('links a local clone to where it came from, without its login', async () => {
    const { fake, app } = await setUp(({ dir }) => ({ url: pathToFileURL(dir).href }));
    await app.sync();
    expect(readLinks(app)).toEqual([null, null]);
    fake.git('config', 'remote.origin.url', 'https://me:secret@github.com/a/b.git');
    await app.sync();
    expect(readLinks(app)[1]).toBe('https://github.com/a/b/blob/main/leave.md');
  });
});
