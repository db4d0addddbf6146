import type { TextReport } from '../../src/knowledge/types.ts';
import { count } from '../../src/text/text.ts';
import { type App, withApp } from '../app/app.ts';
import { type OutputOptions, print, printJson, tell } from '../output/io.ts';
import { withProgress } from '../output/progress.ts';

/** Brings the index up to date, with progress and notices on standard error. */
export async function updateIndex({ knowledge }: Pick<App, 'knowledge'>) {
  const report = await withProgress((onProgress) => knowledge.sync({ onProgress }));
  report.notices.forEach(tell);
  return report;
}

export const indexSummary = ({ documents, passages }: TextReport) =>
  `${count(documents, 'document')} in ${count(passages, 'passage')}`;

export const fileWarnings = ({ skipped, notUnicode }: TextReport) => [
  ...skipped.map(({ location, cause }) => `Skipped ${location}: ${cause}.`),
  ...notUnicode.map((location) => `Read ${location} in a legacy code page. If its text looks wrong, save it as UTF-8.`),
];

export const index = ({ json }: OutputOptions) =>
  withApp(async (app) => {
    const report = await updateIndex(app);
    if (json) return printJson(report);
    const { added, changed, removed, embeddingModel } = report;
    print(`${indexSummary(report)}: ${added} added, ${changed} changed, ${removed} removed.`);
    print(embeddingModel ? `Search uses keywords and vectors from ${embeddingModel}.` : 'Search uses keywords alone.');
    fileWarnings(report).forEach(print);
  });
