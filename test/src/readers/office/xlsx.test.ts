import { expect, it } from 'vitest';
import { readXlsx } from '../../../../src/readers/office/xlsx.ts';
import { damaged, outline, relations, workbook } from '../../../support/office.ts';
import { expectTextOrRefusal } from '../../../support/read.ts';

const text = (place, words, style = 0) => `<c r="${place}" s="${style}" t="inlineStr"><is><t>${words}</t></is></c>`;
const number = (place, value, style = 0) => `<c r="${place}" s="${style}"><v>${value}</v></c>`;
const STRUCK = 1;
/** Style 0 has this number format, and style 1 is struck out. */
const styles = (format = 0) =>
  `<numFmts><numFmt numFmtId="164" formatCode="${format}"/></numFmts><fonts><font/><font><strike/></font></fonts>
  <cellXfs><xf numFmtId="${typeof format === 'number' ? format : 164}"/><xf fontId="1"/></cellXfs>`;
const readCell = async (cell, options) =>
  (await outline(readXlsx, workbook({ A: `<sheetData><row>${cell}</row></sheetData>` }, options))).slice(1).join();

it('reads each visible sheet under its name', async () => {
  const sheets = {
    Rates: [
      ['Grade', 'Rate'],
      ['Senior', 720],
    ],
    Secret: [['Floor', 870]],
    Days: [
      ['Day', 'Hours'],
      ['Friday', 6],
    ],
  };
  expect(await outline(readXlsx, workbook(sheets, { hidden: ['Secret'] }))).toEqual([
    '## Rates',
    'Grade: Senior | Rate: 720',
    '## Days',
    'Day: Friday | Hours: 6',
  ]);
});

it.each([
  [9, 0.15, '15%'],
  ['&quot;€&quot;#,##0.00', 1199.5, '€1,199.50'],
  ['#,##0 [$€-407]', 1250, '1,250 €'],
  ['[$€-413] #,##0.000', 1.25, '€ 1.250'],
  ['[$-407]0.00', 1.25, '1.25'],
  ['[$-407]d mmmm yyyy', 46160, '18 Mai 2026'],
  ['0000', 42, '0042'],
  [14, 46160, '2026-05-18'],
  [31, 46160, '2026-05-18'],
  ['d mmm yyyy', 46160, '18 May 2026'],
  [0, 0.30000000000000004, '0.3'],
  [0, 4006381333931, '4006381333931'],
  [';;;', 870, ''],
  ['[broken', 5, '5'],
])('shows format %s of %d as "%s"', async (format, value, shown) => {
  expect(await readCell(number('A1', value), { styles: styles(format) })).toBe(shown);
});

it.each([
  [14, 44698, '2026-05-18'],
  ['[h]:mm', 1.5, '36:00'],
  [1, 7, '7'],
])('shifts only dates in a 1904 workbook: %s', async (format, value, shown) => {
  expect(
    await readCell(number('A1', value), { styles: styles(format), properties: '<workbookPr date1904="1"/>' }),
  ).toBe(shown);
});

it.each([
  ['<c><f>1+1</f><v>2</v></c>', '2'],
  ['<c t="str"><f>B1</f><v>Late_x000D_fee</v></c>', 'Late fee'],
  ['<c t="b"><v>1</v></c>', 'TRUE'],
  ['<c t="e"><v>#DIV/0!</v></c>', '#DIV/0!'],
  ['<c t="s"><v>0</v></c>', '45 m^2'],
  ['<c t="str"><f>HYPERLINK("https://a.example/b","Form")</f><v>Form</v></c>', 'Form (https://a.example/b)'],
  [number('A1', 30, STRUCK) + text('B1', 'Old', STRUCK), ''],
])('reads the cell %s', async (cell, shown) => {
  const strings =
    '<si><r><rPr><strike/></rPr><t>30</t></r><r><t>45 m</t></r><r><rPr><vertAlign val="superscript"/></rPr><t>2</t></r><rPh><t>reading</t></rPh></si>';
  expect(await readCell(cell, { styles: styles(), strings })).toBe(shown);
});

it('reads a date that is stored as text', async () => {
  expect(await readCell('<c t="d"><v>2026-05-18T09:30:00</v></c>', { styles: styles(22) })).toBe('2026-05-18 09:30');
});

it('names formulas without a result, but not those whose result is empty', () => {
  const sheet = '<sheetData><row><c><f>A2</f></c><c><f>A3</f><v/></c><c t="str"><f>""</f><v/></c></row></sheetData>';
  expect(readXlsx(workbook({ A: sheet })).unread).toEqual([
    expect.stringMatching(/^its 2 formulas are not read \(no result is saved/),
  ]);
});

const PROJECTS = workbook(
  {
    Projects: `<cols><col min="2" max="2" hidden="1"/></cols><sheetData>
      <row r="1">${text('A1', 'Projects 2026')}</row>
      <row r="3">${text('A3', 'Project')}${text('B3', 'Floor')}${text('C3', 'Team')}${text('D3', 'Budget')}</row>
      <row r="4">${text('A4', 'Harbour')}${number('B4', 610)}${text('C4', 'Ibex')}${number('D4', 1200)}</row>
      <row r="5" hidden="1">${text('A5', 'Secret')}${number('D5', 870)}</row>
      <row r="6">${text('A6', 'Lantern')}${text('C6', 'Covered')}${number('D6', 300)}</row></sheetData>
      <mergeCells><mergeCell ref="A1:D1"/><mergeCell ref="C4:C6"/></mergeCells><hyperlinks><hyperlink ref="A6" r:id="link"/></hyperlinks>`,
  },
  {
    styles: styles('#,##0'),
    parts: {
      'xl/worksheets/_rels/sheet0.xml.rels': relations({
        link: ['hyperlink', 'https://a.example/b'],
        drawing: ['drawing', '../drawing.xml'],
      }),
      'xl/drawing.xml':
        '<xdr:wsDr><xdr:twoCellAnchor><xdr:sp><xdr:txBody><a:p><a:r><a:t>Draft</a:t></a:r></a:p></xdr:txBody></xdr:sp></xdr:twoCellAnchor></xdr:wsDr>',
    },
  },
);

it('reads merges, links and text boxes, and leaves out hidden rows and columns', async () => {
  expect(await outline(readXlsx, PROJECTS)).toEqual([
    '## Projects',
    'Projects 2026',
    'Project: Harbour | Team: Ibex | Budget: 1,200',
    'Project: Lantern (https://a.example/b) | Team: Ibex | Budget: 300',
    'Draft',
  ]);
});

it('reads a cell and a merge at the far end of a sheet', async () => {
  const sheet = `<sheetData><row r="1">${text('A1', 'Near.')}</row><row r="1048576">${text('XFD1048576', 'Far.')}</row></sheetData><mergeCells><mergeCell ref="A1:XFC1048575"/></mergeCells>`;
  expect((await outline(readXlsx, workbook({ A: sheet }))).join(' ')).toMatch(/Near\..*Far\./);
});

it('refuses a long string that is used so often that the text passes the limit', () => {
  const rows = Array(200).fill(['x'.repeat(1e6)]);
  expect(() => readXlsx(workbook({ A: rows }))).toThrow('it unpacks to more than the limit of 100 MB');
});

it('ends in text or a refusal for any damage', () => expectTextOrRefusal(readXlsx, damaged(PROJECTS)));
