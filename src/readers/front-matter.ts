import { parse } from 'yaml';
import { z } from 'zod';

const YAML = /^\s*---[ \t]*\n((?:.*\n)*?)(?:---|\.\.\.)[ \t]*(?:\n|$)/;
const TOML = /^\s*\+\+\+[ \t]*\n((?:.*\n)*?)\+\+\+[ \t]*(?:\n|$)/;

type Fields = Record<string, string>;

const fieldsSchema = z.record(z.string().toLowerCase(), z.string().catch(''));

export function splitFrontMatter(text: string): { fields: Fields; body: string } {
  const [yaml, toml] = [YAML.exec(text), TOML.exec(text)];
  const fields = yaml ? yamlFields(yaml[1] ?? '') : toml && tomlFields(toml[1] ?? '');
  return fields ? { fields, body: text.slice((yaml ?? toml)?.[0].length) } : { fields: {}, body: text };
}

/** Undefined when the text between the two `---` lines is prose and not front matter. */
function yamlFields(yaml: string): Fields | undefined {
  try {
    return fieldsSchema.parse(parse(yaml, { schema: 'failsafe', logLevel: 'error' }) ?? {});
  } catch {
    // "title: Leave: a guide" is not YAML, but people write it.
    return toFields([...yaml.matchAll(/^([\w-]+):[ \t]*(.*)$/gm)].map((pair) => pair.slice(1)));
  }
}

/** Only top-level strings and dates are wanted, which needs no TOML parser. */
function tomlFields(toml: string): Fields | undefined {
  const [topLevel = ''] = toml.split(/^\s*\[/m);
  const pairs = topLevel.matchAll(/^[ \t]*([\w-]+)[ \t]*=[ \t]*(?:"((?:[^"\\\n]|\\.)*)"|'(.*?)'|([^#\n]*))/gm);
  return toFields(
    [...pairs].map(([, name, quoted, literal, bare]) => [
      name,
      quoted?.replace(/\\(["\\])/g, '$1') ?? literal ?? bare?.trim(),
    ]),
  );
}

const toFields = (pairs: (string | undefined)[][]) =>
  pairs.length > 0 ? fieldsSchema.parse(Object.fromEntries(pairs)) : undefined;
