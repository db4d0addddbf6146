import { DomUtils } from 'htmlparser2';
import type { Grid } from '../tables/table.ts';
import type { StyleLookup } from './styles.ts';
import { childrenNamed, type Element, type Node } from './tree.ts';
import { isRead, isRemoved } from './visibility.ts';

const MAX_COLUMN_SPAN = 100;
/** A few bytes of `rowspan` and `colspan` can ask for any number of places. */
const MAX_MERGED_PLACES = 1_000_000;

const findCells = (row: Element) => childrenNamed(row, /^t[dh]$/);

/** The rows of a table in the order shown, in which the foot is last wherever it is written. */
const findRows = (table: Element, isShown: (element: Element) => boolean = () => true) =>
  [/^thead$/, /^t(body|r)$/, /^tfoot$/]
    .flatMap((pattern) => childrenNamed(table, pattern).filter(isShown))
    .flatMap((child) => (child.name === 'tr' ? child : childrenNamed(child, /^tr$/).filter(isShown)));

/** Whether a table holds data. Old pages and e-mails use tables for layout. */
export function holdsData(table: Element): boolean {
  const rows = findRows(table).map(findCells);
  const [first = []] = rows;
  if (table.attribs.role === 'presentation' || !rows.some((cells) => cells.length > 1)) return false;
  if (rows.length > 1 && first.length > 1 && first.some(({ name }) => name === 'th')) return true;
  if (DomUtils.existsOne(({ name }) => /^(table|h[12])$/.test(name), table.children)) return false;
  const countParagraphs = (cell: Element) =>
    DomUtils.findAll(({ name }) => /^(p|div|li|br|pre|h\d)$/.test(name), cell.children).length;
  return rows.length > 1 || first.every((cell) => countParagraphs(cell) < 2);
}

function isAllBold(node: Node, styles: StyleLookup): boolean {
  if (!DomUtils.isTag(node)) return !DomUtils.isText(node) || !node.data.trim();
  if (/^(b|strong|h\d)$/.test(node.name) || styles(node).isBold) return true;
  return node.name !== 'img' && node.children.every((child) => isAllBold(child, styles));
}

/** Lays out the cells of a table as a browser does. */
export function tableGrid(table: Element, styles: StyleLookup, readCell: (cell: Element) => string): Grid {
  const rows = findRows(table, (element) => isRead(element, styles));
  const grid: Grid = rows.map(() => []);
  let mergedPlaces = 0;
  rows.forEach((row, y) => {
    const isInHead = (row.parent as Element).name === 'thead';
    let x = 0;
    for (const element of findCells(row).filter((cell) => !isRemoved(cell, styles))) {
      while (grid[y]?.[x]) x++;
      const text = isRead(element, styles) ? readCell(element) : '';
      const isBold =
        element.children.length > 0 && isAllBold(element, styles) && Boolean(DomUtils.textContent(element).trim());
      const cell = { text, isHeader: isInHead || element.name === 'th', isBold };
      const { colspan = '', rowspan = '' } = element.attribs;
      const width = Math.min(Math.max(Number.parseInt(colspan, 10) || 1, 1), MAX_COLUMN_SPAN);
      const end = rowspan === '0' ? rows.length : y + Math.max(Number.parseInt(rowspan, 10) || 1, 1);
      for (let at = y; at < end && rows[at]?.parent === row.parent; at++) {
        for (let i = 0; i < width; i++) (grid[at] as Grid[number])[x + i] = cell;
        mergedPlaces += at > y ? width : width - 1;
      }
      if (mergedPlaces > MAX_MERGED_PLACES) throw new Error('its table has too many merged cells');
      x += width;
    }
  });
  return grid;
}
