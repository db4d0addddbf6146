import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { readPdf } from '../../../src/readers/pdf/pdf.ts';
import { EVAL_DATA } from '../../support/kit.ts';
import { buildPdf, picture, prose, text } from '../../support/pdf.ts';
import { linesOf, readWith } from '../../support/read.ts';

const read = (...pages) => linesOf(readPdf, buildPdf(pages));
/** Each glyph of this font is 6 points wide. */
const mono = (x, y, words) => text(x, y, words, { font: 'Mono' });
const small = (x, y, words) => text(x, y, words, { size: 6 });

describe('glyphs', () => {
  it.each([
    ['a power', [mono(50, 700, 'Holds 2'), small(92, 704, '16'), mono(102, 700, 'keys')], 'Holds 2^16 keys'],
    ['a power set by text rise', [mono(50, 700, '10'), text(62, 700, '6', { size: 6, before: '4 Ts' })], '10^6'],
    ['an ordinal', [mono(50, 700, 'May 22'), small(86, 704, 'nd')], 'May 22nd'],
    ['a subscript', [mono(50, 700, 'CO'), small(62, 698, '2')], 'CO2'],
    ['a footnote', [small(50, 704, '1'), mono(53.4, 700, '2020 estimate')], '1 2020 estimate'],
    ['a line drawn twice', [text(50, 700, 'Still 1100'), text(50.3, 700, 'Still 1100')], 'Still 1100'],
    ['letters drawn twice', [...'all'].map((c, i) => [mono(50 + 6 * i, 700, c), mono(50.4 + 6 * i, 700, c)]), 'all'],
    ['spaced-out capitals', [text(50, 700, 'STATE OF PLAY', { before: '3 Tc' })], 'STATE OF PLAY'],
    ['a stroked strike', [mono(50, 700, 'It is 500 750.'), '86 703 m 104 703 l S'], 'It is 750.'],
    ['a filled strike', [mono(50, 700, 'It is 3045.'), '86 702.5 12 0.6 re f'], 'It is 45.'],
    ['an underline', [mono(50, 700, 'It is 500.'), '86 698.5 m 104 698.5 l S'], 'It is 500.'],
    ['a grid line behind text', [mono(50, 700, 'It is 500.'), '20 703 m 500 703 l S'], 'It is 500.'],
    ['text without ink', [mono(50, 700, 'Seen'), text(50, 680, 'Unseen', { before: '3 Tr' })], 'Seen'],
    ['a hidden layer', [mono(50, 700, 'Seen'), '/OC /Hidden BDC', mono(50, 680, 'Unseen'), 'EMC'], 'Seen'],
    ['text off the page', [mono(50, 700, 'Seen'), mono(700, 680, 'Unseen')], 'Seen'],
    ['sideways text', ['0 1 -1 0 300 0 cm', prose(50, 100, ['Turned on', 'its side.'])], 'Turned on its side.'],
    ['Japanese', [text(50, 700, '宿泊費の上限', { font: 'Japanese' })], '宿泊費の上限'],
    ['vertical Japanese', [text(300, 700, '宿泊費の上限', { font: 'Vertical' })], '宿泊費の上限'],
    ['an Arabic ligature', [text(50, 700, 'cba', { font: 'Arabic' })], 'سلام'],
    [
      'Latin words and figures among Arabic',
      [
        text(146, 700, 'cba cba', { font: 'Arabic' }),
        mono(110, 700, 'GO UP'),
        text(50, 700, '1.5 ed ed', { font: 'Arabic' }),
      ],
      'سلام سلام GO UP عن عن 1.5',
    ],
  ])('reads %s as it is seen', async (_, draw, expected) => {
    expect(await read(draw)).toEqual([expected]);
  });
});

describe('annotations', () => {
  const field = (entries, rect = '160 695 300 712') => `/Subtype /Widget /T (f) /Rect [${rect}] ${entries}`;
  const tickBox = (value, rect) => field(`/FT /Btn /V /${value} /AS /${value} /AP << /N << /Yes 3 0 R >> >>`, rect);
  const link = (rect, url) => `/Subtype /Link /Rect [${rect}] /A << /S /URI /URI (${url}) >>`;
  const label = [mono(50, 700, 'Cost centre:'), mono(50, 660, 'Thank you.')];

  it.each([
    ['a text field', label, [field('/FT /Tx /V (CC-4471)')], ['Cost centre: CC-4471', 'Thank you.']],
    ['a choice', label, [field('/FT /Ch /V (2) /Opt [[(1) (IT)] [(2) (HR)]]')], ['Cost centre: HR', 'Thank you.']],
    ['a hidden field', label, [field('/FT /Tx /V (610) /F 2')], ['Cost centre:', 'Thank you.']],
    ['a password', label, [field('/FT /Tx /V (610) /Ff 8192')], ['Cost centre:', 'Thank you.']],
    [
      'a field under its label',
      label,
      [field('/FT /Tx /V (C4)', '50 678 200 695')],
      ['Cost centre:', 'C4', 'Thank you.'],
    ],
    ['a blank', [mono(50, 700, 'Pay ____ euros.')], [field('/FT /Tx /V (90)', '74 695 98 712')], ['Pay 90 euros.']],
    [
      'tick boxes',
      [mono(66, 700, 'Laptop'), mono(66, 680, 'Phone')],
      [tickBox('Yes', '50 698 60 708'), tickBox('Off', '50 678 60 688')],
      ['[x] Laptop', '[ ] Phone'],
    ],
    [
      'a typed text box',
      label,
      ['/Subtype /FreeText /Rect [160 695 300 712] /Contents (C4) /DA (/Helv 10 Tf)'],
      ['Cost centre: C4', 'Thank you.'],
    ],
    [
      "a reviewer's strike",
      [mono(50, 700, 'It is 500 750.')],
      ['/Subtype /StrikeOut /Rect [86 697 104 709] /QuadPoints [86 709 104 709 86 697 104 697]'],
      ['It is 750.'],
    ],
    [
      'a link that wraps',
      [mono(50, 700, 'Use the desk'), mono(50, 688, 'page today.')],
      [link('98 698 122 709', 'https://desks.example/book'), link('50 686 74 697', 'https://desks.example/book')],
      ['Use the desk page (https://desks.example/book) today.'],
    ],
    [
      'a link that shows its address',
      [mono(50, 700, 'See desks.example now.')],
      [link('74 698 152 709', 'https://desks.example/')],
      ['See desks.example now.'],
    ],
  ])('reads %s', async (_, draw, annotations, expected) => {
    expect(await read({ draw, annotations })).toEqual(expected);
  });
});

describe('scans', () => {
  const scan = picture(0, 0, 600, 800);
  const stamp = text(440, 20, 'Scanned with PocketScan', { size: 8 });

  it('lists the pages whose text is a picture, and reads the others', async () => {
    const strips = [0, 200, 400, 600].map((y) => picture(0, y, 600, 200));
    const pages = [[text(50, 700, 'Terms follow.')], [scan], [], [scan, stamp], strips];
    expect(await readPdf(buildPdf(pages))).toMatchObject({
      scannedPages: [2, 4, 5],
      blocks: [{ text: 'Terms follow.', page: 1 }],
    });
  });

  it('does not refuse a file that is all scans', async () => {
    expect(await readPdf(buildPdf([[scan, stamp]]))).toMatchObject({ scannedPages: [1], blocks: [] });
  });

  it.each([
    ['recognised text', text(50, 500, 'Five months.', { before: '3 Tr' })],
    ['text that was typed onto a scan', text(50, 740, 'Five months.', { size: 30 })],
  ])('reads %s, and leaves the rest of a sparse page to OCR', async (_, words) => {
    const { scannedPages, blocks } = await readPdf(buildPdf([[scan, words]]));
    expect([scannedPages, blocks]).toMatchObject([[1], [{ text: 'Five months.' }]]);
  });
});

it.each([
  ['(anonymous)', 'a'],
  ['Microsoft Word - plan.docx', 'a'],
  ['Presentation1', 'a'],
  ['Anonymous reports', 'Anonymous reports'],
  ['Microsoft licences', 'Microsoft licences'],
])('gives a file titled %j the title %j', async (title, expected) => {
  expect((await readWith(readPdf, buildPdf([[text(50, 700, 'Text.')]], { title }))).title).toBe(expected);
});

it('names an attachment that it does not read', async () => {
  const catalog = '/Names << /EmbeddedFiles << /Names [(a) << /F (rates.xlsx) /EF << /F 3 0 R >> >>] >> >>';
  const { unread } = await readPdf(buildPdf([[text(50, 700, 'Text.')]], { catalog }));
  expect(unread).toEqual(['its attachment rates.xlsx is not read']);
});

it('names a corrupt page, and reads the others', async () => {
  const whole = buildPdf(['One.', 'Two.', 'Three.'].map((words) => [text(50, 400, words)]));
  const { blocks, unread } = await readPdf(
    Buffer.from(whole.toString('latin1').replace('7 0 R 9 0 R', '7 0 R 99 0 R'), 'latin1'),
  );
  expect([blocks[0], unread]).toMatchObject([{ text: 'One.' }, expect.arrayContaining(['its page 2 is corrupt'])]);
});

it.skipIf(!EVAL_DATA).each([
  ['rag-cookbooks/tesla_q3.pdf', /^Total automotive revenues \| Q3-2023: 19,625 .* Q3-2024: 20,016 \| YoY: 2%$/m],
  ['rag-cookbooks/tesla_q3.pdf', /^Inventory \| 30-Sep-23: 13,721 .* 30-Sep-24: 14,530$/m],
  ['public/docling/2305.03393v1-pg9.pdf', /# dec-layers: 6 \| Language: HTML \| TEDs simple: 0.969/],
  ['public/docling/right_to_left_01.pdf', /تحسين الإنتاجية وحل المشكلات من خلال البرمجة بلغة R و Python/],
  ['public/markitdown/REPAIR-2022-INV-001_multipage.pdf', /^Claim #: SF-1008 \| Make: Jeep$/m],
  ['public/markitdown/movie-theater-booking-2024.pdf', /^Primary Contact: Sarah Johnson$/m],
  ['public/py-pdf/google-doc-document.pdf', /^Capital \| Indonesia: Jakarta \| Germany: Berlin/m],
  ['public/py-pdf/multicolumn.pdf', /mauris\. Nam arcu libero, nonummy eget, consectetuer id, vulputate a, magna\./],
])('reads the real file %s', async (name, expected) => {
  expect((await linesOf(readPdf, readFileSync(`${EVAL_DATA}/documents/${name}`))).join('\n')).toMatch(expected);
});
