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
    [
      'a form of four plain columns',
      ['Employee,Ann Lee,Start,1 May 2026', 'Manager,Bob Ray,Desk,Elm', 'Salary,900 euros,Leave,25 days'],
      [
        'Employee | Ann Lee | Start | 1 May 2026',
        'Manager | Bob Ray | Desk | Elm',
        'Salary | 900 euros | Leave | 25 days',
      ],
    ],
    [
      'a form of four columns with bold labels',
      ['*Employee,Ann Lee,*Manager,Bob', '*Salary,900 euros,*Leave,25 days', '*Car,,*Desk,Elm'],
      ['Employee: Ann Lee | Manager: Bob', 'Salary: 900 euros | Leave: 25 days', 'Car | Desk: Elm'],
    ],
    [
      'a bold first record',
      ['*Hotel,*150 euros', 'Meal,30 euros'],
      [/^Hotel(:| \|) 150 euros$/, /^Meal(:| \|) 30 euros$/].map((line) => expect.stringMatching(line)),
    ],
    [
      'units and no header',
      ['Car,0.45 per km,Jo', 'Meal,30 per day,Al'],
      ['Car | 0.45 per km | Jo', 'Meal | 30 per day | Al'],
    ],
    ['units in a bold header', ['*Plan,*12 months,*24 months', 'Pro,9,8'], ['Plan: Pro | 12 months: 9 | 24 months: 8']],
    [
      'names that start with a figure',
      ['Team,2026 budget,7 day average', 'Ops,9,8'],
      ['Team: Ops | 2026 budget: 9 | 7 day average: 8'],
    ],
    [
      'a second bold header',
      ['*Car,*Near', 'Van,4', '*Room,*Seats', 'Elm,6'],
      ['Car: Van | Near: 4', 'Room: Elm | Seats: 6'],
    ],
    [
      'a second plain header',
      ['Office,Desks,Floor', 'Oslo,17,1', 'Printer,Pages,Year', 'Maple,9000,2021'],
      ['Office: Oslo | Desks: 17 | Floor: 1', 'Printer: Maple | Pages: 9000 | Year: 2021'],
    ],
    [
      'a bold row among words',
      ['*Name,*Team', 'Jo,Ops', '*Room,*Wing', 'Elm,East'],
      ['Name: Jo | Team: Ops', 'Room | Wing', 'Elm | East'],
    ],
    [
      'words in place of figures',
      ['Plan,Fee,Seats', 'A,5,1', 'B,Custom,Unlimited', 'C,9,3', '*D,*N/A,*TBD', 'E,7,2'],
      [
        'Plan: A | Fee: 5 | Seats: 1',
        'Plan: B | Fee: Custom | Seats: Unlimited',
        'Plan: C | Fee: 9 | Seats: 3',
        'Plan: D | Fee: N/A | Seats: TBD',
        'Plan: E | Fee: 7 | Seats: 2',
      ],
    ],
    [
      'group names over their middle columns',
      [',,Home,,,Abroad', 'Grade,Meal,Hotel,Taxi,Meal,Hotel,Taxi', 'A,1,2,3,4,5,6'],
      ['Grade: A | Meal: 1 | Home Hotel: 2 | Home Taxi: 3 | Meal: 4 | Abroad Hotel: 5 | Abroad Taxi: 6'],
    ],
    [
      'a column after the last group',
      [',Home,,Abroad', 'Grade,Meal,Hotel,Meal,Hotel,Cap', 'A,1,2,3,4,500'],
      ['Grade: A | Home Meal: 1 | Home Hotel: 2 | Abroad Meal: 3 | Abroad Hotel: 4 | Cap: 500'],
    ],
    [
      'a section that ends with its total',
      ['*Item,*Sum', '*Costs', 'Staff,70', 'Total costs,70', 'Profit,50'],
      ['Costs | Item: Staff | Sum: 70', 'Costs | Item: Total costs | Sum: 70', 'Item: Profit | Sum: 50'],
    ],
    [
      'a section that ends at a blank or bold row',
      ['*Item,*Sum', '*Sales', '', 'Fees,90', '', 'Tax,5', '*Costs', 'Staff,70', '*Profit,*15', 'Heads,3'],
      [
        'Sales | Item: Fees | Sum: 90',
        'Item: Tax | Sum: 5',
        'Costs | Item: Staff | Sum: 70',
        'Item: Profit | Sum: 15',
        'Item: Heads | Sum: 3',
      ],
    ],
    [
      'a bold record that shares a value with the one above',
      ['*Name,*Team,*Days', 'Jo,Ops,4', '*Al,*Ops,*Away', 'Bo,Law,6'],
      ['Name: Jo | Team: Ops | Days: 4', 'Name: Al | Team: Ops | Days: Away', 'Name: Bo | Team: Law | Days: 6'],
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
  [
    'a second table of figures with units',
    ['Leave,Days', 'Annual,25 days', '', 'Expense,Limit', 'Hotel,150 euros'],
    ['Leave: Annual | Days: 25 days', 'Expense: Hotel | Limit: 150 euros'],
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
