import { expect, it } from 'vitest';
import { readDocx } from '../../../../src/readers/office/docx.ts';
import { archive, damaged, outline, relations, wordDocument } from '../../../support/office.ts';
import { expectTextOrRefusal } from '../../../support/read.ts';

const val = (name, value) => `<w:${name} w:val="${value}"/>`;
const run = (text, format = '') => `<w:r><w:rPr>${format}</w:rPr><w:t>${text}</w:t></w:r>`;
const p = (runs, format = '') => `<w:p><w:pPr>${format}</w:pPr>${runs.startsWith('<') ? runs : run(runs)}</w:p>`;
const raised = (text) => run(text, val('vertAlign', 'superscript'));
const mark = (type, settings = '') => `<w:r><w:fldChar w:fldCharType="${type}">${settings}</w:fldChar></w:r>`;
const field = (code, result) =>
  `${mark('begin')}<w:r><w:instrText>${code}</w:instrText></w:r>${mark('separate')}${result}${mark('end')}`;
const form = (settings) => mark('begin', `<w:ffData>${settings}</w:ffData>`) + mark('end');
const math = (name, text) => `<m:${name}><m:r><m:t>${text}</m:t></m:r></m:${name}>`;
const cell = (text, format = '') => `<w:tc><w:tcPr>${format}</w:tcPr>${text.startsWith('<') ? text : p(text)}</w:tc>`;
const row = (cells, format = '') =>
  `<w:tr><w:trPr>${format}</w:trPr>${cells.map((each) => (each.startsWith('<w:tc>') ? each : cell(each))).join('')}</w:tr>`;
const table = (...rows) => `<w:tbl>${rows.join('')}</w:tbl>`;
const item = (text, list, level = 0) => p(text, `<w:numPr>${val('ilvl', level)}${val('numId', list)}</w:numPr>`);
const level = (at, format, text, start = 1, more = '') =>
  `<w:lvl w:ilvl="${at}">${val('start', start)}${val('numFmt', format)}${val('lvlText', text)}${more}</w:lvl>`;
const style = (id, xml) => `<w:style w:styleId="${id}">${xml}</w:style>`;
const box = `<w:txbxContent>${p('In the box')}</w:txbxContent>`;

const PARTS = {
  link: ['hyperlink', 'https://forms.example/expenses'],
  styles: [
    'styles',
    'styles.xml',
    `<w:styles>${[
      style('berschrift2', val('name', 'heading 2')),
      style('Policy', val('basedOn', 'berschrift2')),
      style('Contents', `${val('basedOn', 'Policy')}<w:pPr>${val('outlineLvl', 9)}</w:pPr>`),
      style('Secret', '<w:rPr><w:vanish/></w:rPr>'),
      style('Loop', val('basedOn', 'Loop')),
      style('Step', `<w:pPr><w:numPr>${val('numId', 2)}</w:numPr></w:pPr>`),
      style('Grid', '<w:tblStylePr w:type="firstRow"><w:rPr><w:b/></w:rPr></w:tblStylePr>'),
    ].join('')}</w:styles>`,
  ],
  numbering: [
    'numbering',
    'numbering.xml',
    `<w:numbering>
    <w:abstractNum w:abstractNumId="1">${level(0, 'decimal', '%1', 7)}${level(1, 'decimal', '%1.%2')}${level(2, 'lowerLetter', '(%3)')}${level(3, 'upperRoman', '%4.', 4)}${level(4, 'decimal', '%4.%5', 1, '<w:isLgl/>')}</w:abstractNum>
    <w:abstractNum w:abstractNumId="2">${level(0, 'decimal', '%1.')}${level(1, 'bullet', 'o')}</w:abstractNum>
    <w:num w:numId="1">${val('abstractNumId', 1)}</w:num><w:num w:numId="2">${val('abstractNumId', 2)}</w:num>
    <w:num w:numId="3">${val('abstractNumId', 2)}<w:lvlOverride w:ilvl="0">${val('startOverride', 1)}</w:lvlOverride></w:num></w:numbering>`,
  ],
  footnotes: [
    'footnotes',
    'footnotes.xml',
    `<w:footnotes><w:footnote w:id="5">${p('Before tax.')}</w:footnote></w:footnotes>`,
  ],
  head: [
    'header',
    'header1.xml',
    `<w:hdr>${p(run('POL-0193 Page ') + field('PAGE', run('2')) + run(' of ') + field('NUMPAGES', run('9')))}</w:hdr>`,
  ],
  first: ['header', 'header2.xml', `<w:hdr>${p('Cover')}</w:hdr>`],
  foot: ['footer', 'footer1.xml', `<w:ftr>${p('Owner: Facilities')}</w:ftr>`],
  html: ['aFChunk', 'chunk.html', '<p>Repair the roof.</p>'],
  mht: ['aFChunk', 'chunk.mht', 'MIME-Version: 1.0\r\nContent-Type: text/html\r\n\r\n<p>Paint the door.</p>'],
  rtf: ['aFChunk', 'chunk.rtf', '{\\rtf1 Text}'],
};
const section = (more = '') =>
  `<w:sectPr><w:headerReference w:type="default" r:id="head"/><w:headerReference w:type="first" r:id="first"/><w:footerReference r:id="foot"/>${more}</w:sectPr>`;

const CASES = [
  ['hidden text', p(run('It is ') + run('(floor 610) ', '<w:vanish/>') + run('840', val('vanish', 0))), ['It is 840']],
  ['text hidden by a style', p(run('A') + run('B', val('rStyle', 'Secret'))) + p('C', val('pStyle', 'Secret')), ['A']],
  ['struck-out text', p(run('10 ', '<w:strike/>') + run('12 ', '<w:dstrike/>') + run('15 euros')), ['15 euros']],
  [
    'tracked changes',
    p(`<w:del>${run('30')}</w:del><w:moveFrom>${run('40')}</w:moveFrom><w:ins>${run('45')}</w:ins>`),
    ['45'],
  ],
  ['an exponent in two runs', p(run('10') + raised('1') + raised('2') + run(' bytes')), ['10^12 bytes']],
  ['a raised note mark', p(run('1,500') + raised('2') + run(' euros')), ['1,500 [2] euros']],
  [
    'an exponent raised by hand',
    p(run('10') + run('6', val('position', 8) + val('sz', 14)) + run(' bytes')),
    ['10^6 bytes'],
  ],
  ['text that is only moved', p(run('10') + run('6', val('position', 4)) + run('0', val('sz', 14))), ['1060']],
  ['a fraction', p(run('2') + raised('1') + run('/') + run('2', val('vertAlign', 'subscript'))), ['2 1/2']],
  ['an ordinal', p(run('1') + raised('st')), ['1st']],
  [
    'lowered digits',
    p(['H', 'O and 101'].map((text) => run(text) + run('2', val('vertAlign', 'subscript'))).join('')),
    ['H2O and 101_2'],
  ],
  [
    'an equation',
    p(`${run('It is ')}${math('oMath', '1.75×base')}${run(' on Sundays.')}`),
    ['It is 1.75×base on Sundays.'],
  ],
  ['a fraction', p(`<m:oMath><m:f>${math('num', 'a+b')}${math('den', '2')}</m:f></m:oMath>`), ['(a+b)/2']],
  ['a power', p(`<m:oMath><m:sSup>${math('e', '2')}${math('sup', 'n-1')}</m:sSup></m:oMath>`), ['2^(n-1)']],
  [
    'a drop-down',
    p(form(`<w:ddList>${val('result', 1)}${val('listEntry', 'Draft')}${val('listEntry', 'Approved')}</w:ddList>`)),
    ['Approved'],
  ],
  [
    'old tick boxes',
    p(
      `${form(`<w:checkBox>${val('default', 0)}<w:checked/></w:checkBox>`)}${run('Yes ')}${form('<w:checkBox/>')}${run('No')}`,
    ),
    ['[x] Yes [ ] No'],
  ],
  [
    'a new tick box',
    p(
      `<w:sdt><w:sdtPr><w14:checkbox><w14:checked w14:val="1"/></w14:checkbox></w:sdtPr><w:sdtContent>${run('☒')}</w:sdtContent></w:sdt>${run(' Signed')}`,
    ),
    ['[x] Signed'],
  ],
  ['a content control', `<w:sdt><w:sdtContent>${p('Jane')}</w:sdtContent></w:sdt>`, ['Jane']],
  ['a symbol', p(`<w:r><w:sym w:font="Symbol" w:char="F0A3"/></w:r>${run('5')}`), ['≤5']],
  [
    'a text box once',
    p(
      `${run('Text')}<w:r><mc:AlternateContent><mc:Choice><w:drawing>${box}</w:drawing></mc:Choice><mc:Fallback><w:pict>${box}</w:pict></mc:Fallback></mc:AlternateContent></w:r>`,
    ),
    ['Text', 'In the box'],
  ],
  [
    'a link',
    p(`<w:hyperlink r:id="link">${run('this ')}${run('form')}</w:hyperlink>${run('.')}`),
    ['this form (https://forms.example/expenses).'],
  ],
  ['a link in a field', p(field(' HYPERLINK "https://a.example/b" ', run('here'))), ['here (https://a.example/b)']],
  [
    'a field within the code of another',
    p(`${mark('begin')}${field('REF pay', run('610'))}${mark('separate')}${run('High')}${mark('end')}`),
    ['High'],
  ],
  [
    'a footnote',
    p(`${run('900')}<w:r><w:footnoteReference w:id="5"/></w:r>`) + p('Next'),
    ['900[1]', '[1] Before tax.', 'Next'],
  ],
  [
    'headers and footers once',
    p('Title', val('pStyle', 'Title')) + p('Text', section()) + section(),
    ['# Title', 'POL-0193', 'Text', 'Owner: Facilities'],
  ],
  ['a first-page header that is switched on', section('<w:titlePg/>'), ['POL-0193', 'Cover', 'Owner: Facilities']],
  ['inserted pages', '<w:altChunk r:id="html"/><w:altChunk r:id="mht"/>', ['Repair the roof.', 'Paint the door.']],
  [
    'styles based on headings',
    ['Policy', 'Contents', 'Loop'].map((id) => p(id, val('pStyle', id))).join(''),
    ['## Policy', 'Contents', 'Loop'],
  ],
  [
    'clause numbers',
    [0, 1, 1, 2, 3, 4, 0, 1].map((at) => item('A', 1, at)).join(''),
    ['7 A', '7.1 A', '7.2 A', '(a) A', 'IV. A', '4.1 A', '8 A', '8.1 A'],
  ],
  [
    'a list that resumes, then restarts',
    p('A', val('pStyle', 'Step')) + item('B', 2, 1) + p('C') + item('D', 2) + item('E', 3) + item('F', 3),
    ['1. A', '• B', 'C', '2. D', '1. E', '2. F'],
  ],
  [
    'a list with a deleted item',
    p(`<w:del>${run('A')}</w:del>`, `${val('pStyle', 'Step')}<w:rPr><w:del/></w:rPr>`) + item('B', 2),
    ['1. B'],
  ],
  [
    'a title row',
    table(row([cell('Rates', val('gridSpan', 3))]), row(['Vehicle', 'First', 'After']), row(['Car', '0.45', '0.25'])),
    ['Rates', 'Vehicle: Car | First: 0.45 | After: 0.25'],
  ],
  [
    'merged cells and deleted rows',
    table(
      row(['Team', 'Name'], '<w:tblHeader/>'),
      row([cell('Ibex', val('vMerge', 'restart')), 'Ann']),
      row([cell('', '<w:vMerge/>'), 'Bo']),
      row(['Old', 'Cy'], '<w:del/>'),
    ),
    ['Team: Ibex | Name: Ann', 'Team: Ibex | Name: Bo'],
  ],
  [
    'a header that the table style makes bold',
    table(`<w:tblPr>${val('tblStyle', 'Grid')}</w:tblPr>`, row(['Team', 'Name']), row(['Ibex', 'Ann'])),
    ['Team: Ibex | Name: Ann'],
  ],
  [
    'a table that lays out the page',
    table(row([p('News', val('pStyle', 'Policy')) + p('A'), 'B']), row(['C', 'D'])),
    ['## News', 'A', 'B', 'C', 'D'],
  ],
];

it.each(CASES)('reads %s as Word shows it', async (_, body, expected) => {
  expect(await outline(readDocx, wordDocument(body, PARTS))).toEqual(expected);
});

it('names what it leaves out', async () => {
  const picture =
    '<w:drawing><a:graphicData uri="http://schemas.openxmlformats.org/drawingml/2006/picture"/></w:drawing>';
  const body = `<w:altChunk r:id="rtf"/>${p(`<w:r>${picture}${picture}<w:object/><w:commentReference/></w:r>`)}`;
  expect((await readDocx(wordDocument(body, PARTS))).unread).toEqual([
    'its inserted file is not read (open the document in Word and save it)',
    'its embedded object is not read (only text and tables are)',
    'its comment is not read (only the text itself is)',
    'its 2 pictures are not read (only text and tables are)',
  ]);
});

it('finds the body under any name and prefix, and the date', async () => {
  const bytes = archive({
    '_rels/.rels': relations({ main: ['officeDocument', 'word/Document2.xml'] }),
    'word/document2.xml':
      '\ufeff<ns0:document><ns0:body><ns0:p><ns0:r><ns0:t>R&amp;D</ns0:t></ns0:r></ns0:p></ns0:body></ns0:document>',
    'docProps/core.xml':
      '<cp:coreProperties><dcterms:modified>2026-03-01T00:00:00Z</dcterms:modified></cp:coreProperties>',
  });
  expect(await readDocx(bytes)).toEqual({ date: Date.UTC(2026, 2, 1), blocks: [{ kind: 'text', text: 'R&D' }] });
});

it('ends in text or a refusal for any damage', () =>
  expectTextOrRefusal(readDocx, damaged(wordDocument(CASES.map(([, body]) => body).join(''), PARTS))));
