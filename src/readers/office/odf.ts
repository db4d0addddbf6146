import { sheetBlocks } from '../tables/table.ts';
import type { Block, Content } from '../types.ts';
import { openOfficeFile } from './file.ts';
import { buildGrid } from './grid.ts';
import { createOdfStyles } from './odf-styles.ts';
import { createTableReader, type TableReader } from './odf-table.ts';
import { type OdfContext, readBlocks, readChildren } from './odf-text.ts';
import { addRunningText, joinBlocks, paragraphBlocks, slideBlocks } from './spans.ts';
import { type Consumer, child, descendants, elements, type XmlElement } from './xml.ts';

/** An OpenDocument text, spreadsheet or presentation (ODT, ODS or ODP). */
export function readOpenDocument(bytes: Buffer): Content {
  const file = openOfficeFile(bytes, 'an OpenDocument file');
  if (descendants(file.xml('META-INF/manifest.xml'), 'encryption-data').length > 0) throw new Error('it is encrypted');
  const styles = createOdfStyles();
  const context: OdfContext = { file, styles, lists: new Map(), outlineCounters: [], format: {} };
  const shared = file.xml('styles.xml');
  styles.add(child(shared, 'styles'));
  styles.add(child(shared, 'automatic-styles'));
  // These are read before the body's own automatic styles, which may use the same names.
  const [headers, footers] = [readRunningText(shared, 'header', context), readRunningText(shared, 'footer', context)];

  const sheets: Block[][] = [];
  const consumeSheets = createSheetConsumer(context, sheets);
  const content = file.requiredXml('content.xml', 'document-content', (element, ancestors) => {
    if (element.name === 'automatic-styles') styles.add(element);
    return consumeSheets(element, ancestors);
  });
  const text = child(content, 'body', 'text');
  if (text) return file.toContent(addRunningText(readChildren(text, context), headers, footers));
  const slides = descendants(child(content, 'body'), 'page').flatMap((page, index) =>
    readSlide(page, index + 1, context),
  );
  return file.toContent([...sheets.flat(), ...slides]);
}

function readRunningText(shared: XmlElement | undefined, name: string, context: OdfContext): Block[] {
  return elements(child(shared, 'master-styles'), 'master-page')
    .flatMap((page) => elements(page))
    .filter((element) => element.name.startsWith(name) && element.attributes.display !== 'false')
    .flatMap((element) => readChildren(element, { ...context, isRunningText: true }));
}

/** Reads each row of a spreadsheet as it is parsed, and adds the blocks of each visible sheet to `sheets`. */
function createSheetConsumer(context: OdfContext, sheets: Block[][]): Consumer {
  const { file, styles } = context;
  const isVisible = ({ attributes }: XmlElement) =>
    styles.property('table', attributes['style-name'], 'table-properties', 'display') !== 'false';
  let table: TableReader | undefined;
  return (element, ancestors) => {
    const sheet = ancestors[3] ?? element;
    if (ancestors[2]?.name !== 'spreadsheet' || sheet.name !== 'table') return false;
    const isLine = element.name === 'table-row' || element.name === 'table-column';
    if (element !== sheet && (!isLine || ancestors.some(({ name }) => name === 'table-cell' || name === 'shapes')))
      return false;
    if (!isVisible(sheet)) return true;
    table ??= createTableReader(file, styles, (cell, format) => readChildren(cell, { ...context, format }));
    // A sheet's "header rows" are those repeated in print, which may be titles, so they are not passed on.
    if (isLine) table.add(element);
    else {
      sheets.push(
        paragraphBlocks(sheet.attributes.name ?? '', '', 2),
        sheetBlocks(buildGrid(file, table.cells, table.hidden)),
        readChildren(child(sheet, 'shapes'), context),
      );
      table = undefined;
    }
    return true;
  };
}

function readSlide(page: XmlElement, number: number, context: OdfContext): Block[] {
  const visibility = context.styles.property(
    'drawing-page',
    page.attributes['style-name'],
    'drawing-page-properties',
    'visibility',
  );
  if (visibility === 'hidden') return [];
  const shapes = elements(page).filter(
    ({ name, attributes }) => name !== 'notes' && attributes.class !== 'page-number',
  );
  const title = shapes.find(({ attributes }) => attributes.class === 'title');
  const notes = elements(child(page, 'notes')).filter(({ attributes }) => (attributes.class ?? 'notes') === 'notes');
  // A heading within a slide would take the place of the slide's own in citations.
  const read = (list: XmlElement[]) =>
    list
      .flatMap((shape) => readBlocks(shape, context))
      .map((block): Block => (block.kind === 'text' ? block : { kind: 'text', text: block.text }));
  return slideBlocks(
    number,
    joinBlocks(read(title ? [title] : [])),
    read(shapes.filter((shape) => shape !== title)),
    read(notes),
  );
}
