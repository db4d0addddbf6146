import { describe, expect, it } from 'vitest';
import { fakeModel, quoteFirstSource } from '../fakes/openai.ts';
import { fakeSearch } from '../fakes/search.ts';
import { hastyClock, using } from '../support/kit.ts';
import { EVEREST } from '../support/samples.ts';
import { testApp } from '../support/world.ts';

async function setUp(reply, env) {
  const model = await using(fakeModel(reply && { reply }));
  const search = await using(fakeSearch([EVEREST]));
  const app = await testApp(
    { OPENAI_BASE_URL: model.url, SEARXNG_URL: `${search.url}/searxng`, ...env },
    { clock: hastyClock },
  );
  return { ...app, model, search };
}

const steps = ({ trace }) => trace.map(({ step }) => step);
const afterTool =
  (call) =>
  ({ messages, prompt }) =>
    messages.at(-1).role === 'tool' ? quoteFirstSource(prompt) : call;

describe('with a model', () => {
  it('answers from the documents in one call, without the web', async () => {
    const { ask, model, search } = await setUp();
    const answer = await ask('How many vacation days do I get?');
    expect(answer.text).toBe('Everyone gets 27 days of paid vacation a year. [1]');
    expect(answer.sources).toMatchObject([{ n: 1, kind: 'document', location: 'leave.md', section: 'Vacation' }]);
    expect([model.calls.length, search.queries.length]).toEqual([1, 0]);
  });

  it('searches the documents first even when the model wants the web', async () => {
    const { ask } = await setUp(afterTool({ tool: 'search_web', args: { query: 'Everest height' } }));
    const answer = await ask('How tall is Everest?');
    expect(steps(answer)).toEqual(['route', 'documents', 'model', 'web', 'model']);
    expect(answer.sources).toMatchObject([{ n: 1, kind: 'web', location: EVEREST.url, badge: { level: 'unrated' } }]);
  });

  it('tries the web for a model that gives up too early', async () => {
    const { ask } = await setUp();
    expect((await ask('How tall is Everest?')).text).toBe('Mount Everest is 8,849 metres tall. [1]');
  });

  it('keeps an answer that speaks of a NOT_FOUND error', async () => {
    const { ask } = await setUp(() => 'NOT_FOUND and ERR_NOT_FOUND mean that it expired [1].');
    expect((await ask('What does the VPN error mean?')).sources).toHaveLength(1);
  });

  it('says so when nothing is found', async () => {
    const { ask } = await setUp(() => 'NOT_FOUND');
    expect(await ask('Who is Zorblat?')).toMatchObject({
      text: 'I found nothing on that in the documents or on the web.',
      sources: [],
    });
  });

  it("marks an answer without a source as the model's own knowledge", async () => {
    const { ask } = await setUp(() => 'Paris [9].');
    expect(await ask('Capital of France?')).toMatchObject({
      text: expect.stringMatching(/^Paris\.\n\n.*own knowledge/),
      sources: [],
    });
  });

  it('stops a model that never stops calling tools', async () => {
    const { ask, model } = await setUp(() => ({ tool: 'search_documents', args: { query: 'vacation' } }));
    expect((await ask('How many vacation days?')).text).toContain('27 days');
    expect(model.calls).toHaveLength(4);
  });

  it('quotes when the model stays silent', async () => {
    const { ask, model } = await setUp(undefined, { MODEL_TIMEOUT_SECONDS: '1' });
    model.fail('hang');
    const answer = await ask('How many vacation days?');
    expect(answer.text).toMatch(/the model is unavailable.*27 days/s);
  });

  it('sends the history, without its stale citations, and searches for its subject', async () => {
    const { ask, model } = await setUp();
    const history = [
      { role: 'user', text: 'What is inflation?' },
      { role: 'assistant', text: 'Rising prices [1].' },
    ];
    const answer = await ask('Why does it happen?', { history });
    expect(answer.trace[1].detail).toContain('inflation');
    expect(model.calls[0].messages.slice(1, 3)).toMatchObject([
      { content: 'What is inflation?' },
      { content: 'Rising prices.' },
    ]);
  });

  it.each(['gpt-6-luna', 'gpt-6.1-terra', 'gpt-6.1-sol'])(
    'finds the way in which %s takes tools',
    async (CHAT_MODEL) => {
      const { ask } = await setUp(afterTool({ tool: 'search_web', args: { query: 'Everest' } }), { CHAT_MODEL });
      expect((await ask('How tall is Everest?')).text).toBe('Mount Everest is 8,849 metres tall. [1]');
    },
  );
});

describe('without a model', () => {
  const withoutModel = () => setUp(undefined, { OPENAI_BASE_URL: '' });

  it('quotes the documents and says so', async () => {
    const { ask, search } = await withoutModel();
    expect((await ask('How many vacation days do I get?')).text).toMatch(
      /^Quoted from the documents \(no model is set\):\n\n“Everyone gets 27 days.*” \[1\]$/,
    );
    expect(search.queries).toEqual([]);
  });

  it('quotes the web for what the documents lack', async () => {
    const { ask } = await withoutModel();
    expect(await ask('How tall is Everest?')).toMatchObject({
      text: expect.stringContaining('8,849'),
      sources: [{ kind: 'web' }],
    });
  });

  it('tells an outage from an empty result', async () => {
    const { ask, search } = await withoutModel();
    search.fail(500);
    expect((await ask('How tall is Everest?')).text).toContain('the web could not be searched');
  });
});
