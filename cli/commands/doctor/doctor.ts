import type { Check } from '../../../adapters/shared/check.ts';
import { errorMessage, NewsdeskError } from '../../../src/errors.ts';
import { explainStorageFailure } from '../../../src/infra/storage/failures.ts';
import { count } from '../../../src/text/text.ts';
import { withApp } from '../../app/app.ts';
import { type OutputOptions, print, printJson } from '../../output/io.ts';
import { checkPost } from './channels.ts';
import { CHECKS } from './checks.ts';

const MARKS: Record<Check['status'], string> = { ok: '✓', off: '–', warning: '!', failed: '✗' };

export const doctor = ({ json, post }: OutputOptions & { post?: string }) =>
  withApp(async (app) => {
    const wanted: typeof CHECKS = post ? { ...CHECKS, Post: () => checkPost(app, post) } : CHECKS;
    const checks: (Check & { name: string })[] = [];
    for (const [name, run] of Object.entries(wanted)) {
      const found = await run(app).catch((error): Check[] => [
        {
          status: 'failed',
          detail: errorMessage(error),
          fix: explainStorageFailure(error) ?? 'Mend that, and run this again.',
        },
      ]);
      for (const check of found) {
        checks.push({ name, ...check });
        if (!json)
          print(
            `${MARKS[check.status]} ${name.padEnd(11)}${check.detail}${'fix' in check ? `\n  ${'Fix:'.padEnd(11)}${check.fix}` : ''}`,
          );
      }
    }
    if (json) printJson({ checks });
    const failures = checks.filter(({ status }) => status === 'failed').length;
    if (failures > 0) throw new NewsdeskError(`\n${count(failures, 'check')} failed.`, { code: 'check_failed' });
  });
