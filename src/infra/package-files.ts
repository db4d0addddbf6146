import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

const ROOT = dirname(createRequire(import.meta.url).resolve('newsdesk/package.json'));

/** The path of a file that ships with Newsdesk, wherever that is installed. */
export const packageFile = (name: string) => join(ROOT, name);
