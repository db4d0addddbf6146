import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { rowText, sheetBlocks, tableBlocks } from '../../../src/readers/tables/table.ts';

/** A grid from rows such as "#Header,*Bold,plain". `<` merges a place with the one on its left, and `^` with the one above. */
function grid(...rows) {
  const cells = [];
  rows.forEach((row, y) => {
    cells[y] = [];
    row.split(',').forEach((text, x) => {
      const cell = { text: text.replace(/^[#*]/, ''), isHeader: text[0] === '#', isBold: text[0] === '*' };
      if (text) cells[y][x] = text === '<' ? cells[y][x - 1] : text === '^' ? cells[y - 1][x] : cell;
    });
  });
  return cells;
}

const texts = (blocks) => blocks.map(({ text }) => text);

it('keeps equal cells of a row', () => {
  expect(rowText([], ['5', '5'])).toBe('5 | 5');
});

describe.each([
  ['a table', tableBlocks],
  ['a sheet', sheetBlocks],
])('%s', (_, read) => {
  it.each([
    ['a merged title', ['Rates,<,<', 'Car,Near,Far', 'Van,4,2'], ['Rates', 'Car: Van | Near: 4 | Far: 2']],
    ['a title marked as a header', ['#Rates,<', 'Car,Near', 'Van,4'], ['Rates', 'Car: Van | Near: 4']],
    ['a title two rows high', ['Rates,<', '^,^', 'Car,Near', 'Van,4'], ['Rates', 'Car: Van | Near: 4']],
    ['empty rows and columns first', ['', ',,Car,Near', ',,Van,4'], ['Car: Van | Near: 4']],
    [
      'notes above',
      ['Rates', 'Owner:,Jo', 'Car,Near,Far', 'Van,4,2'],
      ['Rates', 'Owner: Jo', 'Car: Van | Near: 4 | Far: 2'],
    ],
    ['two header rows', ['Team,Cost,<', '^,Q1,Q2', 'Ops,4,2'], ['Team: Ops | Cost Q1: 4 | Cost Q2: 2']],
    [
      'groups of columns without merged cells',
      ['Team,2025,,2026', ',H1,H2,H1,H2', 'Ops,1,2,3,4'],
      ['Team: Ops | 2025 H1: 1 | 2025 H2: 2 | 2026 H1: 3 | 2026 H2: 4'],
    ],
    [
      'a merged header above records',
      ['Name,<,Age', 'Jo,Berg,41', 'Al,Roy,30'],
      ['Name: Jo | Name: Berg | Age: 41', 'Name: Al | Name: Roy | Age: 30'],
    ],
    ['an empty corner', [',Gold,Iron', 'Reply,Fast,Slow'], ['Reply | Gold: Fast | Iron: Slow']],
    ['years as headers', ['Team,2025,2026', 'Ops,4,2'], ['Team: Ops | 2025: 4 | 2026: 2']],
    ['row headers alone', ['#Mon,Jo,Al', '#Tue,Bo,Cy'], ['Mon | Jo | Al', 'Tue | Bo | Cy']],
    ['no header', ['Jo,41,n/a', 'Al,30,7'], ['Jo | 41 | n/a', 'Al | 30 | 7']],
    ['bold labels', ['*Owner,Jo', '*Budget,500'], ['Owner: Jo', 'Budget: 500']],
    [
      'labels with values of several kinds',
      ['Owner,Jo', 'Budget,500', 'Due,2026-01-05', 'State,Open'],
      ['Owner: Jo', 'Budget: 500', 'Due: 2026-01-05', 'State: Open'],
    ],
    ['pairs side by side', ['From:,Jo,To:,Al', 'Day:,Mon,Room:,Elm'], ['From: Jo | To: Al', 'Day: Mon | Room: Elm']],
    [
      'sections',
      ['Item,Day,Year', 'Members,<,<', 'Locker,5,50', '*Guests', 'Locker,9,90', 'VAT is included.,<,<'],
      ['Members | Item: Locker | Day: 5 | Year: 50', 'Guests | Item: Locker | Day: 9 | Year: 90', 'VAT is included.'],
    ],
    ['merged values', ['#Team,#Q1,#Q2', 'Ops,4,<', '^,3,3'], ['Team: Ops | Q1 / Q2: 4', 'Team: Ops | Q1: 3 | Q2: 3']],
    ['a repeated header', ['Car,Near', 'Van,4', 'Car,Near', 'Bus,6'], ['Car: Van | Near: 4', 'Car: Bus | Near: 6']],
    [
      'a second marked header',
      ['#Car,#Near', 'Van,4', '#Room,#Seats', 'Elm,6'],
      ['Car: Van | Near: 4', 'Room: Elm | Seats: 6'],
    ],
    ['an empty column', ['Car,Near,Notes', 'Van,4'], ['Car: Van | Near: 4', 'Notes']],
    ['groups beside an empty corner', [',Day,<', ',In,Out', 'Jo,Yes,No'], ['Jo | Day In: Yes | Day Out: No']],
    [
      'a form under two labels',
      ['*No,<,,,*Rev', 'a,b,Voltage,kV,X', 'c,,Phases,AC'],
      ['No | Rev', 'a | b | Voltage | kV | X', 'c | Phases | AC'],
    ],
    ['one row', ['Jo,Al,Bo'], ['Jo | Al | Bo']],
  ])('with %s', (_, rows, expected) => {
    expect(texts(read(grid(...rows)))).toEqual(expected);
  });

  it('loses no cell', () => {
    const place = fc.constantFrom('', '', '<', '^', 'w@x', 'w@x', '#w@x', '*w@x', 'w@x:', '7@7');
    const rows = fc.array(
      fc.oneof(fc.constant([]), fc.array(place, { maxLength: 7 }), fc.array(place, { minLength: 3, maxLength: 3 })),
      { maxLength: 12 },
    );
    fc.assert(
      fc.property(rows, (places) => {
        let id = 100;
        const cells = grid('', ...places.map((row) => row.join().replace(/@/g, () => id++)));
        const text = texts(read(cells)).join('\n');
        for (const cell of cells.flat().filter(Boolean)) expect(text).toContain(cell.text.replace(/:$/, ''));
      }),
      { numRuns: 1000, seed: 14 },
    );
  });
});

it('takes two columns of words for labels in a document, and for records in a sheet', () => {
  const rows = grid('Name,Team', 'Jo,Ops');
  expect(texts(tableBlocks(rows))).toEqual(['Name: Team', 'Jo: Ops']);
  expect(texts(sheetBlocks(rows))).toEqual(['Name: Jo | Team: Ops']);
});

it.each([
  ['a second table', ['Car,Near', 'Van,4', '', 'Room,Seats', 'Elm,6'], ['Car: Van | Near: 4', 'Room: Elm | Seats: 6']],
  [
    'a second table with a title',
    ['Car,Near', 'Van,4', '', 'Rooms', '', 'Room,Seats,Wing', 'Elm,6,A'],
    ['Car: Van | Near: 4', 'Rooms', 'Room: Elm | Seats: 6 | Wing: A'],
  ],
  [
    'a spacer row',
    ['Car,Near', '', 'Van,4', '', 'Bus,TBD', 'Cab,6'],
    ['Car: Van | Near: 4', 'Car: Bus | Near: TBD', 'Car: Cab | Near: 6'],
  ],
  [
    'a spacer row among words',
    ['Name,Team', 'Jo,Ops', '', 'Al,Law', 'Bo,Tax'],
    ['Name: Jo | Team: Ops', 'Name: Al | Team: Law', 'Name: Bo | Team: Tax'],
  ],
  ['a note below', ['Car,Near', 'Van,4', '', 'Ask Jo'], ['Car: Van | Near: 4', 'Ask Jo']],
  [
    'properties above',
    ['Owner,Jo', 'Team,Ops', '', 'Car,Near,Far', 'Van,4,2'],
    ['Owner: Jo', 'Team: Ops', 'Car: Van | Near: 4 | Far: 2'],
  ],
  [
    'tables side by side',
    ['Car,Near,,Room,Seats', 'Van,4,,Elm,6', 'Bus,5'],
    ['Car: Van | Near: 4', 'Car: Bus | Near: 5', 'Room: Elm | Seats: 6'],
  ],
  [
    'a spacer column',
    ['Car,Near,,Far,Toll', 'Van,4,,2,1', 'Bus,5'],
    ['Car: Van | Near: 4 | Far: 2 | Toll: 1', 'Car: Bus | Near: 5'],
  ],
])('reads a sheet with %s', (_, rows, expected) => {
  expect(texts(sheetBlocks(grid(...rows)))).toEqual(expected);
});

it('makes each row of a long sheet a passage', () => {
  const blocks = sheetBlocks(grid('Car,Near', ...Array.from({ length: 500 }, (_, i) => `Van,${i}`)));
  expect(blocks).toHaveLength(500);
  expect(blocks.at(-1)).toEqual({ kind: 'text', text: 'Car: Van | Near: 499', alone: true });
});

it('takes no record for a third row of headers, though a header above it is merged', () => {
  const blocks = tableBlocks(grid(',Plan,<,<', ',Seats,<,Owner', 'North,Yes,No,Sales', 'South,No,No,Legal'));
  expect(blocks.map(({ text }) => text)).toEqual(
    [/^North .*Plan Owner: Sales$/, /^South /].map((line) => expect.stringMatching(line)),
  );
});
