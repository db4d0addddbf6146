import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseHTML } from 'linkedom';
import { expect, it } from 'vitest';
import { fakeModel } from '../../fakes/openai.ts';
import { tempDir, using } from '../../support/kit.ts';
import { newsdesk } from '../../support/process.ts';
import { environment } from '../../support/world.ts';

const QUESTION = 'How many vacation days do I get?';
const ANSWERED = `question,reference\n${QUESTION},27 days\n`;
const QUESTIONS = `${ANSWERED}Who painted the zeppelin?,Ada\n`;
const HOSTILE = '<img src=x onerror="alert(1)">';

async function evaluate(content, args, env = {}) {
  const cwd = tempDir({ 'questions.csv': content });
  const run = await newsdesk(['eval', 'questions.csv', '--out', 'out', ...args], { cwd, env: environment(env) });
  return { ...run, read: (name) => readFileSync(join(cwd, 'out', name), 'utf8') };
}

async function models(replies) {
  const { url } = await using(fakeModel({ reply: (call) => replies[call.model](call) }));
  return { OPENAI_BASE_URL: url, CHAT_MODEL: 'writer', FAST_MODEL: 'judge' };
}

it('scores quoted answers with no model, and writes the rows for Ragas and Athina', async () => {
  const content = Buffer.from(QUESTIONS.replace('Ada', 'Zoé'), 'latin1');
  const { status, stdout, stderr, read } = await evaluate(content, ['--threshold', '0.5']);
  expect(stderr).toContain('legacy code page');
  expect(stdout).toMatch(/Reference match +0\.50.*Citation validity +1\.00.*needs a model.*Refusals +1 /s);
  const [response, context] = [
    expect.stringContaining('27 days'),
    expect.arrayContaining([expect.stringContaining('27 days')]),
  ];
  expect(['ragas.jsonl', 'athina.jsonl'].map((name) => JSON.parse(read(name).split('\n')[0]))).toEqual([
    { user_input: QUESTION, retrieved_contexts: context, response, reference: '27 days' },
    { query: QUESTION, context, response, expected_response: '27 days' },
  ]);
  expect(status).toBe(0);
});

it('has the fast model judge, exits with 1 below the threshold, and escapes the report', async () => {
  const claims = [
    { claim: '27 days', supported: true },
    { claim: HOSTILE, supported: false },
  ];
  const env = await models({
    writer: ({ prompt }) => (prompt.includes('zeppelin') ? 'NOT_FOUND' : 'You get 27 days [1]. And a pony [99].'),
    judge: () => JSON.stringify({ claims, relevancy: 3 }),
  });
  const content = QUESTIONS.replace('zeppelin', 'zeppelin <script>');
  const { status, stderr, json, read } = await evaluate(content, ['--json', '--threshold', '0.4'], env);
  const { rows, summary } = json();
  expect(rows).toMatchObject([
    { referenceMatch: 1, citationValidity: 0.5, faithfulness: 0.5, answerRelevancy: 0.75 },
    { isRefusal: true, referenceMatch: 0, citationValidity: null, faithfulness: null, answerRelevancy: 0 },
  ]);
  expect(Math.min(summary.tokens.answers, summary.tokens.judge, summary.latencyMs.max)).toBeGreaterThan(0);
  expect([status, stderr]).toEqual([1, expect.stringContaining('not met. Answer relevancy is 0.37, below 0.4.')]);

  const { document } = parseHTML(read('report.html'));
  expect(document.querySelectorAll('figure svg')).toHaveLength(5);
  expect(document.querySelectorAll('script, img, link, [src], [href]')).toHaveLength(0);
  expect(document.body.textContent).toContain(HOSTILE);
});

const REFUSED = { status: 400, json: { error: { message: 'Bad request' } } };

it('leaves scores missing when the judge fails, and does not pass', async () => {
  const env = await models({ writer: () => 'You get 27 days [1].', judge: () => REFUSED });
  const { status, stderr, json } = await evaluate(ANSWERED, ['--json', '--threshold', '0'], env);
  expect(json().summary.scores).toMatchObject({ faithfulness: { mean: null }, answerRelevancy: { mean: null } });
  expect([status, stderr]).toEqual([1, expect.stringContaining('The judge failed on 1 question, first on line 2')]);
});

it('does not pass on quotations that stood in for a failed model', async () => {
  const env = await models({ writer: () => REFUSED, judge: () => '{"claims": [], "relevancy": 4}' });
  const { status, stderr } = await evaluate(ANSWERED, ['--threshold', '0'], env);
  expect([status, stderr]).toEqual([1, expect.stringContaining('The model failed on 1 question')]);
});

it.each([
  ['question,reference\n,27', [], /^questions\.csv: line 2: the question is empty/],
  [QUESTIONS, ['--threshold', '0,8'], /from 0 to 1/],
  ['question\nWhy?', ['--threshold', '0.8'], /nothing to judge/],
  [QUESTIONS, ['--out', 'questions.csv'], /not a folder/],
])('exits with 2 for %j with %j', async (content, args, cause) => {
  expect(await evaluate(content, args)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringMatching(cause) });
});
