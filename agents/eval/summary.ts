import { count } from '../../src/text/text.ts';
import { MEASURE_NAMES, MEASURES, type Measure } from './measures.ts';
import type { Row } from './run.ts';

export interface Summary {
  questions: number;
  /** Each mean is over the `scored` answers that have that score. */
  scores: Record<Measure, { mean: number | null; scored: number }>;
  refusals: number;
  unverified: number;
  latencyMs: { median: number; p95: number; max: number };
  tokens: { answers: number; judge: number };
  /** Failed model calls, which leave the scores incomplete. */
  warnings: string[];
}

export interface Verdict {
  threshold: number;
  passed: boolean;
  reasons: string[];
}

/** A whole run, as `--json` prints it. */
export interface Evaluation {
  file: string;
  startedAt: string;
  model: string | null;
  judgeModel: string | null;
  summary: Summary;
  verdict: Verdict | null;
  rows: Row[];
}

const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);

/** Rounds off floating-point error, which would make ten scores of 0.8 miss a threshold of 0.8. */
const tidy = (value: number) => Number(value.toFixed(9));

/** Rounded down, so that a score never reads as the threshold that it missed. */
export const scoreText = (score: number | null) =>
  score === null ? '–' : (Math.floor(tidy(score * 100)) / 100).toFixed(2);

export const durationText = (ms: number) => (ms < 1000 ? `${ms} ms` : `${(ms / 1000).toFixed(1)} s`);

export const collectScores = (rows: Row[], measure: Measure) => rows.flatMap((row) => row[measure] ?? []);

export function summarise(rows: Row[]): Summary {
  const times = rows.map(({ latencyMs }) => latencyMs).sort((a, b) => a - b);
  const percentile = (share: number) => times[Math.ceil(share * times.length) - 1] ?? 0;
  const scores = MEASURE_NAMES.map((measure) => {
    const values = collectScores(rows, measure);
    return [measure, { mean: values.length > 0 ? tidy(sum(values) / values.length) : null, scored: values.length }];
  });
  function warning(field: 'modelError' | 'judgeError', what: string): string[] {
    const failed = rows.filter((row) => row[field] !== null);
    const [first] = failed;
    return first
      ? [`${what} on ${count(failed.length, 'question')}, first on line ${first.line}: ${first[field]}`]
      : [];
  }
  return {
    questions: rows.length,
    scores: Object.fromEntries(scores),
    refusals: rows.filter(({ isRefusal }) => isRefusal).length,
    unverified: sum(rows.map(({ unverified }) => unverified)),
    latencyMs: { median: percentile(0.5), p95: percentile(0.95), max: percentile(1) },
    tokens: { answers: sum(rows.map(({ tokens }) => tokens)), judge: sum(rows.map(({ judgeTokens }) => judgeTokens)) },
    warnings: [...warning('modelError', 'The model failed'), ...warning('judgeError', 'The judge failed')],
  };
}

/** Every measure that has a mean must reach the threshold, and no score may be missing through a failure. */
export function checkThreshold({ scores, warnings }: Summary, threshold: number): Verdict {
  const reasons = MEASURE_NAMES.flatMap((measure) => {
    const { mean } = scores[measure];
    return mean !== null && mean < threshold ? `${MEASURES[measure]} is ${scoreText(mean)}, below ${threshold}.` : [];
  });
  if (warnings.length > 0) reasons.push('It cannot be judged in full, because a model call failed.');
  return { threshold, passed: reasons.length === 0, reasons };
}

export const verdictText = ({ threshold, passed, reasons }: Verdict) =>
  [`The threshold of ${threshold} is ${passed ? 'met' : 'not met'}.`, ...reasons].join(' ');

/** How many answers a mean rests on, or why there is none. */
export function basisText({ summary, judgeModel }: Evaluation, measure: Measure): string {
  const { scored } = summary.scores[measure];
  if (scored > 0) return `${scored} of ${count(summary.questions, 'answer')}`;
  if (measure === 'referenceMatch') return 'no reference answers';
  if (measure === 'citationValidity') return 'nothing was cited';
  return judgeModel ? 'no answer was judged' : 'needs a model';
}

/** The statistics other than scores, formatted for both the terminal and the report. */
export function formatStats({ questions, refusals, unverified, latencyMs, tokens }: Summary) {
  return [
    { name: 'Refusals', value: String(refusals), note: `of ${count(questions, 'question')}` },
    { name: 'Unverified', value: String(unverified), note: 'figures or quotations' },
    {
      name: 'Median latency',
      value: durationText(latencyMs.median),
      note: `95% within ${durationText(latencyMs.p95)}`,
    },
    {
      name: 'Tokens',
      value: tokens.answers.toLocaleString('en'),
      note: `and ${tokens.judge.toLocaleString('en')} for judging`,
    },
  ];
}
