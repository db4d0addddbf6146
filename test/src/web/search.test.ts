import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { parseSettings } from '../../../src/infra/config/load.ts';
import { createSearchProviders, createWebSearch } from '../../../src/web/search.ts';
import { fakeSearch } from '../../fakes/search.ts';
import { serve } from '../../fakes/server.ts';
import { EVAL_DATA, http, silentLog, using } from '../../support/kit.ts';
import { EVEREST } from '../../support/samples.ts';

const webWith = (env) =>
  createWebSearch(createSearchProviders(parseSettings({ OFFLINE: '1', ...env }), http), silentLog);

async function setUp(results = [EVEREST]) {
  const fake = await using(fakeSearch(results));
  const env = {
    TAVILY_API_KEY: 'tvly-key',
    TAVILY_URL: `${fake.url}/tavily`,
    SEARXNG_URL: `${fake.url}/searxng`,
    DUCKDUCKGO_URL: `${fake.url}/ddg`,
    BRAVE_API_KEY: 'brave-key',
    BRAVE_URL: `${fake.url}/brave`,
    GEMINI_API_KEY: 'gemini-key',
    GEMINI_URL: `${fake.url}/gemini`,
  };
  return { fake, web: webWith(env) };
}

it.each([
  [/nothing/, 'Tavily'],
  [/tavily/, 'Brave'],
  [/tavily|brave/, 'SearXNG'],
  [/tavily|brave|searxng/, 'Gemini'],
  [/tavily|brave|searxng|gemini/, 'DuckDuckGo'],
])('with %s failing, gets its results from %s', async (path, provider) => {
  const { fake, web } = await setUp();
  fake.fail(500, { path });
  expect(await web.search('Everest')).toEqual({
    provider,
    results: [{ title: EVEREST.title, url: EVEREST.url, snippet: EVEREST.text }],
  });
});

it('names every cause when all fail, and counts a challenge page as a failure', async () => {
  const { fake, web } = await setUp();
  fake.fail('garbage', { path: /tavily|brave|gemini/ });
  Object.assign(fake, { jsonAllowed: false, challenged: true });
  await expect(web.search('Everest')).rejects.toThrow(
    /Tavily: .*JSON; SearXNG: .*search\.formats.*; DuckDuckGo: .*human/,
  );
});

it('shortens a long query, and drops markup and results that are no web address', async () => {
  const { web } = await setUp([
    { ...EVEREST, url: 'javascript:alert(1)' },
    { ...EVEREST, text: '<b>Tall</b> &amp; cold' },
  ]);
  expect(await web.search('mountaineering '.repeat(200))).toMatchObject({
    provider: 'Tavily',
    results: [{ snippet: 'Tall & cold' }],
  });
});

it('uses no default address while offline', () => {
  expect(webWith({ TAVILY_API_KEY: 'tvly-key' }).providers).toEqual([]);
});

it.skipIf(!EVAL_DATA)('reads recorded responses', async () => {
  const { url } = await using(
    serve(({ path }) => ({ body: readFileSync(`${EVAL_DATA}/services/responses/${path.split('/')[1]}`) })),
  );
  const first = async (env) => (await webWith(env).search('x')).results[0];
  expect(await first({ DUCKDUCKGO_URL: `${url}/duckduckgo-html-1.html` })).toMatchObject({
    title: 'The Go Programming Language',
    url: 'https://go.dev/',
  });
  expect((await first({ TAVILY_API_KEY: 'k', TAVILY_URL: `${url}/tavily-search.json` })).snippet).toContain(
    'Pydantic AI',
  );
  expect((await first({ BRAVE_API_KEY: 'k', BRAVE_URL: `${url}/brave-web-search.json` })).snippet).toMatch(/^[^<]{20}/);
  await expect(first({ DUCKDUCKGO_URL: `${url}/duckduckgo-anomaly.html` })).rejects.toThrow('human');
});
