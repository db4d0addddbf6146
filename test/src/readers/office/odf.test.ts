import { expect, it } from 'vitest';
import { readOpenDocument } from '../../../../src/readers/office/odf.ts';
import { damaged, openDocument, outline } from '../../../support/office.ts';
import { expectTextOrRefusal } from '../../../support/read.ts';

const p = (text) => `<text:p>${text}</text:p>`;
const span = (style, text) => `<text:span text:style-name="${style}">${text}</text:span>`;
const list = (items, more = '') =>
  `<text:list ${more}>${items.map((item) => `<text:list-item>${item}</text:list-item>`).join('')}</text:list>`;
const cell = (text, more = '') => `<table:table-cell ${more}>${text && p(text)}</table:table-cell>`;
const row = (cells, more = '') =>
  `<table:table-row ${more}>${cells.map((each) => (each.startsWith('<') ? each : cell(each))).join('')}</table:table-row>`;
const frame = (xml, role = '') =>
  `<draw:frame presentation:class="${role}"><draw:text-box>${xml}</draw:text-box></draw:frame>`;
const style = (name, family, properties) =>
  `<style:style style:name="${name}" style:family="${family}"><style:${properties}/></style:style>`;

const STYLES = [
  style('Hidden', 'text', 'text-properties text:display="none"'),
  style('Struck', 'text', 'text-properties style:text-line-through-style="solid"'),
  style('Struck', 'table-cell', 'text-properties style:text-line-through-style="solid"'),
  style('Raised', 'text', 'text-properties style:text-position="super 58%"'),
  style('Hidden', 'table', 'table-properties table:display="false"'),
  style('Hidden', 'drawing-page', 'drawing-page-properties presentation:visibility="hidden"'),
  '<style:style style:name="Child" style:family="text" style:parent-style-name="Struck"/>',
  `<text:list-style style:name="L"><text:list-level-style-number text:level="1" style:num-format="1" style:num-suffix="."/>
    <text:list-level-style-number text:level="2" style:num-format="a" text:display-levels="2"/></text:list-style>`,
].join('');

const TEXT_CASES = [
  ['hidden and struck-out text', p(`${span('Hidden', '610')}${span('Struck', '30')}${span('Child', '40')}45`), ['45']],
  [
    'deletions and hidden sections',
    `<text:tracked-changes>${p('Old')}</text:tracked-changes><text:section text:display="none">${p('Secret')}</text:section>${p('New')}`,
    ['New'],
  ],
  ['exponents and spaces', p(`10${span('Raised', '6')}<text:s text:c="999999999"/>a<text:tab/>day`), ['10^6 a day']],
  ['links', p('<text:a xlink:href="https://a.example/b">Form</text:a>'), ['Form (https://a.example/b)']],
  [
    'notes',
    p(
      `900<text:note><text:note-citation>1</text:note-citation><text:note-body>${p('Net.')}</text:note-body></text:note>`,
    ),
    ['900[1]', '[1] Net.'],
  ],
  ['text boxes', p(`Text${frame(p('Box'))}`), ['Text', 'Box']],
  [
    'lists',
    list([p('A') + list([p('B')])], 'text:style-name="L"') +
      p('C') +
      list([p('D')], 'text:style-name="L" text:continue-numbering="true"') +
      list([p('E')], 'text:style-name="L"'),
    ['1. A', '1.a B', 'C', '2. D', '1. E'],
  ],
  [
    'tables',
    `<table:table><table:table-header-rows>${row(['Team', 'Name'])}</table:table-header-rows>${row([cell('Ibex', 'table:number-rows-spanned="2"'), 'Ann'])}${row(['<table:covered-table-cell/>', 'Bo'])}</table:table>`,
    ['Team: Ibex | Name: Ann', 'Team: Ibex | Name: Bo'],
  ],
];

it.each(TEXT_CASES)('reads %s in a text document', async (_, body, expected) => {
  expect(await outline(readOpenDocument, openDocument('text', body, STYLES))).toEqual(expected);
});

it('reads heading numbers, and a footer without its page number', async () => {
  const shared = `<office:document-styles><office:styles><text:outline-style><text:outline-level-style text:level="1" style:num-format="I"/></text:outline-style></office:styles>
    <office:master-styles><style:master-page><style:footer>${p('POL-7 Page <text:page-number>3</text:page-number>')}</style:footer></style:master-page></office:master-styles></office:document-styles>`;
  const body = [1, 2, 1].map((level) => `<text:h text:outline-level="${level}">A</text:h>`).join('');
  expect(await outline(readOpenDocument, openDocument('text', body, '', { 'styles.xml': shared }))).toEqual([
    '# I A',
    '## A',
    '# II A',
    'POL-7',
  ]);
});

it('names comments and pictures', () => {
  const body = p(`Text<office:annotation>${p('Too low')}</office:annotation><draw:frame><draw:image/></draw:frame>`);
  expect(readOpenDocument(openDocument('text', body))).toMatchObject({
    blocks: [{ text: 'Text' }],
    unread: [expect.stringMatching(/^its comment is/), expect.stringMatching(/^its picture is/)],
  });
});

const SHEETS = openDocument(
  'spreadsheet',
  `<table:table table:name="Rates"><table:table-column/><table:table-column table:visibility="collapse"/><table:table-column table:number-columns-repeated="16382"/>
    ${row(['Grade', 'Floor', 'Bonus', 'Cap'])}
    ${row(['Senior', '610', cell('15%', 'office:value="0.15" table:number-columns-repeated="2"')])}
    <table:table-row-group>${row(['Secret', '1', '2%'], 'table:visibility="filter"')}</table:table-row-group>
    ${row(['Junior', '', cell('5%'), cell('9%', 'table:style-name="Struck"'), cell('', 'table:formula="of:=1"')])}
    ${row([cell('', 'table:number-columns-repeated="16384"')], 'table:number-rows-repeated="1048570"')}
  </table:table><table:table table:name="Secret" table:style-name="Hidden">${row(['Floor', '870'])}</table:table>`,
  STYLES,
);

it('reads the visible cells of a spreadsheet as they are displayed', async () => {
  expect(await outline(readOpenDocument, SHEETS)).toEqual([
    '## Rates',
    'Grade: Senior | Bonus: 15% | Cap: 15%',
    'Grade: Junior | Bonus: 5%',
  ]);
  expect(readOpenDocument(SHEETS).unread).toEqual([expect.stringMatching(/^its formula is not read/)]);
});

it('refuses repeats that pass the size limit', () => {
  const filled = row(
    [cell('x'.repeat(100), 'table:number-columns-repeated="16384"')],
    'table:number-rows-repeated="1048576"',
  );
  expect(() => readOpenDocument(openDocument('spreadsheet', `<table:table>${filled}</table:table>`))).toThrow('100 MB');
});

const SLIDES = openDocument(
  'presentation',
  `<draw:page draw:style-name="Hidden">${frame(p('Secret'))}</draw:page>
  <draw:page><draw:g><draw:custom-shape>${p('Grouped')}</draw:custom-shape></draw:g>${frame(p('Goals'), 'title')}
    <presentation:notes>${frame(p('Speak up.'), 'notes')}${frame(p('2'), 'page-number')}</presentation:notes></draw:page>`,
  STYLES,
);

it('reads visible slides with their numbers, groups and notes', async () => {
  expect(await outline(readOpenDocument, SLIDES)).toEqual(['## Slide 2: Goals', 'Grouped', 'Notes: Speak up.']);
});

it('reads a slide table by its styled first row, without the bullets of one-item cells', async () => {
  const item = (text) => `<table:table-cell>${list([p(text)], 'text:style-name="B"')}</table:table-cell>`;
  const table = `<table:table table:use-first-row-styles="true">${row(['Team', 'Name'].map(item))}${row(['Ibex', 'Ann'].map(item))}</table:table>`;
  const bullets = '<text:list-style style:name="B"><text:list-level-style-bullet text:level="1"/></text:list-style>';
  const slides = openDocument(
    'presentation',
    `<draw:page><draw:frame>${table}<draw:image/></draw:frame></draw:page>`,
    bullets,
  );
  expect(await outline(readOpenDocument, slides)).toEqual(['## Slide 1', 'Team: Ibex | Name: Ann']);
  expect(readOpenDocument(slides).unread).toBeUndefined();
});

it('refuses an encrypted file', () => {
  const manifest =
    '<manifest:manifest><manifest:file-entry><manifest:encryption-data/></manifest:file-entry></manifest:manifest>';
  expect(() => readOpenDocument(openDocument('text', '', '', { 'META-INF/manifest.xml': manifest }))).toThrow(
    'it is encrypted',
  );
});

it.each([
  ['a text document', openDocument('text', TEXT_CASES.map(([, body]) => body).join(''), STYLES)],
  ['a spreadsheet', SHEETS],
  ['a presentation', SLIDES],
])('ends in text or a refusal for any damage to %s', (_, bytes) =>
  expectTextOrRefusal(readOpenDocument, damaged(bytes)),
);
