import { DomUtils } from 'htmlparser2';
import { oneLine } from '../../text/text.ts';
import { linkSuffix } from '../links.ts';
import { restoreNumerator } from '../raised.ts';
import { tableBlocks } from '../tables/table.ts';
import type { Block } from '../types.ts';
import { linkAddress, raisedText, symbolText } from './inline.ts';
import { readStyles, type StyleLookup } from './styles.ts';
import { holdsData, tableGrid } from './table.ts';
import { childrenNamed, type Element, hasClass, type Node, parentElement, parseMarkup, tagSet } from './tree.ts';
import { isRead } from './visibility.ts';

const INLINE = tagSet(
  'a abbr acronym b bdi bdo big cite code data dfn em font i input ins kbd label mark nobr q samp small span strong sub time tt u var wbr',
);
/** How many pieces of text before a raised one are looked at, to tell an exponent from a footnote mark. */
const LOOK_BACK_PIECES = 4;

export interface HtmlContext {
  styles: StyleLookup;
  /** Leaves out the addresses of links. */
  omitsAddresses?: boolean;
  /** Within a table, a picture is often the whole value, such as a tick. Its `alt` is read there. */
  isInCell?: boolean;
}

/** Headings, paragraphs, list items and table rows of HTML that a program wrote, such as that made from Markdown. */
export function htmlBlocks(html: string, options?: Pick<HtmlContext, 'omitsAddresses'>): Block[] {
  const nodes = parseMarkup(html);
  return extractBlocks(nodes, { ...options, styles: readStyles(nodes) });
}

export function extractBlocks(nodes: Node[], context: HtmlContext): Block[] {
  const blocks: Block[] = [];
  let pieces: string[] = [];
  let bullet = '';
  const endLine = () => {
    const line = oneLine(pieces.join(''));
    if (line) {
      blocks.push({ kind: 'text', text: bullet + line });
      bullet = '';
    }
    pieces = [];
  };

  const numbers = new Map<Element, number>();
  function nextListMarker(item: Element): string {
    const list = parentElement(item);
    if (list?.name !== 'ol') return '• ';
    const number = Number(item.attribs.value) || (numbers.get(list) ?? (Number(list.attribs.start) || 1));
    numbers.set(list, number + 1);
    return `${number}. `;
  }

  function visit(node: Node): void {
    if (DomUtils.isText(node)) pieces.push(node.data);
    if (!DomUtils.isTag(node) || !isRead(node, context.styles)) return;
    const symbol = symbolText(node, Boolean(context.isInCell));
    if (symbol !== undefined) {
      pieces.push(symbol);
    } else if (node.name === 'sup' || (INLINE.has(node.name) && context.styles(node).isRaised)) {
      const text = readLine(node, { ...context, omitsAddresses: true });
      const raised = raisedText(node, text, pieces.slice(-LOOK_BACK_PIECES).join('').slice(-20));
      pieces.push(/\s$/.test(DomUtils.textContent(node)) ? `${raised} ` : raised);
    } else if (INLINE.has(node.name)) {
      visitInline(node);
    } else {
      endLine();
      visitBlock(node);
    }
  }

  function visitInline(element: Element): void {
    // Notion sets the tags of a property apart with CSS alone.
    const before = hasClass(element, 'selected-value') && DomUtils.prevElementSibling(element);
    if (before && hasClass(before, 'selected-value')) pieces.push(', ');
    if (element.name === 'sub') restoreNumerator(pieces, DomUtils.textContent(element));
    if (element.name === 'sub' && /\d$/.test(pieces.at(-1) ?? '')) pieces.push('_');
    const [blockCount, start] = [blocks.length, pieces.length];
    element.children.forEach(visit);
    if (element.name !== 'a' || context.omitsAddresses) return;
    // A link may hold whole paragraphs, and its address then follows the last.
    const last = blocks.length > blockCount ? blocks.at(-1) : undefined;
    const words = pieces
      .slice(last ? 0 : start)
      .join('')
      .trim();
    if (words) pieces.push(linkSuffix(words, linkAddress(element)), /\s$/.test(pieces.at(-1) ?? '') ? ' ' : '');
    else if (last?.kind === 'text') last.text += linkSuffix(last.text, linkAddress(element));
  }

  function visitBlock(element: Element): void {
    if (/^h[1-6]$/.test(element.name)) {
      const text = readLine(element, { ...context, omitsAddresses: true }).replace(/ ?¶$|(?<!\b[CF]) ?#$/, '');
      blocks.push({ kind: 'heading', level: Number(element.name[1]), text });
    } else if (element.name === 'pre') {
      blocks.push({ kind: 'text', text: codeText(element, context.styles).trim() });
    } else if (element.name === 'table' && holdsData(element)) {
      childrenNamed(element, /^caption$/).forEach(visit);
      const grid = tableGrid(element, context.styles, (cell) => readLine(cell, { ...context, isInCell: true }));
      for (const block of tableBlocks(grid)) blocks.push(block);
    } else {
      if (element.name === 'li') bullet = nextListMarker(element);
      element.children.forEach(visit);
      endLine();
      if (element.name === 'li') bullet = '';
    }
  }

  nodes.forEach(visit);
  endLine();
  return blocks.filter((block) => block.text);
}

const readLine = (element: Element, context: HtmlContext) =>
  oneLine(
    extractBlocks(element.children, context)
      .map((block) => block.text)
      .join(' '),
  );

/** Preformatted text, with its spaces and line breaks. */
function codeText(node: Node, styles: StyleLookup): string {
  if (!DomUtils.isTag(node)) return DomUtils.isText(node) ? node.data : '';
  if (node.name === 'br') return '\n';
  return isRead(node, styles) ? node.children.map((child) => codeText(child, styles)).join('') : '';
}
