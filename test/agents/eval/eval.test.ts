import { describe, expect, it } from 'vitest';
import { parseCases } from '../../../agents/eval/cases.ts';
import { judge } from '../../../agents/eval/judge.ts';
import { citationValidity, referenceMatch } from '../../../agents/eval/measures.ts';
import { checkThreshold, scoreText, summarise } from '../../../agents/eval/summary.ts';
import { UsageError } from '../../../src/errors.ts';

const answer = (text, more = {}) => ({ text, sources: [], notices: [], ...more });

describe('a file of questions', () => {
  it.each([
    'question,reference\nHow many?,27',
    '```csv\nquestion,reference\nHow many?,27\n```\n',
    'Leave quiz;\n\n Query ;Expected Response\nHow many?;27\n;\n',
    'answer\tground_truth\tuser_input\n30\t27\tHow many?',
    '\n{"question": "How many?", "answer": 27}\n',
    '{"userInput": "How many?", "ground_truths": ["27"]}',
  ])('is read from %j', (text) => {
    expect(parseCases(text)).toMatchObject([{ question: 'How many?', references: ['27'] }]);
  });

  it.each([
    ['', /no questions/],
    ['question,reference\n', /no questions/],
    ['PK\u0003\u0004\0', /not a text file/],
    ['\nprompt,gold\nWhy?,So', /line 2: "prompt, gold" names no column/],
    ['question,answer,Answer\nWhy?,a,b', /line 1: .* twice/],
    ['question,reference\n"Say ""a""\nand b",b\n\n,b', /line 5: the question is empty/],
    ['question,reference\nWhy?,So\nIf so, why?,Because', /line 3: "Because" is past the last column/],
    ['question,reference\n"Why?,So', /not valid CSV.*line 2/],
    ['{"question": "Why?"}\n\n{"question": ', /line 3: it is not valid JSON/],
    ['{"prompt": "Why?"}', /line 1: it has none of the fields/],
    ['{"question": "Why?", "answer": {}}', /line 1: the reference answer must be/],
    ['[{"question": "Why?"}]', /JSON array/],
  ])('is refused with its cause for %j', (text, cause) => {
    expect(() => parseCases(text)).toThrow(UsageError);
    expect(() => parseCases(text)).toThrow(cause);
  });
});

it.each([
  ['It is $2000.00 a quarter.', ['$2,000'], 1],
  ['It takes 27 weeks.', ['the 27 days'], 0.5],
  ['It is 5.1 or 15.', ['1.5'], 0],
  ['In ZURICH.', ['Bern', 'Zürich'], 1],
  ['Quoted from the documents (no model is set):\n\n“Yes.” [1]', ['No', '1'], 0],
  ['It was not found.', ['NOT_FOUND'], 0],
  ['Anything.', [], null],
])('matches %j with the references %j at %s', (text, references, score) => {
  expect(referenceMatch(answer(text), references)).toBe(score);
});

it('counts a refusal as right only where one is expected', () => {
  const refusal = answer('I found nothing.', { isRefusal: true });
  expect([referenceMatch(refusal, ['NOT_FOUND']), referenceMatch(refusal, ['nothing'])]).toEqual([1, 0]);
});

it('gives an answer without citations no citation score', () => {
  expect(citationValidity(answer('So.', { checks: { citations: 0, unknownCitations: 0 } }))).toBeNull();
});

it.each([
  ['```json\n{"claims": [{"claim": "a", "supported": "false"}], "relevancy": "2"}\n```', 0, 0.5],
  ['{"claims": [], "relevancy": 4}', null, 1],
  ['{"claims": [{"claim": "a", "supported": true}, {"claim": "b", "supp', null, null],
  ['{"claims": [], "relevancy": 9}', null, null],
  ['{"claims": [], "relevancy": null}', null, null],
])("reads the judge's reply %j", async (text, faithfulness, answerRelevancy) => {
  const judgement = await judge({ call: async () => ({ text }) }, { question: 'Why?', answer: 'So.', contexts: [] });
  expect(judgement).toMatchObject({ faithfulness, answerRelevancy });
});

it('passes a mean that equals the threshold, and never rounds one up to it', () => {
  const rows = Array(10).fill({ referenceMatch: 0.8, modelError: null, judgeError: null });
  expect(checkThreshold(summarise(rows), 0.8).passed).toBe(true);
  expect([scoreText(0.799), scoreText(0.29)]).toEqual(['0.79', '0.29']);
});
