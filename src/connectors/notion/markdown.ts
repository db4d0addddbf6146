import { ATTRIBUTES, attribute, convertLine, withoutFileUrls } from './inline.ts';
import { normalizeId } from './schemas.ts';

export interface Child {
  kind: 'page' | 'database';
  id: string;
}

const FENCE = /^(?:`{3,}(?=[^`]*$)|~{3,}|\$\$$)/;
const LIST_MARKER = /^(?:[-*+]|\d{1,9}[.)]) /;
const CHILD = new RegExp(String.raw`\\.|\x60[^\x60]*\x60|<(page|database)(${ATTRIBUTES})>`, 'g');
const CELL = new RegExp(`<t[dh]${ATTRIBUTES}>`);
const ROW = new RegExp(`<tr${ATTRIBUTES}>`);

/** The pages and databases that a line holds. A mention of one is another tag, and is not followed. */
function findChildren(line: string): Child[] {
  return [...line.matchAll(CHILD)].flatMap(([, kind, attributes = '']) => {
    const url = attribute(attributes, 'url')?.replace(/[?#].*|\W+$|-/g, '');
    const id = /[\da-f]{32}$/i.exec(url ?? '')?.[0];
    return id ? { kind: kind as Child['kind'], id: normalizeId(id) } : [];
  });
}

/** A table with pipes. If no row is marked as the header, the header is empty and the reader judges the first row. */
function convertTable(table: string): string[] {
  const [opening = '', ...rest] = table.split(ROW);
  const convertCell = (cell: string) =>
    convertLine(cell.replace(/(?<!\\)<\/t[dh]>[\s\S]*/, ''))
      .join('<br>')
      .replace(/\\.|\|/g, (found) => (found === '|' ? '\\|' : found));
  const rows = rest.map((row) => row.split(CELL).slice(1).map(convertCell));
  const width = rows.reduce((most, row) => Math.max(most, row.length), 0);
  if (width === 0) return [];
  const format = (row: string[], filler = '') =>
    `| ${Array.from({ length: width }, (_, i) => row[i] ?? filler).join(' | ')} |`;
  const header = attribute(opening, 'header-row') === 'true' ? rows.shift() : undefined;
  return [format(header ?? []), format([], '---'), ...rows.map((row) => format(row))];
}

/**
 * Converts Notion's Markdown, which has a line for each block, tabs for nesting and tags of its own, to ordinary
 * Markdown. Callouts, toggles and columns become the blocks that they hold, and only lists keep their nesting.
 */
export function convertMarkdown(source: string): { markdown: string; children: Child[] } {
  const lines = withoutFileUrls(source).split(/\r?\n/);
  const output: string[] = [];
  const children: Child[] = [];
  /** The list items that are open: their depth in Notion, and the indentation of what they hold in the output. */
  let items: { depth: number; indent: string }[] = [];
  let next = 0;
  let previous = '';

  /** Takes the coming lines, up to and including the first that `isLast` accepts. */
  function takeUntil(isLast: (line: string) => boolean): string[] {
    const start = next;
    while (next < lines.length && !isLast(lines[next++] ?? ''));
    return lines.slice(start, next);
  }

  while (next < lines.length) {
    const line = lines[next++] ?? '';
    const text = line.trim();
    if (!text || /^:::(?: ?\w+(?: \{.*\})?)?$/.test(text)) continue;
    const depth = line.length - line.trimStart().length;
    items = items.filter((item) => item.depth < depth);
    const indent = items.at(-1)?.indent ?? '';
    const add = (block: string[], isJoined = false) => {
      if (!isJoined) output.push('');
      for (const one of block) output.push(indent + one);
      previous = block.at(-1) ?? '';
    };

    const fence = FENCE.exec(text)?.[0];
    if (fence) {
      const code = takeUntil((one) => one.trim() === fence);
      if (code.at(-1)?.trim() === fence) code.pop();
      const margin = line.slice(0, depth);
      const isIndented = code.every((one) => !one || one.startsWith(margin));
      const [start, end] = fence === '$$' ? ['```', '```'] : [convertLine(text)[0] ?? fence, fence];
      add([start, ...code.map((one) => (isIndented ? one.slice(depth) : one)), end]);
    } else if (/^<table[\s>]/.test(text)) {
      next--;
      add(convertTable(takeUntil((one) => one.trimEnd().endsWith('</table>')).join('\n')));
    } else {
      children.push(...findChildren(text));
      for (const block of convertLine(text)) {
        const marker = LIST_MARKER.exec(block)?.[0];
        add([block], block.startsWith('|') && previous.startsWith('|'));
        if (marker) items.push({ depth, indent: indent + ' '.repeat(marker.length) });
      }
    }
  }
  return { markdown: output.slice(1).join('\n'), children };
}
