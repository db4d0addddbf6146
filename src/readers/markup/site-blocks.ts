import { type Container, END_TAG, parseContainer } from './containers.ts';
import { tabMarker } from './tabs.ts';

const MAX_CONTAINER_DEPTH = 20;
const MAX_TAG_LINES = 20;
const CODE_INDENT_COLUMNS = 4;
const LIST_MARKER = /^(?:[-*+]|\d{1,9}[.)]) {1,4}(?=\S)/;
const FENCE = /^[> ]*(?:(?:[-*+]|\d{1,9}[.)]) +)?(`{3,}(?=[^`]*$)|~{3,})/;

interface OpenContainer extends Container {
  /** The column of its first line in the file, and the column at which its content is written out. */
  column: number;
  outputColumn: number;
  /** How far its content moves left. The first line of content decides. */
  shift?: number;
}

const indentOf = (line: string) => line.length - line.trimStart().length;
const expandIndent = (line: string) => line.replace(/^[ \t]+/, (indent) => indent.replaceAll('\t', '    '));
const unindent = (line: string, columns: number) =>
  columns > 0 ? expandIndent(line).replace(/^ */, (indent) => indent.slice(columns)) : line;

/**
 * Replaces admonitions and tabs by their titles, and moves their content left so that it is not taken for code.
 * Each line of real code is passed through `protect`.
 */
export function unwrapContainers(markdown: string, protect: (code: string) => string): string {
  const endTags = new Set(markdown.match(END_TAG)?.map((tag) => tag.replaceAll(' ', '')));
  const output: string[] = [];
  const open: OpenContainer[] = [];
  /** The columns at which the text of the open list items starts. */
  let listColumns: number[] = [];
  let fence: string | undefined;
  let inParagraph = false;

  function writeEdge({ outputColumn, tab, isCode }: OpenContainer, title?: string): void {
    const text = isCode ? '`````' : tab ? tabMarker(open.flatMap((container) => container.tab || [])) : title;
    output.push('', ...(text ? [' '.repeat(outputColumn) + text, ''] : []));
    inParagraph = false;
  }

  function closeFrom(index: number): void {
    while (index >= 0 && open.length > index) writeEdge(open.pop() as OpenContainer);
  }

  const remaining = markdown.split('\n').reverse();
  for (let source = remaining.pop(); source !== undefined; source = remaining.pop()) {
    const [text, column] = [source.trim(), indentOf(expandIndent(source))];
    if (!text) {
      output.push(source);
      inParagraph = false;
      continue;
    }
    if (!fence && open.length > 0) {
      closeFrom(open.findIndex((container) => !container.end && column <= container.column));
      const tag = text.replaceAll(' ', '');
      const ended = open.findLastIndex(({ end }) => end === tag);
      closeFrom(ended);
      if (ended >= 0) continue;
    }
    const inner = open.at(-1);
    if (inner) inner.shift ??= Math.max(0, Math.min(column, inner.column + CODE_INDENT_COLUMNS) - inner.outputColumn);
    const line = unindent(source, inner?.shift ?? 0);
    const outputColumn = Math.max(0, column - (inner?.shift ?? 0));

    if (fence || inner?.isCode) {
      const closing = /^[> ]*(`+|~+)$/.exec(text)?.[1];
      if (fence && closing?.startsWith(fence)) fence = undefined;
      output.push(protect(line));
      continue;
    }
    listColumns = listColumns.filter((listColumn) => listColumn <= outputColumn);
    if (!inParagraph && outputColumn >= (listColumns.at(-1) ?? 0) + CODE_INDENT_COLUMNS) {
      output.push(protect(line));
      continue;
    }
    if (!inParagraph && regroupComponent(source, remaining)) continue;
    const container = open.length < MAX_CONTAINER_DEPTH && parseContainer(text, endTags);
    if (container) {
      const opened = { ...container, column, outputColumn: listColumns.at(-1) ?? 0 };
      open.push(opened);
      writeEdge(opened, container.title);
      continue;
    }
    const marker = LIST_MARKER.exec(text)?.[0];
    if (marker) listColumns.push(outputColumn + marker.length);
    fence = FENCE.exec(text)?.[1];
    inParagraph = !fence && !/^#{1,6} /.test(text);
    output.push(fence ? protect(line) : line);
  }
  return output.join('\n');
}

/**
 * Gives the tags of an MDX component a line each: a start tag that is wrapped over several lines is joined, and a
 * component on one line is split. The new lines go back onto `remaining`, whose last entry is the next line.
 */
function regroupComponent(line: string, remaining: string[]): boolean {
  const [, indent = '', name, rest = ''] = /^([ \t]*)<([A-Z][a-z][\w.]*)(.*)/.exec(line) ?? [];
  if (!name) return false;
  if (!rest.includes('>')) {
    const following = remaining.slice(-MAX_TAG_LINES).reverse();
    const count = following.findIndex((next) => !next.trim() || next.includes('>')) + 1;
    if (!following[count - 1]?.trim()) return false;
    remaining.splice(-count, count, [line, ...following.slice(0, count)].join(' '));
    return true;
  }
  const [end, contentStart] = [`</${name}>`, line.indexOf('>') + 1];
  const contentEnd = line.indexOf(end);
  if (contentEnd < contentStart || line.slice(contentEnd).trim() !== end) return false;
  remaining.push(indent + end, indent + line.slice(contentStart, contentEnd).trim(), line.slice(0, contentStart));
  return true;
}
