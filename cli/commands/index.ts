import { NewsdeskError } from '../../src/errors.ts';
import type { Skipped } from '../../src/knowledge/connector.ts';
import type { SyncOptions, TextReport } from '../../src/knowledge/types.ts';
import { count } from '../../src/text/text.ts';
import { type App, withApp } from '../app/app.ts';
import { isWorthShowing } from '../app/sources.ts';
import { commandLine, type OutputOptions, print, printJson, tell } from '../output/io.ts';
import { withProgress } from '../output/progress.ts';
import { describeFailure, describeSource } from './sources.ts';

/** Brings the index up to date, with progress and notices on standard error. */
async function updateIndex({ knowledge }: Pick<App, 'knowledge'>, options: SyncOptions = {}) {
  const report = await withProgress((onProgress) => knowledge.sync({ ...options, onProgress }));
  report.notices.forEach(tell);
  if (report.warning) tell(report.warning);
  return report;
}

/** Updates the index for a query. That syncs no remote source, so one that was never synced is named. */
export async function prepareSearch(app: Pick<App, 'knowledge'>): Promise<void> {
  await updateIndex(app);
  const unsynced = app.knowledge.sources
    .filter(({ source, status }) => !source.isLocal && !status().lastSuccess && status().documents === 0)
    .map(({ source }) => source.name);
  if (unsynced.length > 0) tell(`Not synced yet: ${unsynced.join(', ')}. Run: ${commandLine('index')}`);
}

export const indexSummary = ({ documents, passages }: TextReport) =>
  `${count(documents, 'document')} in ${count(passages, 'passage')}`;

/** More files than this with one cause get one line, since a folder of documents may hold thousands of icons. */
const MAX_NAMED_FILES = 5;

function skippedLines(skipped: Skipped[]): string[] {
  const groups = new Map<string, Skipped[]>();
  for (const one of skipped) {
    const key = JSON.stringify({ ...one, location: undefined });
    if (!groups.get(key)?.push(one)) groups.set(key, [one]);
  }
  const line = ({ cause, isPartial, isKept }: Skipped, files: string) =>
    `${isPartial ? `Read ${files} in part` : `Skipped ${files}`}: ${cause}.${isKept ? ' Whatever was read of it before stays.' : ''}`;
  return [...groups.values()].flatMap((group) => {
    if (group.length <= MAX_NAMED_FILES) return group.map((one) => line(one, one.location));
    const named = group.slice(0, MAX_NAMED_FILES - 1).map(({ location }) => location);
    return line(
      group[0] as Skipped,
      `${named.join(', ')} and ${group.length - named.length} more (index --json lists them)`,
    );
  });
}

export const fileWarnings = ({ skipped, notUnicode }: Pick<TextReport, 'skipped' | 'notUnicode'>) => [
  ...skippedLines(skipped),
  ...notUnicode.map((location) => `Read ${location} in a legacy code page. If its text looks wrong, save it as UTF-8.`),
];

export const index = ({ json, allowEmpty }: OutputOptions & { allowEmpty?: boolean }) =>
  withApp(async (app) => {
    // With no file at all, the command may only have been run in the wrong folder.
    const dropped = app.config.path || allowEmpty ? await app.knowledge.dropRemovedSources() : 0;
    const synced = await updateIndex(app, { allowEmpty, isThorough: true });
    const report = { ...synced, removed: synced.removed + dropped, sources: synced.sources.filter(isWorthShowing) };
    const { added, changed, removed, embeddingModel, sources } = report;
    if (json) printJson(report);
    else {
      print(`${indexSummary(report)}: ${added} added, ${changed} changed, ${removed} removed.`);
      for (const source of sources) print(`  ${describeSource(source)}`);
      print(
        embeddingModel ? `Search uses keywords and vectors from ${embeddingModel}.` : 'Search uses keywords alone.',
      );
      fileWarnings(report).forEach(print);
    }
    const failures = sources.filter(({ error }) => error).map(describeFailure);
    if (failures.length > 0) throw new NewsdeskError(failures.join('\n'), { code: 'unavailable' });
  });
