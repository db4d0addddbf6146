import { expect, it } from 'vitest';
import { createAssistant } from '../../../agents/assistant.ts';
import { fakeFiles } from '../../fakes/feeds.ts';
import { fakeModel } from '../../fakes/openai.ts';
import { fakeSearch } from '../../fakes/search.ts';
import { fakeClock, using } from '../../support/kit.ts';
import { newsdesk } from '../../support/process.ts';
import { environment, testApp } from '../../support/world.ts';

const QUESTION = 'Compare paid vacation and the statutory minimum';
const goal = (query, sources) => ({ goal: query, sources, doneWhen: 'a figure is known', queries: [query] });

async function setUp(script = {}, budget = { rounds: 2 }) {
  const pages = await using(
    fakeFiles({
      '/law': '<p>The statutory minimum is 20 days of leave a year, for all who work five days a week.</p>',
    }),
  );
  const search = await using(
    fakeSearch([{ title: 'Statutory minimum', url: `${pages.url}/law`, text: 'The statutory minimum is…' }]),
  );
  let round = 0;
  const numberOf = (prompt, text) => new RegExp(`\\[(\\d+)\\].*\\n.*${text}`).exec(prompt)?.[1];
  const replies = {
    plan: () =>
      JSON.stringify({ goals: [goal('paid vacation days', ['documents']), goal('statutory minimum', ['web'])] }),
    review: () => JSON.stringify({ unknown: ['Part-time rules'], goals: [goal(`part-time ${++round}`, ['web'])] }),
    write: ({ prompt }) =>
      `We get 27 days [${numberOf(prompt, '27 days')}]; the law says 20 [${numberOf(prompt, '20 days')}].${prompt.includes('Your report') ? '' : ' All love it.'}`,
    check: () => '```json\n{"unsupported": ["All love it"],}\n```',
    ...script,
  };
  const model = await using(fakeModel({ reply: (call) => replies[call.system.split(' ')[1]](call) }));
  const web = { SEARXNG_URL: `${search.url}/searxng`, ALLOW_PRIVATE_HOSTS: '127.0.0.1' };
  const app = await testApp(
    { ...web, OPENAI_BASE_URL: model.url, FAST_MODEL: 'gpt-6.1-terra' },
    { clock: fakeClock() },
  );
  const shown = [];
  const research = () =>
    createAssistant({ ...app, budget })({
      text: QUESTION,
      history: [],
      research: true,
      progress: { step: (step) => shown.push(step) },
    });
  const calls = () => model.calls.map(({ system, model }) => `${system.split(' ')[1]} ${model.split('-').at(-1)}`);
  return { research, calls, shown, model, search, web };
}

it('plans, searches twice, reads, writes, checks and repairs once, citing only what it uses', async () => {
  const { research, calls, shown, model, search } = await setUp();
  const { text, sources } = await research();
  expect(text).toBe('We get 27 days [1]; the law says 20 [2].\n\n**Still unknown**\n- Part-time rules');
  expect(sources).toMatchObject([
    { location: 'leave.md' },
    { kind: 'web', excerpt: expect.stringContaining('20 days') },
  ]);
  expect(calls()).toEqual(['plan terra', 'review terra', 'review terra', 'write luna', 'check terra', 'write luna']);
  expect(search.queries.map(({ query }) => query)).toEqual(['statutory minimum', 'part-time 1']);
  expect(model.calls[0].system).toContain('2026-03-02');
  expect(shown).toEqual(expect.arrayContaining(['Planning the research', 'Reading a page', 'Writing the report']));
});

it.each([{ tokens: 1 }, { ms: 0 }])('reports what it has at its budget of %j', async (limit) => {
  const { research, calls } = await setUp({}, { rounds: 5, ...limit });
  expect((await research()).text).toMatch(/27 days.*reached its budget/s);
  expect(calls()).toEqual(['plan terra', 'write luna']);
});

it('goes on by rules when the plan is no JSON, and quotes when no report comes', async () => {
  const { research } = await setUp({
    plan: () => 'Sorry.',
    review: () => '',
    write: () => ({ status: 400, json: {} }),
  });
  expect((await research()).text).toMatch(/^The best passages.*27 days.*20 days/s);
});

it('gives a cited digest without a model', async () => {
  const { web } = await setUp();
  const { answer, sources } = (
    await newsdesk(['ask', '--research', '--json', QUESTION], { env: environment(web) })
  ).json();
  expect(answer).toMatch(/no model is set.*27 days.*\[1\].*20 days.*\[2\]/s);
  expect(sources.map(({ kind }) => kind)).toEqual(['document', 'web']);
});
