import { expect, it } from 'vitest';
import { fakeReranker } from '../../fakes/rerank.ts';
import { using } from '../../support/kit.ts';
import { testApp } from '../../support/world.ts';

const files = {
  ...Object.fromEntries(
    Array.from({ length: 40 }, (_, i) => [`${i}.md`, `Parking note. ${'More words. '.repeat(20 + 4 * i)}`]),
  ),
  'first.md': 'Parking, parking.',
  'wanted.md': 'Parking is behind the building.',
  'hr/secret.md': 'Parking behind the vault is confidential.',
};
// Raw logits, as llama.cpp has given them.
const score = (text) => (text.includes('behind') ? -2 : -11);

async function setUp(options = {}, env = {}) {
  const server = await using(fakeReranker({ score, ...options }));
  const settings = { RERANK_URL: server.url, RERANK_MODEL: 'rerank-v3.5', RESTRICTED_FOLDERS: 'hr=C9', ...env };
  const { knowledge } = await testApp(settings, { files });
  return { server, knowledge, best: async () => (await knowledge.search('parking'))[0].location };
}

it.each(['cohere', 'llama.cpp', 'tei'])(
  'takes the order that %s gives, and sends it no hidden passage',
  async (flavour) => {
    const apiKey = 'rerank-key-123';
    const { server, knowledge, best } = await setUp({ flavour, apiKey }, { RERANK_API_KEY: apiKey });
    expect(await best()).toBe('wanted.md');
    const { excerpts, related } = await knowledge.lookUp('parking', { maxChars: 7000 });
    expect([excerpts[0].location, related.map(({ location }) => location)]).toEqual([
      'wanted.md',
      expect.arrayContaining(['wanted.md']),
    ]);
    // TEI refuses the common shape once.
    expect(server.requests).toHaveLength(flavour === 'tei' ? 3 : 2);
    expect(JSON.stringify(server.requests)).not.toContain('confidential');
  },
);

it.each([500, 429, 'garbage', 'drop', 'hang'])('keeps the order after the fault %s', async (fault) => {
  const { server, best } = await setUp();
  server.fail(fault, { times: 1 });
  expect([await best(), await best()]).toEqual(['first.md', 'wanted.md']);
});

it('stops calling a server that keeps failing', async () => {
  const { server, best } = await setUp();
  server.fail(500);
  for (let i = 0; i < 8; i++) expect(await best()).toBe('first.md');
  expect(server.requests).toHaveLength(5);
});

it('is not called for no match, or for a news headline', async () => {
  const { server, knowledge } = await setUp();
  await knowledge.search('zebra');
  await knowledge.related('Parking is behind the building');
  expect(server.requests).toEqual([]);
});
