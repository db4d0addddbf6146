import { access, constants, mkdir, readFile, stat, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { parseCases } from '../../agents/eval/cases.ts';
import { athinaRows, ragasRows } from '../../agents/eval/layouts.ts';
import { MEASURE_NAMES, MEASURES } from '../../agents/eval/measures.ts';
import { renderReport } from '../../agents/eval/report/page.ts';
import { type Row, runCase } from '../../agents/eval/run.ts';
import {
  basisText,
  checkThreshold,
  type Evaluation,
  formatStats,
  scoreText,
  summarise,
  verdictText,
} from '../../agents/eval/summary.ts';
import { errorCode, NewsdeskError, UsageError } from '../../src/errors.ts';
import { isUnicode } from '../../src/text/decode.ts';
import { withApp } from '../app/app.ts';
import { type OutputOptions, print, printJson, readUserFile, tell } from '../output/io.ts';
import { withProgress } from '../output/progress.ts';
import { prepareSearch } from './index.ts';

interface EvalOptions extends OutputOptions {
  out?: string;
  threshold?: number;
  channel: string;
}

/** The output paths. They are validated before the first question, since a run may take minutes and cost money. */
async function prepareOutputs(dir: string, input: string) {
  const files = {
    report: resolve(dir, 'report.html'),
    ragas: resolve(dir, 'ragas.jsonl'),
    athina: resolve(dir, 'athina.jsonl'),
  };
  if (Object.values(files).includes(resolve(input)))
    throw new UsageError(`The results would overwrite ${input}. Choose another folder with --out.`);
  try {
    await mkdir(dir, { recursive: true });
    await access(dir, constants.W_OK);
  } catch (error) {
    throw new UsageError(
      `${dir} is not a folder that can be written to (${errorCode(error)}). Choose another with --out.`,
    );
  }
  return files;
}

function printSummary(evaluation: Evaluation): void {
  const scores = MEASURE_NAMES.map((measure) => ({
    name: MEASURES[measure],
    value: scoreText(evaluation.summary.scores[measure].mean),
    note: basisText(evaluation, measure),
  }));
  for (const { name, value, note } of [...scores, ...formatStats(evaluation.summary)])
    print(`${name.padEnd(18)}${value.padStart(9)}  ${note}`);
}

export async function evaluate(file: string, { out, threshold, json, channel }: EvalOptions): Promise<void> {
  if (threshold !== undefined && !(threshold >= 0 && threshold <= 1))
    throw new UsageError('--threshold must be a number from 0 to 1, such as 0.8.');
  const cases = await readUserFile(file, parseCases);
  // A pipe cannot be read twice.
  if ((await stat(file)).isFile() && !isUnicode(await readFile(file)))
    tell(`Read ${file} in a legacy code page. If its text looks wrong, save it as UTF-8.`);

  await withApp(async (app) => {
    // Only citation validity could be scored, and a quoted answer always passes that.
    if (threshold !== undefined && !app.fastModel && cases.every(({ references }) => references.length === 0))
      throw new UsageError(
        `--threshold has nothing to judge: ${file} has no reference answers, and no model is set. Add a "reference" column, or set a model.`,
      );
    const files = await prepareOutputs(out ?? join(app.settings.DATA_DIR, 'eval'), file);
    await prepareSearch(app);

    const startedAt = new Date(app.clock.now()).toISOString();
    const rows: Row[] = [];
    await withProgress(async (onProgress) => {
      // One at a time, so that a latency is that of its own question.
      for (const [done, next] of cases.entries()) {
        onProgress({ task: `Asking question ${done + 1} of ${cases.length}`, done, total: cases.length });
        rows.push(await runCase(next, { assistant: app.assistant, judgeModel: app.fastModel, channel }));
      }
    });

    const summary = summarise(rows);
    const verdict = threshold === undefined ? null : checkThreshold(summary, threshold);
    const models = { model: app.model?.name ?? null, judgeModel: app.fastModel?.name ?? null };
    const evaluation: Evaluation = { file, startedAt, ...models, summary, verdict, rows };
    // The report comes last, because the index knows it for a result by the rows beside it.
    await Promise.all([writeFile(files.ragas, ragasRows(rows)), writeFile(files.athina, athinaRows(rows))])
      .then(() => writeFile(files.report, renderReport(evaluation)))
      .catch((error) => {
        throw new NewsdeskError(
          `The results cannot be written (${errorCode(error)}). Choose another folder with --out.`,
          {
            code: 'storage',
            cause: error,
          },
        );
      });

    if (json) printJson({ ...evaluation, files });
    else {
      printSummary(evaluation);
      print(`\nReport: ${files.report}\nRagas:  ${files.ragas}\nAthina: ${files.athina}`);
    }
    summary.warnings.forEach(tell);
    if (!verdict) return;
    if (!verdict.passed) throw new NewsdeskError(verdictText(verdict), { code: 'check_failed' });
    tell(verdictText(verdict));
  });
}
