import { readFileSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import { type Document, isMap, isNode, isScalar, LineCounter, parseDocument, visit } from 'yaml';
import type { z } from 'zod';
import { errorMessage, SettingsError } from '../../errors.ts';
import { decodeText } from '../../text/decode.ts';
import { closest } from '../../text/spelling.ts';
import type { Environment } from './env-file.ts';
import { expandPath } from './fields.ts';
import { BUILT_IN_SOURCES, type ConfigFile, fileSchema, type SourceConfig } from './file-schema.ts';

type Path = PropertyKey[];
type Problem = { offset: number; message: string };

const VARIABLE = /\$\{(\w+)\}/g;
const COMMON_KEYS =
  'sources name type include exclude every channels url token branch max_pages path credentials email api_url spaces folders mcp command args env headers tools instructions web answer'.split(
    ' ',
  );

/** Where a key, or else its nearest parent, stands in the text. */
function offsetOf(document: Document, path: Path): number {
  const parent = document.getIn(path.slice(0, -1), true);
  const node = isMap(parent)
    ? parent.items.find(({ key }) => isScalar(key) && key.value === path.at(-1))?.key
    : document.getIn(path, true);
  return isNode(node) ? (node.range?.[0] ?? 0) : path.length > 0 ? offsetOf(document, path.slice(0, -1)) : 0;
}

/** Replaces `${NAME}` in values after parsing, so that a variable's value can never be read as YAML. */
function expandVariables(document: Document, env: Environment): Problem[] {
  const problems: Problem[] = [];
  visit(document, {
    Scalar(role, node) {
      if (role === 'key' || typeof node.value !== 'string') return;
      node.value = node.value.replace(VARIABLE, (whole, name: string) => {
        const value = env[name]?.trim();
        if (!value)
          problems.push({
            offset: node.range?.[0] ?? 0,
            message: `${name} is not set. Put it in .env or the environment.`,
          });
        return value || whole;
      });
    },
    // An empty section counts as absent. An empty key within one does not, since that could lift a restriction.
    Pair: (_, { key, value }, path) =>
      path.length === 2 && String(key) in fileSchema.shape && isScalar(value) && value.value === ''
        ? visit.REMOVE
        : undefined,
  });
  return problems;
}

function explainIssue(document: Document, issue: z.core.$ZodIssue): Problem[] {
  if (issue.code === 'unrecognized_keys')
    return issue.keys.map((key) => {
      const guess = closest(
        key,
        COMMON_KEYS.filter((known) => known !== key),
      );
      return {
        offset: offsetOf(document, [...issue.path, key]),
        message: `"${key}" is not a known key here.${guess ? ` Did you mean ${guess}?` : ''}`,
      };
    });
  const key = issue.path.findLast((part) => typeof part === 'string') ?? 'the file';
  const isMissing = issue.path.length > 0 && issue.code !== 'too_small' && !document.hasIn(issue.path);
  return [{ offset: offsetOf(document, issue.path), message: `${key} ${isMissing ? 'is missing.' : issue.message}` }];
}

/** Finds names that are used twice, and names of sources that do not exist. */
function checkNames(document: Document, { sources, mcp, channels }: ConfigFile): Problem[] {
  const at = (path: Path, message: string) => ({ offset: offsetOf(document, path), message });
  function findClashes(section: string, entries: { name: string }[], reserved: string[]): Problem[] {
    const names = [...reserved, ...entries.map(({ name }) => name.toLowerCase())];
    return entries.flatMap(({ name }, i) =>
      names.indexOf(name.toLowerCase()) < i + reserved.length
        ? at([section, i, 'name'], `the name "${name}" is taken. Choose another.`)
        : [],
    );
  }
  const known = [...BUILT_IN_SOURCES, ...sources.map(({ name }) => name)];
  const unknown = Object.entries(channels).flatMap(([channel, { sources = [] }]) =>
    sources.flatMap((name) =>
      known.includes(name)
        ? []
        : at(['channels', channel, 'sources'], `there is no source "${name}". Use ${known.join(', ')}.`),
    ),
  );
  return [...findClashes('sources', sources, BUILT_IN_SOURCES), ...findClashes('mcp', mcp, []), ...unknown];
}

function resolvePaths(source: SourceConfig, folder: string): SourceConfig {
  const full = (path: string) => (path.startsWith('~') ? expandPath(path) : resolve(folder, path));
  if (source.type === 'folder') return { ...source, path: full(source.path) };
  if (source.type === 'drive') return { ...source, credentials: full(source.credentials) };
  // As for git itself, an address without a colon before its first slash is a local path.
  return source.type === 'git' && !/^[^/]*:/.test(source.url) ? { ...source, url: full(source.url) } : source;
}

/** Validates the text of newsdesk.yaml, and reports every error at once, each with its line. */
export function parseConfigFile(text: string, file: string, env: Environment): ConfigFile {
  const lineCounter = new LineCounter();
  function refuse(problems: Problem[]): void {
    const shown = relative('.', file).startsWith('..') ? file : relative('.', file);
    const lines = problems.map(
      ({ offset, message }) => `${shown}, line ${lineCounter.linePos(offset).line || 1}: ${message}`,
    );
    if (lines.length > 0) throw new SettingsError(lines);
  }

  // Every value is read as text, since a Discord id is too long for a number and `off` must not become a boolean.
  const document = parseDocument(text, { lineCounter, schema: 'failsafe', prettyErrors: false });
  const hint = /[[{].*[^"']\$\{/.test(text) ? ' Between braces or brackets, a variable needs quotes.' : '';
  refuse(
    document.errors.slice(0, 1).map(({ pos, code }) => ({
      offset: pos[0],
      message: `this is not valid YAML (${code.toLowerCase().replaceAll('_', ' ')}).${hint}`,
    })),
  );
  refuse(expandVariables(document, env));
  const parsed = fileSchema.safeParse(document.toJS() || {});
  refuse((parsed.error?.issues ?? []).flatMap((issue) => explainIssue(document, issue)));
  const config = parsed.data as ConfigFile;
  refuse(checkNames(document, config));
  return { ...config, sources: config.sources.map((source) => resolvePaths(source, dirname(file))) };
}

export function readConfigFile(file: string, env: Environment): ConfigFile {
  let bytes: Buffer;
  try {
    bytes = readFileSync(file);
  } catch (cause) {
    throw new SettingsError(`${file} cannot be read: ${errorMessage(cause)}`, { cause });
  }
  return parseConfigFile(decodeText(bytes), file, env);
}
