import { execFile, execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { serve } from '../server.ts';

const ENV = { PATH: process.env.PATH, GIT_CONFIG_NOSYSTEM: '1' };
const PATH = '/acme/handbook';
const LONG_AGO = 1_600_000_000;

/**
 * A private repository behind the real `git http-backend`, with GitHub's pages for its files. `fake.commit` takes paths
 * with their content, `{ mode, content }` for a link or a submodule, or null to delete.
 */
export async function fakeGit({ token = 'fake-git-token-7Qw2' } = {}) {
  const root = mkdtempSync(join(tmpdir(), 'newsdesk-git-'));
  const dir = join(root, `${PATH}.git`);
  const run = (args, input) =>
    execFileSync('git', ['--git-dir', dir, ...args], { env: ENV, input, maxBuffer: 1e9, stdio: 'pipe' }).toString();
  const git = (...args) => run(args).trim();
  execFileSync('git', ['init', '--quiet', '--bare', '--template=', '--initial-branch=main', dir], { env: ENV });
  let [commits, bodyReads] = [0, 0];
  /** Counting takes several processes, so it waits until somebody asks. */
  const uncounted = [];

  const listBlobs = (commit) => git('ls-tree', '-r', commit).match(/(?<=^\d+ blob )\w+/gm) ?? [];

  /** Counts the files of the commit that a fetch wants, without those of the commits that it has. */
  function countBodies(body) {
    const named = (word) => body.match(new RegExp(`(?<=${word} )[\\da-f]{40}`, 'g')) ?? [];
    const had = new Set(named('have').flatMap((commit) => (exists(commit) ? listBlobs(commit) : [])));
    return [...new Set(named('want').flatMap(listBlobs))].filter((blob) => !had.has(blob)).length;
  }

  const exists = (name) => !run(['cat-file', '--batch-check'], `${name}\n`).endsWith('missing\n');

  async function runBackend({ method, path, query, headers, body }) {
    const env = {
      ...ENV,
      GIT_PROJECT_ROOT: root,
      GIT_HTTP_EXPORT_ALL: '1',
      GIT_PROTOCOL: headers['git-protocol'],
      REQUEST_METHOD: method,
      PATH_INFO: path,
      QUERY_STRING: String(query),
      CONTENT_TYPE: headers['content-type'],
    };
    const output = await new Promise((resolve) =>
      execFile('git', ['http-backend'], { env, encoding: 'buffer', maxBuffer: 1e9 }, (_, out) => resolve(out))
        .stdin.on('error', () => {})
        .end(body),
    );
    const end = output.indexOf('\r\n\r\n');
    const lines = String(output.subarray(0, end)).split('\r\n');
    const { Status = '200', ...rest } = Object.fromEntries(lines.map((line) => line.split(': ')));
    if (method === 'POST' && output.includes('packfile\n')) uncounted.push(body);
    return { status: Number.parseInt(Status, 10), headers: rest, body: output.subarray(end + 4) };
  }

  const server = await serve(async (request) => {
    const page = new RegExp(`^${PATH}/blob/([^/]+)/(.+)`).exec(request.path);
    if (page) return { status: exists(decodeURIComponent(`${page[1]}:${page[2]}`)) ? 200 : 404, body: 'A file' };
    const login = atob(request.headers.authorization?.replace(/^Basic /, '') ?? '');
    if (fake.token && login.slice(login.indexOf(':') + 1) !== fake.token)
      return { status: 401, headers: { 'www-authenticate': 'Basic realm="git"' }, body: 'Invalid credentials' };
    return (await fake.intercept?.(request)) ?? runBackend(request);
  });

  /** With `isForced`, the branch's history is replaced by this one commit. */
  function commit(files, { branch = 'main', isForced = false } = {}) {
    const ref = `refs/heads/${branch}`;
    const changes = Object.entries(files).flatMap(([path, file]) => {
      const name = JSON.stringify(path);
      if (file === null) return `D ${name}\n`;
      const { mode = '100644', content = file } = file;
      if (mode === '160000') return `M ${mode} ${content} ${name}\n`;
      return [`M ${mode} inline ${name}\ndata ${Buffer.byteLength(content)}\n`, content, '\n'];
    });
    const parent = !isForced && existsSync(join(dir, ref)) ? `from ${ref}^0\n` : '';
    const head = `commit ${ref}\ncommitter Test <test@example.com> ${LONG_AGO + commits++} +0000\ndata 0\n${parent}`;
    run(
      ['-c', 'core.fsync=none', 'fast-import', '--quiet', '--force'],
      Buffer.concat([head, ...changes].map((part) => Buffer.from(part))),
    );
  }

  const fake = {
    ...server,
    /** The token that is accepted now. Without one, the repository is public. */
    token,
    /** May answer a request that has passed the login, in the place of git. */
    intercept: undefined,
    entry: { type: 'git', url: `${server.url}${PATH}.git`, ...(token && { token }) },
    get bodyReads() {
      for (const body of uncounted.splice(0)) bodyReads += countBodies(body);
      return bodyReads;
    },
    dir,
    git,
    commit,
    put: async (pages) => commit(Object.fromEntries(Object.entries(pages).map(([slug, text]) => [`${slug}.md`, text]))),
    remove: async (slug) => commit({ [`${slug}.md`]: null }),
    linkOf: (slug) => `${server.url}${PATH}/blob/main/${slug.split('/').map(encodeURIComponent).join('/')}.md`,
    async close() {
      await server.close();
      rmSync(root, { recursive: true, force: true });
    },
  };
  commit({});
  return fake;
}
