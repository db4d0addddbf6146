import { statSync } from 'node:fs';
import { homedir } from 'node:os';
import { resolve } from 'node:path';
import { z } from 'zod';

// Each message completes a sentence that starts with the setting's name. None repeats a value that may be secret.

export const text = z.string();

export const secret = z.string().regex(/^[\x21-\x7e]+$/, 'holds a space or an unusual character. Paste it again.');

export const token = (prefix: string, where: string) =>
  secret.startsWith(prefix, `must start with "${prefix}". ${where}`);

export const address = (example: string) => {
  const protocol = new RegExp(`^${/^(http|redis|postgres)/.exec(example)?.[0]}(s|ql)?$`);
  return z
    .url({ protocol, error: `must be a full address, such as ${example}.` })
    .transform((url) => url.replace(/\/+$/, ''));
};

export const flag = z.stringbool({ error: 'must be 1 (on) or 0 (off).' });

export const wholeNumber = (min: number, max = Number.MAX_SAFE_INTEGER) => {
  const range = max === Number.MAX_SAFE_INTEGER ? `of ${min} or more` : `from ${min} to ${max}`;
  return z
    .string()
    .transform(Number)
    .refine((n) => Number.isInteger(n) && n >= min && n <= max, `must be a whole number ${range}.`);
};

export const amount = z
  .string()
  .transform(Number)
  .refine((n) => Number.isFinite(n) && n >= 0, 'must be a number of 0 or more, such as 12 or 0.5.');

export const list = z.string().transform((value) => value.split(/[\s,;]+/).filter(Boolean));

export const expandPath = (path: string) => resolve(path.replace(/^~(?=$|[/\\])/, homedir()));

export function pathKind(path: string): 'folder' | 'file' | undefined {
  try {
    return statSync(path).isDirectory() ? 'folder' : 'file';
  } catch {
    return undefined;
  }
}

export const path = z.string().transform(expandPath);

export const existing = (kind: 'folder' | 'file') =>
  path.refine((value) => pathKind(value) === kind, {
    error: ({ input }) => `must name a ${kind}, and there is none at ${input}. Correct the path or create it.`,
  });
