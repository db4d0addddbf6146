import type { SourceStatus } from '../../src/knowledge/types.ts';
import { count } from '../../src/text/text.ts';
import { withApp } from '../app/app.ts';
import { isWorthShowing } from '../app/sources.ts';
import { commandLine, type OutputOptions, print, printJson } from '../output/io.ts';

export const describeSource = ({ name, type, documents, lastSuccess }: SourceStatus) =>
  `${name} (${type}): ${count(documents, 'document')}, ${lastSuccess ? `last synced ${lastSuccess.slice(0, 16).replace('T', ' ')} UTC` : 'never synced to the end'}.`;

export const describeFailure = ({ name, error, remedy }: SourceStatus) =>
  `The sync of ${name} failed: ${error} ${remedy}`;

/** Shows the stored state of each source. It contacts none of them. */
export const sources = ({ json }: OutputOptions) =>
  withApp(async ({ knowledge }) => {
    const all = knowledge.sources.map(({ status }) => status()).filter(isWorthShowing);
    if (json) return printJson({ sources: all });
    for (const one of all) {
      print(`${one.error ? '✗' : one.lastSuccess ? '✓' : '–'} ${describeSource(one)}`);
      if (one.warning) print(`  Warning: ${one.warning}`);
      if (one.error) print(`  Error: ${one.error}\n  Fix: ${one.remedy}`);
    }
    if (all.length === 0)
      print(`There are no sources beside CORPUS_DIR. \`${commandLine('init')}\` adds one to newsdesk.yaml.`);
  });
