import { marked } from 'marked';
import { parse } from 'yaml';
import { z } from 'zod';
import { parseDate } from '../../infra/dates.ts';
import { htmlBlocks } from './html.ts';
import { textOf } from './text.ts';
import type { Content } from './types.ts';

const FRONT_MATTER = /^\s*---[ \t]*\n((?:.*\n)*?)(?:---|\.\.\.)[ \t]*(?:\n|$)/;

export function readMarkdown(bytes: Buffer): Content {
  const text = textOf(bytes);
  const match = FRONT_MATTER.exec(text);
  const fields = match ? parseFields(match[1] ?? '') : undefined;
  const first = (...names: string[]) => names.map((name) => fields?.[name]).find(Boolean);
  return {
    title: first('title'),
    url: first('url', 'source_url', 'canonical_url', 'permalink', 'link', 'source'),
    date: parseDate(first('updated', 'modified', 'lastmod', 'last_updated', 'date', 'created')),
    blocks: htmlBlocks(marked.parse(fields ? text.slice(match?.[0].length) : text, { async: false })),
  };
}

const fieldsSchema = z.record(z.string().toLowerCase(), z.string().catch(''));

/** Undefined when the text between the two rules is prose after all. */
function parseFields(yaml: string): Record<string, string> | undefined {
  try {
    return fieldsSchema.parse(parse(yaml, { schema: 'failsafe', logLevel: 'error' }) ?? {});
  } catch {
    // "title: Leave: a guide" is not YAML, but people write it.
    const pairs = [...yaml.matchAll(/^([\w-]+):[ \t]*(.*)$/gm)];
    return pairs.length > 0 ? fieldsSchema.parse(Object.fromEntries(pairs.map((pair) => pair.slice(1)))) : undefined;
  }
}
