import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv/dist/2020.js';
import Sqlite from 'better-sqlite3';
import { describe, expect, it } from 'vitest';
import { databasePath } from '../../../src/infra/storage/database.ts';
import { fakeFiles, rss } from '../../fakes/feeds.ts';
import { fakeModel } from '../../fakes/openai.ts';
import { fakeSearch } from '../../fakes/search.ts';
import { EVAL_DATA, tempDir, using } from '../../support/kit.ts';
import { newsdesk } from '../../support/process.ts';
import { EVEREST, HANDBOOK } from '../../support/samples.ts';
import { environment, feedsFile } from '../../support/world.ts';
import { connect, VERSIONS } from './client.ts';

const QUESTION = 'How many vacation days do I get?';
const STORY = { title: 'Chipmaker opens a plant in Dresden', url: 'https://gazette.example/chips', date: Date.now() };

async function withNews() {
  const files = await using(fakeFiles({ '/feed': rss([STORY]) }));
  const FEEDS_FILE = feedsFile([`technology ${files.url}/feed`]);
  return environment({ FEEDS_FILE, CORPUS_BASE_URL: 'https://wiki.example/docs' });
}

async function useEachTool({ client, call }) {
  return {
    ...(await client.listTools()),
    search: await call('search', { query: 'vacation', limit: 1 }),
    ask: await call('ask', { question: QUESTION }),
    news: await call('news', { category: 'Tech', topic: 'Dresden' }),
    bad: await call('search', { query: ' ' }),
  };
}

describe.each(['stdio', 'http'].flatMap((over) => VERSIONS.map((version) => ({ over, version }))))(
  'over $over, in $version',
  (options) => {
    it('offers three read-only tools, whose data and text have links', async () => {
      const session = await connect(await withNews(), options);
      const { tools, search, ask, news, bad } = await useEachTool(session);
      expect(session.client.getNegotiatedProtocolVersion()).toBe(options.version);
      expect(tools).toMatchObject(
        ['search', 'ask', 'news'].map((name) => ({
          name,
          annotations: { readOnlyHint: true },
          outputSchema: { type: 'object' },
        })),
      );
      const url = 'https://wiki.example/docs/leave.md';
      expect([search.hits, ask.sources, news.stories]).toMatchObject([[{ url }], [{ url }], [{ url: STORY.url }]]);
      for (const { text } of [search, ask]) for (const part of ['27 days', url]) expect(text).toContain(part);
      for (const part of [STORY.title, STORY.url, 'Unrated']) expect(news.text).toContain(part);
      expect(bad).toMatchObject({ isError: true, text: expect.stringMatching(/query.*must not be empty/) });
      expect(session.errors).toEqual([]);
    });

    it.skipIf(!EVAL_DATA)("sends what the protocol's schema allows", async () => {
      const file = join(EVAL_DATA, `services/sources/schemas/mcp-${options.version}.json`);
      const ajv = new Ajv({ strict: false, validateFormats: false });
      ajv.addSchema(JSON.parse(readFileSync(file, 'utf8')), 'mcp');
      const session = await connect(await withNews(), options);
      await useEachTool(session);
      expect(session.results).toHaveLength(5);
      for (const [i, result] of session.results.entries()) {
        ajv.validate(`mcp#/$defs/${i === 0 ? 'ListToolsResult' : 'CallToolResult'}`, result);
        expect(ajv.errors).toBeNull();
      }
    });
  },
);

it('gives what the commands give with --json, and names a bad argument', async () => {
  const env = await withNews();
  const session = await connect(env);
  const { search, ask, news } = await useEachTool(session);
  const json = async (...args) => (await newsdesk([...args, '--json'], { env })).json();
  expect(search).toMatchObject(await json('search', 'vacation', '--limit', '1'));
  expect(news).toMatchObject(await json('news', 'tech', 'Dresden'));
  const { trace, ...answer } = await json('ask', QUESTION);
  expect(ask).toMatchObject({ ...answer, trace: trace.map(({ step, detail }) => ({ step, detail })) });

  for (const [name, given, cause] of [
    ['search', {}, 'query'],
    ['search', { query: 'vpn', limit: 0 }, 'limit'],
    ['search', { query: 'vpn', channel: 'C1' }, 'channel'],
    ['ask', { question: 'why '.repeat(4000) }, 'question'],
    ['news', { category: 'knitting' }, 'technology'],
  ])
    expect(await session.call(name, given)).toMatchObject({ isError: true, text: expect.stringContaining(cause) });
});

it("sees what its channel sees, by that channel's rules, and nothing restricted without one", async () => {
  const web = await using(fakeSearch([EVEREST]));
  const folder = tempDir({
    'help/pay.md': '# Pay day\n\nThe salary is paid on the 25th.',
    'newsdesk.yaml':
      'sources: [{ name: help, type: folder, path: help }]\nchannels: { C2: { sources: [help], web: "off" } }',
  });
  const env = environment(
    {
      RESTRICTED_FOLDERS: 'hr=C1,terminal',
      CONFIG_FILE: join(folder, 'newsdesk.yaml'),
      SEARXNG_URL: `${web.url}/searxng`,
    },
    { ...HANDBOOK, 'hr/bands.md': '# Salary bands\n\nThe top salary band is 91,000 euros.' },
  );
  const [open, hr, narrow] = await Promise.all(
    [[], ['--channel', 'C1'], ['--channel', 'C2']].map((args) => connect(env, { args })),
  );
  expect((await open.find('salary')).sort()).toEqual(['expenses.md', 'help/pay.md']);
  expect(await hr.find('salary')).toContain('hr/bands.md');
  expect(await narrow.find('salary')).toEqual(['help/pay.md']);

  const question = 'What is the top salary band?';
  expect((await narrow.call('ask', { question })).text).not.toContain('91,000');
  await narrow.call('news', { topic: 'Everest' });
  expect(web.queries).toEqual([]);
  expect(JSON.stringify(await open.call('ask', { question }))).not.toMatch(/91,000|bands\.md/);
  expect((await hr.call('ask', { question })).answer).toContain('91,000');
});

it('masks secrets in passages, and contacts if the operator wants that', async () => {
  const key = `ghp_${'a1'.repeat(18)}`;
  const files = { 'deploy.md': `# Deploy\n\n## With ${key}\n\nDeploy with ${key}, or write to ops@acme.example.` };
  for (const MASK_DOCUMENT_CONTACTS of ['0', '1']) {
    const { call } = await connect(environment({ MASK_DOCUMENT_CONTACTS }, files));
    const sent = JSON.stringify(await call('search', { query: 'deploy' }));
    expect(sent).toContain('Deploy with (key hidden)');
    expect(sent).not.toContain(key);
    expect(sent.includes('ops@acme.example')).toBe(MASK_DOCUMENT_CONTACTS === '0');
  }
});

it("masks the headings of an answer's sources, and the titles of its related pages", async () => {
  const key = `ghp_${'a1'.repeat(18)}`;
  const files = {
    'deploy.md': `# Deploy\n\n## With ${key} by ops@acme.example\n\nWe deploy the shop every Tuesday.`,
    'shop.md': `# Shop of ops@acme.example with ${key}\n\nOthers deploy the shop too.`,
  };
  for (const MASK_DOCUMENT_CONTACTS of ['0', '1']) {
    const { call } = await connect(environment({ MASK_DOCUMENT_CONTACTS }, files));
    const { sources, related } = await call('ask', { question: 'Do we deploy the shop every Tuesday?' });
    const address = MASK_DOCUMENT_CONTACTS === '0' ? 'ops@acme.example' : '(e-mail address hidden)';
    expect([sources[0].section, related[0].title]).toEqual([
      `With (key hidden) by ${address}`,
      `Shop of ${address} with (key hidden)`,
    ]);
  }
});

it('keeps paths, keys and internal errors from the caller', async () => {
  const model = await using(fakeModel());
  model.reply = () => ({ status: 400, json: { error: { message: 'No /srv/models/big.gguf for hunter2hunter2' } } });
  const env = environment({ OPENAI_BASE_URL: model.url, OPENAI_API_KEY: 'hunter2hunter2' });
  const session = await connect(env);
  const sent = JSON.stringify(await session.call('ask', { question: QUESTION }));
  expect(sent).toContain('(path hidden)');
  expect(sent).not.toMatch(/srv|hunter2/);

  new Sqlite(databasePath(env.DATA_DIR)).exec('ALTER TABLE index_facts RENAME TO lost').close();
  const { isError, text } = await session.call('search', { query: 'vacation' });
  const [, id] = /^Newsdesk could not do that\. Its log has the cause, under the id (\w+)\.$/.exec(text);
  expect(isError).toBe(true);
  await expect.poll(() => session.stderr).toMatch(new RegExp(`${id}.*no such table`));
});
