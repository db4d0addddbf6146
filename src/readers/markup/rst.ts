import { tableBlocks } from '../tables/table.ts';
import { decodeTextFile } from '../text.ts';
import type { Block, Content } from '../types.ts';
import { type DirectiveContext, directiveBlocks, textBlock, withPrefix } from './rst-directives.ts';
import { type Definitions, inlineText, readDefinitions } from './rst-inline.ts';
import { GRID_BORDER, gridTable, SIMPLE_BORDER, simpleTable } from './rst-tables.ts';

const MAX_DEPTH_LEVELS = 50;
const TAB_COLUMNS = 8;
const RULE = /^([!-/:-@[-`{-~])\1+$/;
const LIST_MARKER = /^(?:[-*+•]|\(?(?:\d{1,9}|#|[a-z]|[ivx]{2,4})[.)])(?: +|$)/;
const FIELD = /^:([^:`\s][^:`]{0,100}):(?: +|$)/;

interface Document {
  definitions: Definitions;
  /** The styles of underline in the order in which they first appear, which gives their levels. */
  headingStyles: string[];
  unread: Set<string>;
}

/** The blocks of one construct, and the line after it. */
type Parsed = [blocks: Block[], end: number];

export function readRestructuredText(bytes: Buffer): Content {
  const lines = decodeTextFile(bytes)
    .split('\n')
    .map((line) => line.split('\t').reduce(joinAtTabStop).trimEnd());
  const document: Document = { definitions: readDefinitions(lines.join('\n')), headingStyles: [], unread: new Set() };
  return { blocks: readBody(lines, document, 0), unread: [...document.unread] };
}

const joinAtTabStop = (before: string, after: string) =>
  before + ' '.repeat(TAB_COLUMNS - (before.length % TAB_COLUMNS)) + after;

function dedent(lines: string[]): string[] {
  const columns = lines.reduce(
    (least, line) => (line ? Math.min(least, line.search(/[^ ]/)) : least),
    Number.POSITIVE_INFINITY,
  );
  return lines.map((line) => line.slice(columns));
}

function readBody(source: string[], document: Document, depth: number): Block[] {
  if (depth > MAX_DEPTH_LEVELS) throw new Error(`it is nested more than ${MAX_DEPTH_LEVELS} levels deep`);
  const lines = dedent(source.map((line) => line.trimEnd()));
  const inline = (text: string) => inlineText(text, document.definitions);
  const readBlocks = (inner: string[]) => readBody(inner, document, depth + 1);
  // A cell that is only a dash or a number with a full stop is a value, and not an empty list.
  const readCell = (inner: string[]) =>
    inner.filter((line) => line.trim()).length === 1 && !inner.join('').trim().startsWith('..')
      ? inline(inner.join(''))
      : readBlocks(inner)
          .map(({ text }) => text)
          .join(' ');
  const context: DirectiveContext = { readBlocks, readCell, unread: document.unread };
  let itemNumber = 0;

  /** The first line from `start` on that fails the test. */
  function endOf(start: number, test: (line: string, i: number) => boolean): number {
    let end = start;
    while (end < lines.length && test(lines[end] ?? '', end)) end++;
    return end;
  }
  const indentedEnd = (start: number) => endOf(start, (line) => !line || line.startsWith(' '));

  function heading(at: number): Parsed | undefined {
    const hasOverline = RULE.test(lines[at] ?? '') && lines[at + 2] === lines[at];
    const [title = '', rule = ''] = lines.slice(hasOverline ? at + 1 : at, at + 3);
    const isUnderlined = RULE.test(rule) && rule.length >= Math.min(title.trim().length, 4);
    if (!title || !isUnderlined || (!hasOverline && title.startsWith(' '))) return undefined;
    const style = `${rule[0]}${hasOverline}`;
    if (!document.headingStyles.includes(style)) document.headingStyles.push(style);
    const level = document.headingStyles.indexOf(style) + 1;
    return [[{ kind: 'heading', level, text: inline(title) }], at + (hasOverline ? 3 : 2)];
  }

  function table(at: number, line: string): Parsed | undefined {
    if (GRID_BORDER.test(line)) {
      const end = endOf(at, (text) => /^[+|]/.test(text));
      return [tableBlocks(gridTable(lines.slice(at, end), readCell)), end];
    }
    if (!SIMPLE_BORDER.test(line) || !lines[at + 1]) return undefined;
    const end = 1 + endOf(at + 1, (text, i) => !SIMPLE_BORDER.test(text) || Boolean(lines[i + 1]));
    return [tableBlocks(simpleTable(lines.slice(at, end), readCell)), end];
  }

  /** What starts with `..`: a directive, a footnote, or else a comment or definition, which is not shown. */
  function explicitMarkup(at: number, line: string): Parsed | undefined {
    if (!/^(\.\.( |$)|__ )/.test(line)) return undefined;
    const end = line === '..' && !lines[at + 1] ? at + 1 : indentedEnd(at + 1);
    const content = dedent(lines.slice(at + 1, end));
    const [, name, argument = ''] = /^\.\. +(\w[\w:.+-]{0,60}?) ?::(?: (.*)|$)/.exec(line) ?? [];
    if (name) return [directiveBlocks(name.toLowerCase(), argument.trim(), content, context), end];
    const [, label, text = ''] = /^\.\. +(\[[^\]\s]+\])(?: (.*)|$)/.exec(line) ?? [];
    return [label ? withPrefix(label, readBlocks([text, ...content])) : [], end];
  }

  /** A list item, or a field such as `:Owner: Payments`. */
  function item(at: number, line: string): Parsed | undefined {
    const [marker, field] = FIELD.exec(line) ?? LIST_MARKER.exec(line) ?? [];
    if (!marker) return undefined;
    const end = indentedEnd(at + 1);
    const below = lines.slice(at + 1, end);
    const isAligned = !field && below.every((text) => !text.slice(0, marker.length).trim());
    const blocks = readBlocks([
      line.slice(marker.length),
      ...(isAligned ? below.map((text) => text.slice(marker.length)) : dedent(below)),
    ]);
    if (field) return [/^(orphan|tocdepth|nosearch)$/.test(field) ? [] : withPrefix(`${inline(field)}:`, blocks), end];
    itemNumber = Number.parseInt(marker, 10) || (marker.includes('#') ? itemNumber + 1 : 0);
    return [
      withPrefix(
        marker
          .trim()
          .replace('#', String(itemNumber))
          .replace(/^[-*+]/, '•'),
        blocks,
      ),
      end,
    ];
  }

  function paragraph(at: number, line: string): Parsed {
    itemNumber = 0;
    if (line.startsWith(' ')) return [readBlocks(lines.slice(at, indentedEnd(at))), indentedEnd(at)];
    if (RULE.test(line) && line.length >= 4) return [[], at + 1];
    if (/^\|( |$)/.test(line)) {
      const end = endOf(at + 1, (text) => text.startsWith(' '));
      return [textBlock(inline(lines.slice(at, end).join(' ').slice(1))), end];
    }
    if (line.startsWith('>>> ')) return [textBlock(lines.slice(at, endOf(at, Boolean)).join('\n')), endOf(at, Boolean)];
    const end = endOf(at + 1, (text) => /^(?!\.\. )[^ ]/.test(text));
    const text = lines.slice(at, end).join(' ');
    if (!text.endsWith('::')) return [textBlock(inline(text)), end];
    // Two colons start code. One of them is shown if they follow a word directly.
    const code = dedent(lines.slice(end, indentedEnd(end)))
      .join('\n')
      .trim();
    return [[...textBlock(inline(text.replace(/(^| )::$|:$/, ''))), ...textBlock(code)], indentedEnd(end)];
  }

  const parts: Block[][] = [];
  for (let at = endOf(0, (line) => !line); at < lines.length; at = endOf(at, (line) => !line)) {
    const line = lines[at] ?? '';
    const [blocks, end] =
      explicitMarkup(at, line) ?? table(at, line) ?? heading(at) ?? item(at, line) ?? paragraph(at, line);
    parts.push(blocks);
    at = end;
  }
  return parts.flat();
}
