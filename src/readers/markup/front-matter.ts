import { z } from 'zod';
import { parseYamlDocuments } from '../data/yaml.ts';

const YAML = /^\s*---[ \t]*\n((?:.*\n)*?)(?:---|\.\.\.)[ \t]*(?:\n|$)/;
const TOML = /^\s*\+\+\+[ \t]*\n((?:.*\n)*?)\+\+\+[ \t]*(?:\n|$)/;

type Fields = Record<string, string>;

/** A list reads as its items with commas between them. Anything more deeply nested is left empty. */
const listSchema = z.array(z.string()).transform((items) => items.join(', '));
const fieldsSchema = z.record(z.string().toLowerCase(), z.string().or(listSchema).catch(''));

export function splitFrontMatter(text: string): { fields: Fields; body: string } {
  const [yaml, toml] = [YAML.exec(text), TOML.exec(text)];
  const fields = yaml ? yamlFields(yaml[1] ?? '') : toml && tomlFields(toml[1] ?? '');
  return fields ? { fields, body: text.slice((yaml ?? toml)?.[0].length) } : { fields: {}, body: text };
}

/** Undefined when the text between the two `---` lines is prose and not front matter. */
function yamlFields(yaml: string): Fields | undefined {
  try {
    return fieldsSchema.parse(parseYamlDocuments(yaml)[0]?.toJS() ?? {});
  } catch {
    // "title: Leave: a guide" is not YAML, but people write it.
    return toFields([...yaml.matchAll(/^([\w-]+):[ \t]*(.*)$/gm)].map((pair) => pair.slice(1)));
  }
}

const TOML_STRING = /"(?:[^"\\\n]|\\.)*"|'[^'\n]*'/g;
const TOML_PAIR = new RegExp(
  String.raw`^[ \t]*([\w-]+)[ \t]*=[ \t]*(?:(${TOML_STRING.source}|\[[^[\]]*\])|([^#\n]*))`,
  'gm',
);

/** Only top-level strings, lists of strings and dates are wanted, which needs no TOML parser. */
function tomlFields(toml: string): Fields | undefined {
  const [topLevel = ''] = toml.split(/^[ \t]*\[/m);
  return toFields(
    [...topLevel.matchAll(TOML_PAIR)].map(([, name, strings, bare = '']) => [
      name,
      strings?.match(TOML_STRING)?.map(unquote).join(', ') ?? bare.trim(),
    ]),
  );
}

const unquote = (quoted: string) =>
  quoted.startsWith('"') ? quoted.slice(1, -1).replace(/\\(["\\])/g, '$1') : quoted.slice(1, -1);

const toFields = (pairs: (string | undefined)[][]) =>
  pairs.length > 0 ? fieldsSchema.parse(Object.fromEntries(pairs)) : undefined;
