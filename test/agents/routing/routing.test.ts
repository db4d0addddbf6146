import { describe, expect, it } from 'vitest';
import { chooseStrategy, mergeRankings } from '../../../agents/retrieval/strategy.ts';
import { searchQuery } from '../../../agents/routing/follow-up.ts';
import { chooseRoute } from '../../../agents/routing/router.ts';
import { findReferencedStories } from '../../../agents/routing/story-reference.ts';
import { toPlainAnswer } from '../../../src/chat/assistant.ts';
import { categoryName, STANDARD_CATEGORIES } from '../../../src/news/categories.ts';
import { fakeModel } from '../../fakes/openai.ts';
import { fakeClock, using } from '../../support/kit.ts';
import { story } from '../../support/samples.ts';
import { testApp } from '../../support/world.ts';

const news = { parseCategory: (word) => STANDARD_CATEGORIES.find((name) => name === categoryName(word)) };

it.each([
  ['Thanks a lot!', { kind: 'small talk' }],
  ['Hi, how do I claim expenses?', { kind: 'agent' }],
  ['Tech', { kind: 'news', query: { category: 'technology' } }],
  ['finance: what is inflation?', { kind: 'mixed', query: { category: 'finance' }, question: 'what is inflation?' }],
  ['health insurance, who pays?', { kind: 'agent' }],
  ['What is the health plan?', { kind: 'agent' }],
  ['latest AI news', { kind: 'news', query: { category: undefined, topic: 'AI' } }],
  ['Any news about Peru?', { kind: 'news', query: { topic: 'Peru' } }],
  ["What's new in science?", { kind: 'news', query: { category: 'science' } }],
  ["What's new in the handbook?", { kind: 'agent' }],
  ['How do I get the news?', { kind: 'agent' }],
  ['what about sports?', { kind: 'agent' }],
])('routes %j without a model', (text, expected) => {
  expect(chooseRoute({ text, history: [] }, news, false)).toMatchObject(expected);
});

it('takes "what about sports?" as news after news, and leaves other news requests to a model', () => {
  expect(chooseRoute({ text: 'what about sports?', history: [], stories: [story('Dam')] }, news, true)).toMatchObject({
    query: { category: 'sports' },
  });
  expect(chooseRoute({ text: 'latest AI news', history: [] }, news, true).kind).toBe('agent');
});

it('answers small talk with no search and no model, and a mixed question with an answer and stories', async () => {
  const model = await using(fakeModel());
  const { ask } = await testApp({ OPENAI_BASE_URL: model.url, FEEDS_FILE: 'examples/news/feeds.txt' });
  expect([(await ask('hello')).trace.map(({ step }) => step), model.calls]).toEqual([['route'], []]);
  const { answer, sources } = toPlainAnswer(await ask('world: what is inflation?'));
  expect(answer).toMatch(/^Inflation is .*\[1\]\n\n1\. .*Moon colony.*\[2\]/);
  expect(sources.slice(0, 2)).toMatchObject([{ kind: 'document' }, { n: 2, kind: 'news' }]);
});

it.each([
  ['Why does it happen?', 'Why does it happen? inflation'],
  ['And in Peru?', 'And in Peru? inflation'],
  ['Who runs IT?', 'Who runs IT?'],
  ['Where is the form that HR needs?', 'Where is the form that HR needs?'],
])('searches for %j after a question on inflation', (text, query) => {
  expect(searchQuery({ text, history: [{ role: 'user', text: 'What is inflation?' }] })).toBe(query);
});

it.each([
  ['what happened in 2?', ['b']],
  ['compare 1 and 3', ['a', 'c']],
  ['tell me more about the last one', ['c']],
  ['what is Windows 11?', []],
  ['what is the wifi password for floor 2?', []],
  ['can I expense 2 monitors or 1?', []],
])('takes %j under a news post to mean the stories %j', (text, titles) => {
  expect(findReferencedStories({ text, history: [], stories: ['a', 'b', 'c'].map((title) => story(title)) })).toEqual({
    stories: titles.map((title) => expect.objectContaining({ title })),
  });
});

describe('strategies', () => {
  it.each([
    ['What does ERR_42 mean?', { name: 'hybrid' }],
    ['Why do we hold retrospectives?', { name: 'semantic' }],
    ['What did we decide yesterday?', { name: 'temporal', options: { period: { from: Date.UTC(2026, 2, 1) } } }],
    ['Compare the US and Canadian stipends', { name: 'multi-query', parts: ['the US stipends', 'Canadian stipends'] }],
    ['Give me an overview of onboarding', { name: 'multi-query' }],
  ])('chooses one for %j', (text, expected) => {
    expect(chooseStrategy(text, Date.UTC(2026, 2, 2))).toMatchObject(expected);
  });

  it('merges by reciprocal rank with k = 60', () => {
    const [a, b] = ['a', 'b'].map((location) => ({ location, text: '' }));
    expect(mergeRankings([[a, b], [b]])).toMatchObject([
      { location: 'b', score: 1 / 62 + 1 / 61 },
      { location: 'a', score: 1 / 61 },
    ]);
  });

  it("finds last week's and the latest among two years of notes, and says why in the trace", async () => {
    const mondays = Array.from({ length: 104 }, (_, i) =>
      new Date(Date.UTC(2026, 2, 2 - 7 * i)).toISOString().slice(0, 10),
    );
    const files = Object.fromEntries(
      mondays.map((date, i) => [`notes/${date}.md`, `# Standup\n\nThe standup decided on plan${i}.`]),
    );
    const { ask } = await testApp({}, { files, clock: fakeClock('2026-03-03T09:00Z') });
    const answer = await ask('What did the standup decide last week?');
    expect([answer.sources[0].location, answer.trace[1].detail]).toEqual([
      'notes/2026-02-23.md',
      expect.stringContaining('temporal search, as it says "last week"'),
    ]);
    expect((await ask('What did the latest standup decide?')).sources[0].location).toBe('notes/2026-03-02.md');
  });

  it('quotes both sides of a comparison', async () => {
    const { sources } = await (await testApp()).ask('What is the difference between paid vacation and sick leave?');
    expect(sources.map(({ section }) => section)).toEqual(['Vacation', 'Sick leave']);
  });

  it('answers a new subject in an old thread', async () => {
    const { ask } = await testApp();
    const history = [
      { role: 'user', text: 'How many vacation days?' },
      { role: 'assistant', text: (await ask('How many vacation days?')).text },
    ];
    expect((await ask('What is inflation?', { history })).sources[0].location).toBe('economics.txt');
  });
});
