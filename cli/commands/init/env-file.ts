import { appendFileSync, readFileSync } from 'node:fs';
import { UsageError } from '../../../src/errors.ts';

export const ENV_FILE = '.env';

/** Appends a variable to .env, and returns its value. */
export function saveVariable(name: string, value: string): string {
  if (readFileSync(ENV_FILE).includes(0))
    throw new UsageError(`${ENV_FILE} is UTF-16, so nothing can be added to it safely. Add ${name} by hand.`);
  appendFileSync(ENV_FILE, `\n${name}='${value}'\n`);
  return value;
}
