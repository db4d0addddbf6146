import { DomUtils, parseDocument } from 'htmlparser2';
import { oneLine } from '../../infra/text.ts';
import { rowText } from './table.ts';
import type { Block } from './types.ts';

type Node = ReturnType<typeof parseDocument>['children'][number];
type Element = NonNullable<ReturnType<typeof DomUtils.findOne>>;

const tags = (names: string) => new Set(names.split(' '));
const UNREAD = tags('head title script style template noscript nav footer svg iframe button select');
const INLINE = tags(
  'a abbr b bdi cite code del em font i img ins kbd label mark q s samp small span strong sub sup time tt u var wbr',
);

/** Headings, paragraphs, list items and table rows. Markdown and DOCX come through here too. */
export function htmlBlocks(html: string): Block[] {
  return blocksOf(parseDocument(html).children);
}

export function blocksOf(nodes: Node[]): Block[] {
  const blocks: Block[] = [];
  let line = '';
  let bullet = '';
  const endLine = () => {
    if (line.trim()) {
      blocks.push({ kind: 'text', text: bullet + oneLine(line) });
      bullet = '';
    }
    line = '';
  };

  function visit(node: Node): void {
    if (DomUtils.isText(node)) line += node.data;
    if (!DomUtils.isTag(node) || UNREAD.has(node.name) || 'hidden' in node.attribs) return;
    if (INLINE.has(node.name)) {
      node.children.forEach(visit);
      return;
    }
    endLine();
    if (/^h[1-6]$/.test(node.name)) {
      blocks.push({ kind: 'heading', level: Number(node.name[1]), text: textIn(node).replace(/\s*[¶#]$/, '') });
    } else if (node.name === 'pre') {
      blocks.push({ kind: 'text', text: DomUtils.textContent(node).trim() });
    } else if (node.name === 'table' && holdsData(node)) {
      for (const text of tableLines(node)) blocks.push({ kind: 'text', text });
    } else {
      if (node.name === 'li') bullet = '• ';
      node.children.forEach(visit);
      endLine();
    }
  }

  nodes.forEach(visit);
  endLine();
  return blocks.filter((block) => block.text);
}

const textIn = (element: Element) =>
  oneLine(
    blocksOf(element.children)
      .map((block) => block.text)
      .join(' '),
  );

const childrenNamed = (parent: Element, pattern: RegExp) =>
  parent.children.filter(DomUtils.isTag).filter((child) => pattern.test(child.name));

const rowsOf = (table: Element) =>
  childrenNamed(table, /^t(head|body|foot|r)$/).flatMap((child) =>
    child.name === 'tr' ? child : childrenNamed(child, /^tr$/),
  );

/** Old pages and e-mails use tables for layout. */
function holdsData(table: Element): boolean {
  const rows = rowsOf(table);
  const hasSections = DomUtils.existsOne((element) => /^(table|h[12])$/.test(element.name), table.children);
  return rows.length > 1 && !hasSections && rows.some((row) => childrenNamed(row, /^t[dh]$/).length > 1);
}

function tableLines(table: Element): string[] {
  const rows = rowsOf(table);
  const grid: string[][] = rows.map(() => []);
  const span = (value?: string) => Math.min(Number(value) || 1, 100);
  rows.forEach((row, y) => {
    let x = 0;
    for (const cell of childrenNamed(row, /^t[dh]$/)) {
      while (grid[y]?.[x] !== undefined) x++;
      const [text, width] = [textIn(cell), span(cell.attribs.colspan)];
      for (const covered of grid.slice(y, y + span(cell.attribs.rowspan))) {
        for (let i = 0; i < width; i++) covered[x + i] = text;
      }
      x += width;
    }
  });

  const cellNames = (row: Element) => childrenNamed(row, /^t[dh]$/).map((cell) => cell.name);
  const caption = childrenNamed(table, /^caption$/).map(textIn);
  // With a header at the start of every row, the table is a list of properties.
  if (rows.every((row) => cellNames(row).join() === 'th,td'))
    return [...caption, ...grid.map((cells) => cells.join(': '))];

  const headerRows = Math.max(
    1,
    rows.findIndex((row) => cellNames(row).includes('td')),
  );
  const headers = (grid[headerRows - 1] ?? []).map((_, x) =>
    [...new Set(grid.slice(0, headerRows).map((cells) => cells[x]))].join(' '),
  );
  return [...caption, ...grid.slice(headerRows).map((cells) => rowText(headers, cells))];
}
