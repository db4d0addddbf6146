import downdoc from 'downdoc';
import { parseDate } from '../../text/dates.ts';
import { decodeTextFile } from '../text.ts';
import type { Content } from '../types.ts';
import { tableToHtml } from './asciidoc-tables.ts';
import { markdownBlocks, withoutEmbeddedFiles } from './commonmark.ts';
import { notIncluded } from './unread.ts';

/** Some of downdoc's patterns take quadratic time in the length of a line. */
const MAX_LINE_CHARS = 10_000;
/** How much text may be inserted for `{name}` references, which can double at every step. */
const MAX_INSERTED_CHARS = 5_000_000;
/** downdoc puts an emoji before an admonition's label, and a line break after it. */
const ADMONITION_LABEL = /(?:🔥|❗|📌|💡|⚠️) (CAUTION|IMPORTANT|NOTE|TIP|WARNING)(\*\*\\\n)?/gu;

export function readAsciiDoc(bytes: Buffer): Content {
  const lines = withoutEmbeddedFiles(decodeTextFile(bytes))
    .split('\n')
    .map((line) => line.trimEnd());
  if (lines.some((line) => line.length > MAX_LINE_CHARS))
    throw new Error(`it has a line of more than ${MAX_LINE_CHARS.toLocaleString('en')} characters`);
  const attributes = readAttributes(lines);
  const { source, unread } = normalise(lines);
  const keywords = ['description', 'keywords'].flatMap((name) => attributes.get(name) || []);
  return { date: parseDate(attributes.get('revdate')), keywords, blocks: markdownBlocks(toMarkdown(source)), unread };
}

function toMarkdown(asciidoc: string): string {
  // downdoc never finishes a table of no columns, and pads code by any `indent`, so it is shown neither.
  const safe = asciidoc
    .trimStart()
    .replace(/\|===(?=\]|$)/gm, '|=== ')
    .replace(/^(?:ifn?def::|\[).*\]$/gm, (line) => line.replaceAll('indent=', 'unused='));
  try {
    const markdown = downdoc(safe, { attributes: { quotes: '“ ”' } });
    return markdown.replace(ADMONITION_LABEL, (_, label: string, end?: string) => (end ? `${label}:** ` : label));
  } catch (cause) {
    throw new Error('its AsciiDoc markup could not be converted', { cause });
  }
}

/** The document's `:name: value` lines. It refuses a document whose references to them multiply its size. */
function readAttributes(lines: string[]): Map<string, string> {
  const attributes = new Map<string, string>();
  let insertedChars = 0;
  for (const line of lines) {
    const expanded = line.replace(/\{([\p{Ll}\d_-]+)\}/gu, (reference, name: string) => {
      const value = attributes.get(name) ?? reference;
      insertedChars += value.length;
      if (insertedChars > MAX_INSERTED_CHARS) throw new Error('its attributes expand to too much text');
      return value;
    });
    const [, name, value = ''] = /^:([^:]+): (.*)/.exec(expanded) ?? [];
    if (name) attributes.set(name, value);
  }
  return attributes;
}

/** Rewrites what downdoc does not know or would drop without a word, and leaves code as it is. */
function normalise(lines: string[]): { source: string; unread: string[] } {
  const output: string[] = [];
  const unread = new Set<string>();
  // The lines that will end the code or the comment being read.
  let verbatim: string | undefined;
  let commentEnd: string | undefined;
  let table: { delimiter: string; attributes: string; start: number } | undefined;

  for (const [i, line] of lines.entries()) {
    const included = /^include::([^[]+)\[.*\]$/.exec(line)?.[1];
    if (commentEnd !== undefined) {
      if (line === commentEnd) commentEnd = undefined;
    } else if (included) {
      unread.add(notIncluded(included));
    } else if (verbatim) {
      output.push(line === verbatim ? shorten(line) : line);
      if (line === verbatim) verbatim = undefined;
    } else if (/^\/{4,}$/.test(line) || lines[i - 1] === '[comment]') {
      commentEnd = /^(--|\/{4,})$/.test(line) ? line : '';
    } else if (/^(-{4,}|\.{4,}|\+{4,})$|^```/.test(line)) {
      verbatim = line.startsWith('`') ? '```' : line;
      output.push(shorten(verbatim));
    } else if (line === table?.delimiter) {
      output.push(tableToHtml(line, output.splice(table.start), table.attributes));
      table = undefined;
    } else if (!table && /^[|,]={3,}$/.test(line)) {
      const above = lines.slice(Math.max(0, i - 3), i);
      const attributes = above.slice(above.lastIndexOf('') + 1).filter((text) => text.startsWith('['));
      // An empty paragraph takes the table's title, which downdoc drops before passed-through HTML.
      output.push('{nbsp}', '');
      table = { delimiter: line, attributes: attributes.join(), start: output.length };
    } else if (!table && line.startsWith('|')) {
      // Rows that lack the table's delimiters would run together as one paragraph.
      output.push(line, '');
    } else if (!/^\/\/(?!\/)|^\[comment\]$/.test(line)) {
      output.push(/^(={5,}|\*{5,}|_{5,})$/.test(line) ? shorten(line) : rewriteMacros(line));
    }
  }
  return { source: output.join('\n'), unread: [...unread] };
}

/** downdoc knows only delimiters of exactly four characters. */
const shorten = (delimiter: string) => (delimiter === '```' ? '----' : delimiter.slice(0, 4));

/** Keys, buttons, menus, footnotes, and raised or lowered text. Code is matched too, so that it is skipped. */
const MACRO = /`[^`]*`|\b(kbd|btn|menu|footnote|pass):([^\s[\]:]{0,50})\[([^[\]]*)\]|(\^[\w+.,-]+)\^|~(\w+)~/g;

function rewriteMacros(line: string): string {
  if (line.startsWith(' ')) return line;
  // downdoc reads `ifeval` as text, and would let its `endif` close the condition around it.
  if (line.startsWith('ifeval::')) return 'ifdef::empty[]';
  if (/^endif::.+\[\]$/.test(line)) return 'endif::[]';
  return line.replace(
    MACRO,
    (match, name: string | undefined, target: string, text: string, raised?: string, lowered?: string) => {
      if (!name) return raised ?? lowered ?? match;
      if (name === 'menu') return text ? `${target} > ${text}` : target;
      return name === 'footnote' ? text && ` (${text})` : text;
    },
  );
}
