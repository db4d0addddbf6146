import { DomUtils, parseDocument } from 'htmlparser2';
import { oneLine } from '../text/text.ts';
import { firstRowRole } from './header.ts';
import { rowText } from './table.ts';
import type { Block } from './types.ts';

type Node = ReturnType<typeof parseDocument>['children'][number];
type Element = NonNullable<ReturnType<typeof DomUtils.findOne>>;

const tags = (names: string) => new Set(names.split(' '));
export const SKIPPED_TAGS = tags('head title script style template noscript nav footer svg iframe select');
/** Strikethrough text is skipped: it is no longer true, and as plain text it would read as if it were. */
const STRIKETHROUGH_TAGS = tags('s del strike');
const INLINE = tags(
  'a abbr b bdi cite code em font i img input ins kbd label mark q samp small span strong sub sup time tt u var wbr',
);

/** Headings, paragraphs, list items and table rows. Markdown and DOCX come through here too. */
export function htmlBlocks(html: string): Block[] {
  return extractBlocks(parseDocument(html).children);
}

export function extractBlocks(nodes: Node[]): Block[] {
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

  const numbers = new Map<Element, number>();
  function nextListMarker({ parent: list, attribs }: Element): string {
    if (!list || !DomUtils.isTag(list) || list.name !== 'ol') return '• ';
    const number = Number(attribs.value) || (numbers.get(list) ?? (Number(list.attribs.start) || 1));
    numbers.set(list, number + 1);
    return `${number}. `;
  }

  function visit(node: Node): void {
    if (DomUtils.isText(node)) line += node.data;
    if (!DomUtils.isTag(node) || !isRead(node)) return;
    if (node.attribs.type === 'checkbox') line += 'checked' in node.attribs ? '[x] ' : '[ ] ';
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
      if (node.name === 'li') bullet = nextListMarker(node);
      node.children.forEach(visit);
      endLine();
      if (node.name === 'li') bullet = '';
    }
  }

  nodes.forEach(visit);
  endLine();
  return blocks.filter((block) => block.text);
}

/** A control that expands a section. Its text is read, because it is the section's title. */
const isToggle = ({ name, attribs, parent }: Element) =>
  'aria-expanded' in attribs ||
  'aria-controls' in attribs ||
  (name === 'button' && parent !== null && DomUtils.isTag(parent) && /^(h[1-6]|dt)$/.test(parent.name));

/** Hidden text is read only where a visitor could unfold it, as in an accordion or a tab. */
function isRead(element: Element): boolean {
  const { name, attribs } = element;
  if (SKIPPED_TAGS.has(name) || STRIKETHROUGH_TAGS.has(name)) return false;
  if (name === 'button') return isToggle(element) || nextIsHidden(element);
  if (!('hidden' in attribs) || attribs.hidden === 'until-found' || attribs.role === 'tabpanel') return true;
  const before = DomUtils.prevElementSibling(element);
  return before !== null && (before.name === 'button' || DomUtils.existsOne(isToggle, [before]));
}

const nextIsHidden = (element: Element) => 'hidden' in (DomUtils.nextElementSibling(element)?.attribs ?? {});

const textIn = (element: Element) =>
  oneLine(
    extractBlocks(element.children)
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

const cellNames = (row: Element) => childrenNamed(row, /^t[dh]$/).map((cell) => cell.name);

const isBold = (row?: Element) =>
  row !== undefined &&
  childrenNamed(row, /^td$/).every((cell) =>
    DomUtils.existsOne(({ name }) => /^(b|strong)$/.test(name), cell.children),
  );

/** Two columns are labels and their values, as in a form, unless something marks the first row as a header. */
function listsProperties(rows: Element[], grid: string[][]): boolean {
  if (grid.some((cells) => cells.length > 2)) return false;
  const [first] = rows.filter((row) => cellNames(row).length === 2).map((row) => cellNames(row).join());
  if (first !== 'td,td') return first === 'th,td';
  const standsOut = cellNames(rows[0] as Element).length === 2 && isBold(rows[0]) && !isBold(rows[1]);
  return !standsOut && (grid[0]?.[0]?.endsWith(':') || firstRowRole(grid) !== 'header');
}

const propertyText = ([label = '', value = '']: string[]) =>
  value ? rowText([label.replace(/\s*:$/, '')], [value]) : label;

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

  const caption = childrenNamed(table, /^caption$/).map(textIn);
  if (listsProperties(rows, grid)) return [...caption, ...grid.map(propertyText)];

  const headerRows = Math.max(
    1,
    rows.findIndex((row) => cellNames(row).includes('td')),
  );
  const headers = (grid[headerRows - 1] ?? []).map((_, x) =>
    [...new Set(grid.slice(0, headerRows).map((cells) => cells[x]))].join(' '),
  );
  return [...caption, ...grid.slice(headerRows).map((cells) => rowText(headers, cells))];
}
