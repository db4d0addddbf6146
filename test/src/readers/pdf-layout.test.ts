import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { layOut, pageLines } from '../../../src/readers/pdf/layout.ts';
import { readPdf } from '../../../src/readers/pdf/pdf.ts';
import { buildPdf, prose, table, text } from '../../support/pdf.ts';
import { expectTextOrRefusal } from '../../support/read.ts';

const read = async (...pages) => (await readPdf(buildPdf(pages))).blocks.map((block) => block.text);
const rows = (...lines) => lines.map((line) => line.split(';'));
const bold = { font: 'Bold' };
const ROOMS = rows('Room;Floor;Wing', 'Aster;Second;East', 'Birch;Third;West');
const ROOM_ROWS = ['Room: Aster | Floor: Second | Wing: East', 'Room: Birch | Floor: Third | Wing: West'];
const PRINTERS = rows('Printer;Colour;Paper', 'Maple;Yes;A3');
const PRINTER_ROW = 'Printer: Maple | Colour: Yes | Paper: A3';

describe('prose', () => {
  it('does not take the wide spaces of justified text for columns', async () => {
    const draw = [
      text(60, 700, 'Staff who travel for work may claim a meal'),
      [text(60, 688, 'allowance.'), text(118, 688, 'The allowance for a full day in')],
      [text(60, 676, 'Oslo is 74.'), text(120, 676, 'It is paid with the next salary')],
      text(60, 664, 'payment'),
      text(110, 664, 'of the year', { before: '9 Tw' }),
    ];
    expect(await read(draw)).toEqual([
      'Staff who travel for work may claim a meal allowance. The allowance for a full day in Oslo is 74. It is paid with the next salary payment of the year',
    ]);
  });

  it.each([
    ['l', 'Dingbats', '•'],
    ['\x95', 'Plain', '•'],
    ['o', 'Mono', '•'],
    ['a)', 'Plain', 'a)'],
  ])('reads the marker %j as a list', async (marker, font, shown) => {
    const items = ['A passport', 'bank details', 'A contract'];
    const draw = items.map((item, i) => [text(60, 700 - 14 * i, marker, { font }), text(90, 700 - 14 * i, item)]);
    expect(await read(draw)).toEqual(items.map((item) => `${shown} ${item}`));
  });

  it('reads two columns one after the other, and joins the sentence that crosses', async () => {
    const left = prose(50, 700, ['Staff may work at home', 'on any day that they', 'like, and may claim the']);
    const right = prose(300, 700, ['cost of a desk from the', 'office that they belong', 'to at the time.']);
    expect(await read([left, right])).toEqual([
      'Staff may work at home on any day that they like, and may claim the cost of a desk from the office that they belong to at the time.',
    ]);
  });

  it('reads a narrow justified column', async () => {
    const lines = ['a day in Oslo is 74', 'and          hotels', 'follow        later'];
    expect(await read(prose(50, 700, lines, { font: 'Mono' }))).toEqual([
      'a day in Oslo is 74 and hotels follow later',
    ]);
  });

  it('puts a title that is drawn last first', async () => {
    expect(await read([text(50, 600, 'Body.'), text(50, 700, 'Title')])).toEqual(['Title', 'Body.']);
  });

  it.each([
    [['any third-', 'party tool'], 'any third-party tool'],
    [['are reim-', 'bursed'], 'are reimbursed'],
    [['a dry-run, then a dry-', 'run'], 'a dry-run, then a dry-run'],
    [['nonsense is non-', 'sense'], 'nonsense is nonsense'],
    [['Berlin-', 'Brandenburg'], 'Berlin-Brandenburg'],
    [['pre-', 'and post-tax'], 'pre- and post-tax'],
    [['state-of-the-', 'art'], 'state-of-the-art'],
  ])('decides on the hyphen in %j', async (lines, expected) => {
    expect(await read(prose(50, 700, lines))).toEqual([expected]);
  });

  it('lets search find the other spelling of a doubtful hyphen', async () => {
    const { keywords } = await readPdf(buildPdf([prose(50, 700, ['the cloud-', 'native stack'])]));
    expect(keywords).toEqual(['cloud-native']);
  });
});

describe('pages', () => {
  const page = (number, body) => [text(50, 770, 'Staff handbook'), body, text(280, 30, `Page ${number} of 2`)];

  it('leaves out running heads and page numbers, and keeps a split sentence whole', async () => {
    const pages = [
      page(1, text(50, 70, 'The longest stay that the company')),
      page(2, text(50, 730, 'permits is 45 days. Ask first.')),
    ];
    expect(await readPdf(buildPdf(pages))).toMatchObject({
      keywords: ['Staff handbook'],
      blocks: [
        { page: 1, text: 'The longest stay that the company permits is 45 days.' },
        { page: 2, text: 'Ask first.' },
      ],
    });
  });

  it('keeps lines in the margin that differ in their figures', async () => {
    const invoice = (number, total) => [text(50, 770, `Invoice ${number}`), text(50, 400, 'Tea.'), text(50, 40, total)];
    expect((await read(invoice(1, '120'), invoice(2, '450'))).join()).toBe('Invoice 1,Tea.,120,Invoice 2,Tea.,450');
  });

  it.each([
    ['repeated', [ROOMS[0], ROOMS[2]]],
    ['not repeated', [ROOMS[2]]],
  ])('goes on with a table whose header is %s', async (_, rest) => {
    expect(await read(page(1, table(740, ROOMS.slice(0, 2))), page(2, table(740, rest)))).toEqual(ROOM_ROWS);
  });
});

describe('tables', () => {
  const byColumn = (cells) => cells[0].map((_, j) => cells.map((row, i) => text(50 + 130 * j, 700 - 18 * i, row[j])));

  it.each([
    [
      'labels',
      table(700, rows('Supplier:;Larkspur', 'Notice:;Six weeks')),
      ['Supplier: Larkspur', 'Notice: Six weeks'],
    ],
    [
      'labels side by side',
      table(700, rows('Name:;Ann;Team:;Ibex', 'Desk:;North;Role:;Lead')),
      ['Name: Ann | Team: Ibex', 'Desk: North | Role: Lead'],
    ],
    [
      'bold labels',
      [text(50, 700, 'Owner', bold), text(180, 700, 'Jane'), text(50, 682, 'Review', bold), text(180, 682, 'March')],
      ['Owner: Jane', 'Review: March'],
    ],
    ['two columns of words', table(700, rows('Owner;Jane', 'Review;March')), ['Owner | Jane', 'Review | March']],
    ['values drawn after their labels', byColumn(rows('Name:;Ann', 'Team:;Ibex')), ['Name: Ann', 'Team: Ibex']],
    [
      'a second table under a heading',
      [table(700, ROOMS), text(50, 635, 'Printers', { size: 13 }), table(615, PRINTERS)],
      [...ROOM_ROWS, 'Printers', PRINTER_ROW],
    ],
    ['a second table after a space', [table(700, ROOMS), table(610, PRINTERS)], [...ROOM_ROWS, PRINTER_ROW]],
    [
      'a second table after a sentence',
      [table(700, ROOMS), text(50, 644, 'These are the printers:'), table(626, PRINTERS)],
      [...ROOM_ROWS, 'These are the printers:', PRINTER_ROW],
    ],
    [
      'a second bold header',
      [table(700, ROOMS, { boldHeader: true }), table(640, PRINTERS, { boldHeader: true })],
      [...ROOM_ROWS, PRINTER_ROW],
    ],
    [
      'a section label',
      table(700, [ROOMS[0], ROOMS[1], ['Annex'], ROOMS[2], ROOMS[1]]),
      [ROOM_ROWS[0], 'Annex', ROOM_ROWS[1], ROOM_ROWS[0]],
    ],
    [
      'an empty corner',
      [text(180, 718, 'Bronze'), text(310, 718, 'Gold'), table(700, rows('Time to the first response;Days;Hours'))],
      ['Time to the first response | Bronze: Days | Gold: Hours'],
    ],
    [
      'a table drawn column by column',
      [text(50, 730, 'Rooms'), byColumn(ROOMS), text(50, 640, 'Book them at the front desk.')],
      ['Rooms', ...ROOM_ROWS, 'Book them at the front desk.'],
    ],
    [
      'two lists side by side',
      byColumn(rows('Pros;Cons', 'Fast;Dear', 'New;Loud')),
      'Pros Fast New Cons Dear Loud'.split(' '),
    ],
    [
      'a header of two lines',
      [text(180, 718, '2025'), text(440, 718, '2026'), table(700, rows('Team;H1;H2;H1;H2', 'Ibex;1;2;3;4'))],
      ['Team: Ibex | 2025 H1: 1 | 2025 H2: 2 | 2026 H1: 3 | 2026 H2: 4'],
    ],
    [
      'cells that are centred in their row',
      [
        table(700, [ROOMS[0]]),
        [text(50, 674, 'Aster'), prose(180, 680, ['Second, by', 'the lifts']), text(310, 674, 'East')],
        [prose(50, 650, ['Birch', 'Hall']), text(180, 644, 'Third'), text(310, 644, 'West')],
      ],
      ['Room: Aster | Floor: Second, by the lifts | Wing: East', 'Room: Birch Hall | Floor: Third | Wing: West'],
    ],
    [
      'cells that wrap',
      [
        table(700, [ROOMS[0]]),
        [prose(50, 680, ['Aster', 'Hall']), prose(180, 680, ['Second,', 'by the', 'Lifts']), text(310, 680, 'East')],
        table(636, [ROOMS[2]]),
      ],
      ['Room: Aster Hall | Floor: Second, by the Lifts | Wing: East', ROOM_ROWS[1]],
    ],
    [
      'dots as marks',
      table(700, rows('Feature;Basic;Team', 'Audit log;\x95;No')),
      ['Feature: Audit log | Basic: • | Team: No'],
    ],
    [
      'cells that stand on the bottom of their row',
      [
        table(700, [ROOMS[0]]),
        [text(50, 668, 'Aster'), prose(180, 680, ['Second, by', 'the lifts']), text(310, 668, 'East')],
        [prose(50, 650, ['Birch', 'Hall']), text(180, 638, 'Third'), text(310, 638, 'West')],
      ],
      ['Room: Aster | Floor: Second, by the lifts | Wing: East', 'Room: Birch Hall | Floor: Third | Wing: West'],
    ],
    [
      'a row in bold',
      [table(700, ROOMS.slice(0, 2), { boldHeader: true }), table(664, [ROOMS[2], ROOMS[1]], { boldHeader: true })],
      [...ROOM_ROWS, ROOM_ROWS[0]],
    ],
    ['a dash for an empty cell', table(700, rows('Item;Q1;Q2', 'Tea;-;62')), ['Item: Tea | Q1: - | Q2: 62']],
  ])('reads %s', async (_, draw, expected) => {
    expect(await read(draw)).toEqual(expected);
  });
});

describe('any input', () => {
  const place = fc.record({
    x: fc.constantFrom(50, 56, 110, 180, 310),
    y: fc.integer({ min: 0, max: 12 }).map((step) => 500 - step * 6),
    height: fc.constantFrom(6, 10, 10, 14),
    isBold: fc.boolean(),
    shape: fc.constantFrom('#', '#:', '#-', 'a # b c', '• #', 'س#'),
  });

  it('loses no word, wherever it stands', () => {
    const word = (i) => `w${i}z`;
    const toGlyph = ({ shape, ...rest }, i) => ({ ...rest, text: shape.replace('#', word(i)), width: 30, angle: 0 });
    fc.assert(
      fc.property(fc.array(place, { maxLength: 30, size: 'max' }), (places) => {
        const { blocks } = layOut([{ lines: pageLines(places.map(toGlyph)), height: 800 }]);
        const all = blocks.map((block) => block.text).join('\n');
        for (const i of places.keys()) expect(all).toContain(word(i));
      }),
      { numRuns: 300 },
    );
  });

  it('ends in text or a refusal when a file is damaged', async () => {
    const whole = buildPdf([table(700, ROOMS)]);
    const damage = ([at, bytes]) => Buffer.concat([whole.subarray(0, at), bytes, whole.subarray(at + bytes.length)]);
    await expectTextOrRefusal(readPdf, fc.tuple(fc.nat(whole.length), fc.uint8Array()).map(damage), 40);
  });
});
