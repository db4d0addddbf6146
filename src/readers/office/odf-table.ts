import type { Block } from '../types.ts';
import { NO_SAVED_RESULT, type OfficeFile } from './file.ts';
import { type DocumentCell, MAX_COLUMNS, nothingHidden, PLACE_BYTES } from './grid.ts';
import type { OdfStyles, TextFormat } from './odf-styles.ts';
import { joinBlocks } from './spans.ts';
import { descendants, elements, textContent, wholeNumber, type XmlElement } from './xml.ts';

/** Sheets pad themselves to their full size with repeats. More copies than this of a row or cell say nothing new. */
const MAX_REPEATS = 1000;
/** What a copy of a cell costs against the size limit, which its few bytes of XML do not reflect. */
const COPY_BYTES = 10 * PLACE_BYTES;

export type TableReader = ReturnType<typeof createTableReader>;

/** Collects the cells of an OpenDocument table or sheet, a row at a time. `readCell` gives the blocks within a cell. */
export function createTableReader(
  file: OfficeFile,
  styles: OdfStyles,
  readCell: (cell: XmlElement, format: TextFormat) => Block[],
) {
  const cells: DocumentCell[] = [];
  const hidden = nothingHidden();
  const columnStyles: (string | undefined)[] = [];
  let nextRow = 0;
  const isHidden = ({ attributes }: XmlElement) => (attributes.visibility ?? 'visible') !== 'visible';
  const count = ({ attributes }: XmlElement, name: string) => wholeNumber(attributes[`number-${name}`], 1) || 1;

  function addColumn(element: XmlElement): void {
    const copies = Math.min(count(element, 'columns-repeated'), MAX_COLUMNS - columnStyles.length);
    file.countOutput(copies);
    for (let i = 0; i < copies; i++) {
      if (isHidden(element)) hidden.columns.add(columnStyles.length);
      columnStyles.push(element.attributes['default-cell-style-name']);
    }
  }

  function isBold(cell: XmlElement, cellFormat: TextFormat): boolean {
    const isAllBold = (node: XmlElement | string, outer: TextFormat): boolean => {
      if (typeof node === 'string') return outer.isBold === true || !node.trim();
      const format = styles.textFormat(node.name === 'p' ? 'paragraph' : 'text', node.attributes['style-name'], outer);
      return node.children.every((each) => isAllBold(each, format));
    };
    return descendants(cell, 'p').every((paragraph) => isAllBold(paragraph, cellFormat));
  }

  function addRow(rowElement: XmlElement, isHeader: boolean): void {
    const [row, rowCopies] = [nextRow, Math.min(count(rowElement, 'rows-repeated'), MAX_REPEATS)];
    nextRow += rowCopies;
    if (isHidden(rowElement)) {
      file.countOutput(rowCopies * PLACE_BYTES);
      for (let y = row; y < nextRow; y++) hidden.rows.add(y);
    }
    let nextColumn = 0;
    for (const element of elements(rowElement)) {
      const column = nextColumn;
      nextColumn += count(element, 'columns-repeated');
      if (element.name !== 'table-cell') continue;
      const { formula, 'value-type': valueType, 'style-name': ownStyle } = element.attributes;
      if (formula && !valueType && element.children.length === 0) file.omit('formula', NO_SAVED_RESULT);
      const styleName = ownStyle ?? rowElement.attributes['default-cell-style-name'] ?? columnStyles[column];
      const format = styles.textFormat('table-cell', styleName, {});
      const blocks = element.children.length > 0 ? readCell(element, format) : storedValue(element, format);
      if (blocks.length === 0) continue;
      const [rows, columns] = [count(element, 'rows-spanned'), count(element, 'columns-spanned')];
      const [text, bold] = [joinBlocks(blocks), textContent(element) !== '' && isBold(element, format)];
      const columnCopies = Math.min(nextColumn - column, MAX_REPEATS);
      file.countOutput((rowCopies * columnCopies - 1) * (COPY_BYTES + text.length));
      for (let y = row; y < nextRow; y++) {
        for (let x = column; x < column + columnCopies; x++)
          cells.push({ row: y, column: x, rows, columns, blocks, text, isHeader, isBold: bold });
      }
    }
  }

  /** Adds a row or a column, or all those within a table or a group. */
  function add(element: XmlElement, isHeader = false): void {
    if (element.name === 'table-column') addColumn(element);
    else if (element.name === 'table-row') addRow(element, isHeader);
    else if (element.name.startsWith('table'))
      for (const each of elements(element)) add(each, isHeader || element.name === 'table-header-rows');
  }

  return { cells, hidden, add };
}

/** The value of a cell that a script wrote without the text to display. */
function storedValue({ attributes }: XmlElement, { isStruck }: TextFormat): Block[] {
  const value =
    attributes['string-value'] ?? attributes['date-value'] ?? attributes['boolean-value'] ?? attributes.value;
  return value && !isStruck ? [{ kind: 'text', text: value }] : [];
}
