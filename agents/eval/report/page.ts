import { basename } from 'node:path';
import { count } from '../../../src/text/text.ts';
import { MEASURE_NAMES, MEASURES, type Measure } from '../measures.ts';
import type { Row } from '../run.ts';
import {
  basisText,
  collectScores,
  durationText,
  type Evaluation,
  formatStats,
  scoreText,
  verdictText,
} from '../summary.ts';
import { gauge, latencyChart, scoreChart } from './charts.ts';
import { html, type Markup } from './markup.ts';
import { STYLE } from './style.ts';

/** With no threshold, scores below this stand out. */
const LOW_SCORE = 0.5;
const OPEN_ROWS = 3;

const lowest = (row: Row) => Math.min(1, ...MEASURE_NAMES.flatMap((measure) => row[measure] ?? []));
const scoreClass = (score: number | null, bar: number) => (score === null ? 'soft' : score < bar ? 'low' : '');

function scoreCard(evaluation: Evaluation, measure: Measure): Markup {
  const { mean } = evaluation.summary.scores[measure];
  const threshold = evaluation.verdict?.threshold;
  return html`<div class="card ${scoreClass(mean, threshold ?? LOW_SCORE)}">${MEASURES[measure]}<b>${scoreText(mean)}</b>
${mean !== null && gauge(mean, threshold)}<small>${basisText(evaluation, measure)}</small></div>`;
}

function rowDetails(row: Row, measures: Measure[], bar: number, isOpen: boolean): Markup {
  const tags = [row.isRefusal && 'refused', row.modelError && 'model failed', row.judgeError && 'judge failed'];
  const facts = {
    Answer: row.answer,
    Reference: row.references.join('\nor: '),
    Sources: row.sources.map(({ n, title, location }) => `[${n}] ${title} (${location})`).join('\n'),
    Unsupported: row.unsupportedClaims.join('\n'),
    'Model failure': row.modelError,
    'Judge failure': row.judgeError,
    Run: [
      `Line ${row.line}`,
      durationText(row.latencyMs),
      count(row.tokens, 'token'),
      `${count(row.contexts.length, 'passage')} retrieved`,
    ].join(' · '),
  };
  const scores = measures.map(
    (measure) =>
      html`<span class="${scoreClass(row[measure], bar)}"><small>${MEASURES[measure]}</small>${scoreText(row[measure])}</span>`,
  );
  return html`<details${isOpen && ' open'}><summary>
<span class="question" dir="auto">${row.question}${tags.map((tag) => tag && html` <span class="tag soft">${tag}</span>`)}</span>
<span class="scores">${scores}</span></summary>
<dl>${Object.entries(facts).map(([name, text]) => text && html`<dt>${name}</dt><dd dir="auto">${text}</dd>`)}</dl></details>
`;
}

/** Renders the report as one self-contained HTML page, with no script and no network requests. */
export function renderReport(evaluation: Evaluation): string {
  const { file, startedAt, model, judgeModel, summary, verdict, rows } = evaluation;
  const bar = verdict?.threshold ?? LOW_SCORE;
  const measures = MEASURE_NAMES.filter((measure) => summary.scores[measure].scored > 0);
  const about = [
    basename(file),
    count(summary.questions, 'question'),
    model ? `answered by ${model}, judged by ${judgeModel}` : 'answered by quoting, with no model',
    `${startedAt.slice(0, 16).replace('T', ' ')} UTC`,
  ];
  const times = rows.map(({ latencyMs }) => latencyMs);
  const weakestFirst = rows.toSorted((a, b) => lowest(a) - lowest(b));
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Newsdesk evaluation: ${basename(file)}</title>${STYLE}</head>
<body><h1>Newsdesk evaluation</h1><p class="soft">${about.join(' · ')}</p>
${verdict && html`<p class="notice ${verdict.passed && 'passed'}">${verdictText(verdict)}</p>`}
${summary.warnings.map((warning) => html`<p class="notice">${warning}</p>`)}
<div class="cards">${MEASURE_NAMES.map((measure) => scoreCard(evaluation, measure))}
${formatStats(summary).map(({ name, value, note }) => html`<div class="card">${name}<b>${value}</b><small>${note}</small></div>`)}</div>
<h2>Spread</h2><p class="soft">How many answers fall in each range.</p>
<div class="charts">${measures.map((measure) => scoreChart(MEASURES[measure], collectScores(rows, measure)))}
${latencyChart(times, summary.latencyMs.max)}</div>
<h2>Answers</h2><p class="soft">Weakest first. Scores below ${bar} are red, and a dash is a missing score.</p>
${weakestFirst.map((row, i) => rowDetails(row, measures, bar, i < OPEN_ROWS && lowest(row) < bar))}</body></html>
`.source;
}
