import { count } from '../../src/infra/text.ts';
import type { IndexReport } from '../../src/knowledge/types.ts';
import { type App, withApp } from '../app.ts';
import { type OutputOptions, print, printJson, tell } from '../io.ts';
import { withProgress } from '../progress.ts';

export async function updateIndex({ knowledge }: App): Promise<IndexReport> {
  const report = await withProgress((onProgress) => knowledge.sync({ onProgress }));
  report.notices.forEach(tell);
  return report;
}

export const indexSummary = ({ documents, passages }: IndexReport) =>
  `${count(documents, 'document')} in ${count(passages, 'passage')}`;

export const index = ({ json }: OutputOptions) =>
  withApp(async (app) => {
    const report = await updateIndex(app);
    if (json) return printJson(report);
    const { added, changed, removed, embeddingModel, skipped } = report;
    print(`${indexSummary(report)}: ${added} added, ${changed} changed, ${removed} removed.`);
    print(embeddingModel ? `Search uses keywords and vectors from ${embeddingModel}.` : 'Search uses keywords alone.');
    for (const { location, cause } of skipped) print(`Skipped ${location}: ${cause}.`);
  });
