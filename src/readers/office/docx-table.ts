import type { Block } from '../types.ts';
import type { RunContext } from './docx-runs.ts';
import { type DocumentCell, documentTableBlocks } from './grid.ts';
import { joinBlocks } from './spans.ts';
import { child, descendants, isOn, setting, textContent, wholeNumber, type XmlElement } from './xml.ts';

/** A Word table. `readCell` gives the blocks within a cell. */
export function readWordTable(
  table: XmlElement,
  { file, styles }: RunContext,
  readCell: (cell: XmlElement) => Block[],
): Block[] {
  const isBold = (cell: XmlElement) =>
    descendants(cell, 'p').every((paragraph) => {
      const findFormat = styles.runFormats(paragraph);
      return descendants(paragraph, 'r').every((run) => !textContent(run).trim() || isOn(findFormat(run, 'b')));
    });
  const hasBoldFirstRow = styles.hasBoldFirstRow(table);
  const cells: DocumentCell[] = [];
  const lastInColumn = new Map<number, DocumentCell>();
  const rows = descendants(table, 'tr').filter(
    (row) => !child(row, 'trPr', 'del') && !isOn(child(row, 'trPr', 'hidden')),
  );

  for (const [row, rowElement] of rows.entries()) {
    const isHeader = isOn(child(rowElement, 'trPr', 'tblHeader'));
    let column = wholeNumber(setting(rowElement, 'trPr', 'gridBefore'), 0);
    for (const element of descendants(rowElement, 'tc')) {
      const continues = (name: string) => child(element, 'tcPr', name) && setting(element, 'tcPr', name) !== 'restart';
      const columns = wholeNumber(setting(element, 'tcPr', 'gridSpan'), 1) || 1;
      const [above, left] = [lastInColumn.get(column), cells.at(-1)];
      if (above && above.row + above.rows === row && continues('vMerge')) above.rows++;
      else if (left?.row === row && continues('hMerge')) left.columns += columns;
      else {
        const blocks = readCell(element);
        const text = joinBlocks(blocks);
        const standsOut = text !== '' && ((row === 0 && hasBoldFirstRow) || isBold(element));
        const cell = { row, column, rows: 1, columns, blocks, text, isHeader, isBold: standsOut };
        cells.push(cell);
        lastInColumn.set(column, cell);
      }
      column += columns;
    }
  }
  return documentTableBlocks(file, cells);
}
