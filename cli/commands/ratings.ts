import { basename } from 'node:path';
import { badgeText } from '../../adapters/shared/reply-text.ts';
import { NewsdeskError, UsageError } from '../../src/errors.ts';
import { addressKey } from '../../src/news/credibility/domains.ts';
import { count } from '../../src/text/text.ts';
import { withApp } from '../app/app.ts';
import { commandLine, type OutputOptions, print, printJson, readUserFile } from '../output/io.ts';

const CREDITS: Record<string, string> = {
  lin: 'Lin et al. 2023, PNAS Nexus 2(9)',
  cred: 'CRED-1 by A. Loth (CC BY 4.0)',
  wikipedia: "Wikipedia editors' source assessments, compiled by kynoptic (CC BY-SA)",
  team: "your team's list, which wins over all others",
};

const storedLine = ({ kind, entries = 0 }: { kind: string; entries?: number }) =>
  `Stored ${count(entries, 'rating')} from ${CREDITS[kind]}.`;

export const update = () =>
  withApp(async ({ ratings, settings }) => {
    if (settings.OFFLINE)
      throw new NewsdeskError(
        `OFFLINE forbids downloads. Fetch a list yourself and use: ${commandLine('ratings import FILE')}`,
        { code: 'usage' },
      );
    const results = await ratings.update();
    for (const result of results) if (!result.problem) print(storedLine(result));
    const errors = results.flatMap(({ kind, problem }) =>
      problem ? `Could not download ${CREDITS[kind]}: ${problem}.` : [],
    );
    if (errors.length > 0) throw new NewsdeskError(errors.join('\n'), { code: 'unavailable' });
  });

export const importFile = (file: string) =>
  withApp(async ({ ratings }) =>
    print(storedLine(await readUserFile(file, (text) => ratings.import(text, basename(file))))),
  );

export async function show(address: string, { json }: OutputOptions): Promise<void> {
  const domain = addressKey(address);
  if (!domain) throw new UsageError(`"${address}" is not a domain. Try: ${commandLine('ratings show bbc.co.uk')}`);
  await withApp(async ({ news }) => {
    const badge = await news.badgeFor(`https://${domain}`);
    if (json) printJson({ domain, ...badge });
    else print([`${domain}: ${badgeText(badge)}`, ...badge.reasons].join('\n  - '));
  });
}
