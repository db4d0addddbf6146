import { linkSuffix } from '../links.ts';
import { sheetBlocks } from '../tables/table.ts';
import type { Block, Content } from '../types.ts';
import { listShapes, readShape } from './drawing.ts';
import { findMainPart, findTarget, NOT_IN_TEXT, type OfficeFile, openOfficeFile, type Relations } from './file.ts';
import { buildGrid, type Hidden, MAX_COLUMNS, nothingHidden, PLACE_BYTES, type PlacedCell } from './grid.ts';
import { paragraphBlocks } from './spans.ts';
import { type CellReader, createCellReader } from './xlsx-values.ts';
import { child, elements, isTrue, textContent, wholeNumber, type XmlElement } from './xml.ts';

/** An Excel workbook: each visible sheet under its name, with values as they are displayed. */
export function readXlsx(bytes: Buffer): Content {
  const file = openOfficeFile(bytes, 'an Excel workbook');
  const path = findMainPart(file, 'xl/workbook.xml');
  const workbook = file.requiredXml(path, 'workbook');
  const relations = file.relations(path);
  const readCell = createCellReader(file, workbook, relations);
  const blocks = elements(child(workbook, 'sheets')).flatMap(({ attributes: { id, name = '', state = 'visible' } }) => {
    const { type, target = '' } = relations.get(id) ?? {};
    if (state !== 'visible') return [];
    const isGrid = type !== 'chartsheet' && type !== 'dialogsheet' && type !== 'xlMacrosheet';
    const cells = isGrid ? readSheet(file, target, readCell) : [];
    return [
      ...paragraphBlocks(name, '', 2),
      ...cells,
      ...readDrawing(file, findTarget(file.relations(target), 'drawing')),
    ];
  });
  return file.toContent(blocks);
}

function readSheet(file: OfficeFile, path: string, readCell: CellReader): Block[] {
  const cells: PlacedCell[] = [];
  const hidden = nothingHidden();
  let row = -1;
  const sheet = file.requiredXml(path, 'worksheet', (element, ancestors) => {
    if (element.name !== 'row' || ancestors.at(-1)?.name !== 'sheetData') return false;
    row = wholeNumber(element.attributes.r, row + 2) - 1;
    if (isTrue(element.attributes.hidden) || Number(element.attributes.ht) === 0) hidden.rows.add(row);
    let column = -1;
    for (const cell of elements(element, 'c')) {
      column = parseReference(cell.attributes.r)?.column ?? column + 1;
      const { text, isBold } = readCell(cell);
      file.countOutput(PLACE_BYTES);
      if (text) cells.push({ text: text + formulaLinkSuffix(cell, text), isBold, row, column, rows: 1, columns: 1 });
    }
    return true;
  });

  const relations = file.relations(path);
  hideColumns(file, sheet, hidden);
  applyRanges(file, sheet, cells, relations);
  if (findTarget(relations, 'comments')) file.omit('comment list', NOT_IN_TEXT);
  return sheetBlocks(buildGrid(file, cells, hidden));
}

/** The place, counted from 0, of a cell such as "C4". */
function parseReference(reference = ''): { row: number; column: number } | undefined {
  const [, letters, digits] = /^\$?([A-Z]{1,3})\$?(\d{1,7})$/.exec(reference) ?? [];
  if (!letters) return undefined;
  return {
    row: Number(digits) - 1,
    column: [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0) - 1,
  };
}

const formulaLinkSuffix = (cell: XmlElement, text: string) =>
  linkSuffix(text, /^HYPERLINK\("([^"]+)"\s*[,)]/i.exec(textContent(child(cell, 'f')))?.[1]);

function hideColumns(file: OfficeFile, sheet: XmlElement, hidden: Hidden): void {
  for (const { attributes } of elements(sheet, 'cols').flatMap((group) => elements(group))) {
    if (!isTrue(attributes.hidden) && Number(attributes.width) !== 0) continue;
    const last = Math.min(wholeNumber(attributes.max, 0), MAX_COLUMNS);
    for (let column = wholeNumber(attributes.min, 1); column <= last; column++) {
      file.countOutput(1);
      hidden.columns.add(column - 1);
    }
  }
}

/** Applies the merges and links, which a sheet lists after its cells, each to the first cell of its range. */
function applyRanges(file: OfficeFile, sheet: XmlElement, cells: PlacedCell[], relations: Relations): void {
  const ranges = [...elements(child(sheet, 'mergeCells')), ...elements(child(sheet, 'hyperlinks'))];
  if (ranges.length === 0) return;
  const placeKey = ({ row, column }: { row: number; column: number }) => row * MAX_COLUMNS + column;
  const byPlace = new Map(cells.map((cell) => [placeKey(cell), cell]));
  for (const { name, attributes } of ranges) {
    const [first, last] = (attributes.ref ?? '').split(':').map((reference) => parseReference(reference));
    const cell = first && byPlace.get(placeKey(first));
    if (!cell) continue;
    if (name === 'hyperlink') {
      file.countOutput(cell.text.length);
      cell.text += linkSuffix(cell.text, relations.get(attributes.id)?.target);
    } else if (last && last.row >= cell.row && last.column >= cell.column) {
      cell.rows = last.row - cell.row + 1;
      cell.columns = last.column - cell.column + 1;
    }
  }
}

/** The text boxes and charts that float over a sheet. */
function readDrawing(file: OfficeFile, path: string | undefined): Block[] {
  if (!path) return [];
  const context = { file, relations: file.relations(path) };
  return listShapes(file.xml(path)).flatMap((shape) => readShape(shape, context));
}
