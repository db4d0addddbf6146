import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { it } from 'node:test';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { fakeModel } from '../../test/fakes/openai.ts';
import { serve } from '../../test/fakes/server.ts';

const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const TOOLS = fileURLToPath(new URL('tools.mjs', import.meta.url));
const GUARD = new URL('../../test/support/loopback-only.mjs', import.meta.url).href;

/** Asks the built command, with a model that calls `tool` and then cites the last line of what came back. */
async function ask(t, question, tool, input, env = {}) {
  const model = await fakeModel({
    reply({ messages, prompt }) {
      if (messages.at(-1).role !== 'tool') return { tool, args: { input } };
      const [, n, output] = /^\[(\d+)\] .*\n(?:.+\n)*(.+)\n\n/m.exec(prompt) ?? [];
      return n ? `${output} [${n}]` : 'NOT_FOUND';
    },
  });
  const cwd = await mkdtemp(join(tmpdir(), 'newsdesk-'));
  t.after(() => Promise.all([model.close(), rm(cwd, { recursive: true })]));
  const { stdout, stderr } = await promisify(execFile)(
    process.execPath,
    ['--import', GUARD, MAIN, 'ask', '--json', question],
    {
      cwd,
      env: {
        OFFLINE: '1',
        EMBEDDING_MODEL: 'none',
        OPENAI_BASE_URL: model.url,
        CHAT_MODEL: 'test',
        TOOLS_MODULE: TOOLS,
        ...env,
      },
    },
  );
  assert.doesNotMatch(stderr, /Refused a connection/);
  const { answer, sources } = JSON.parse(stdout);
  return { answer, cited: sources.map(({ location }) => location), calls: model.calls };
}

async function fakeWiki(t) {
  const page = { title: 'Quokka', extract: 'The quokka lives on Rottnest Island.' };
  const wiki = await serve(({ query }) => ({
    json: { query: query.get('list') === 'search' ? { search: [{ title: page.title }] } : { pages: { 1: page } } },
  }));
  t.after(() => wiki.close());
  return wiki;
}

it('offers the tools to the model, runs the calculator and cites its result', async (t) => {
  const { answer, cited, calls } = await ask(t, 'What is 1234 times 5678?', 'calculator', '1234 * 5678');
  for (const name of ['calculator', 'wikipedia-api']) {
    const offered = calls[0].body.tools.find((tool) => tool.function.name === name);
    assert.equal(offered?.function.parameters.properties.input.type, 'string');
  }
  assert.equal(answer, '7006652 [1]');
  assert.deepEqual(cited, ['tool:calculator']);
});

it('searches a wiki and cites its page', async (t) => {
  const wiki = await fakeWiki(t);
  const { answer, cited } = await ask(t, 'Where do quokkas live?', 'wikipedia-api', 'quokka', {
    WIKI_API_URL: wiki.url,
  });
  assert.equal(wiki.requests[0].query.get('srsearch'), 'quokka');
  assert.equal(answer, 'Summary: The quokka lives on Rottnest Island. [1]');
  assert.deepEqual(cited, ['tool:wikipedia-api']);
});

it('tells the model that the wiki is down, and cites nothing', async (t) => {
  const wiki = await fakeWiki(t);
  wiki.fail(500);
  const { cited, calls } = await ask(t, 'Where do quokkas live?', 'wikipedia-api', 'quokka', {
    WIKI_API_URL: wiki.url,
  });
  assert.match(calls[1].prompt, /Network response was not ok/);
  assert.deepEqual(cited, []);
});
