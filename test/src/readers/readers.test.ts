import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { chunk } from '../../../src/knowledge/index/chunk.ts';
import { prepare } from '../../../src/knowledge/index/prepare.ts';
import { readerFor } from '../../../src/readers/formats.ts';
import { docx, pdf } from '../../support/documents.ts';
import { EVAL_DATA } from '../../support/kit.ts';

const read = async (name, content) => prepare(name, await (await readerFor(name)())(Buffer.from(content)));
const lines = async (name, content) => (await read(name, content)).passages.flatMap(({ text }) => text.split('\n'));

it('keeps the title, address and date of front matter, and the heading path', async () => {
  const text =
    '---\nTitle: Leave: a guide\nurl: https://wiki.example/leave\nupdated: March 29 2021\n---\n# Leave\n## Parents\n### Pay\nFull **pay** for [16 weeks](x.md).';
  expect(await read('a.md', text)).toMatchObject({
    title: 'Leave: a guide',
    url: 'https://wiki.example/leave',
    date: Date.UTC(2021, 2, 29),
    passages: [{ headings: ['Parents', 'Pay'], text: 'Full pay for 16 weeks.' }],
  });
});

it('does not take prose between two rules for front matter', async () => {
  expect((await lines('a.md', '---\nKeep this sentence\n\n---\nAnd this one.')).join()).toMatch(
    /Keep this sentence.*And this one/,
  );
});

const ROW = 'Plan: Basic | Price: 10';

it.each([
  ['a.md', '| Plan | Price |\n|-|-|\n| Basic | 10 |'],
  ['a.html', '<nav>Menu</nav><script>x()</script><table><tr><th>Plan<th>Price<tr><td>Basic<td><b>10</b></table>'],
  [
    'a.docx',
    docx([
      [
        ['Plan', 'Price'],
        ['Basic', '10'],
      ],
    ]),
  ],
  [
    'a.pdf',
    pdf([
      [
        [50, 700, 'Plan'],
        [200, 700, 'Price'],
        [50, 685, 'Basic'],
        [210, 685, '10'],
      ],
    ]),
  ],
  ['a.CSV', 'Plan,Price\nBasic,10'],
  ['a.csv', 'Our prices;\n\nPlan;Price\n;\nBasic;10\n\n'],
  ['a.csv', 'sep=|\nPlan|Price\nBasic|10'],
  ['a.csv', '"Plan", "Price",\n"Basic", "10",'],
  ['a.jsonl', '[\n{"Plan":"Basic",\n"Price":10}\n]'],
  ['a.tsv', 'Plan\tPrice\nBasic\t10'],
  ['a.jsonl', '{"Plan":"Basic","Price":10,"Note":null}\n\n'],
])('keeps a row with its headers in %s', async (name, content) => {
  expect(await lines(name, content)).toEqual([ROW]);
});

it.each([
  ['Item;Price\nTea, green;1,50\nCoffee;2,10', ['Item: Tea, green | Price: 1,50', 'Item: Coffee | Price: 2,10']],
  ['Fact\nCats purr\n"Dogs bark, loudly"', ['Fact: Cats purr', 'Fact: Dogs bark, loudly']],
])('tells commas in values from delimiters in %j', async (content, expected) => {
  expect(await lines('a.csv', content)).toEqual(expected);
});

it('repeats a merged cell in each row that it spans', async () => {
  const html = '<table><tr><th>City<th>Team<tr><td rowspan=2>Oslo<td>Sales<tr><td>Legal</table>';
  expect(await lines('a.html', html)).toEqual(['City: Oslo | Team: Sales', 'City: Oslo | Team: Legal']);
});

it("joins a PDF's wrapped lines and keeps its pages", async () => {
  const pages = [
    [[50, 700, 'The first page.']],
    [
      [50, 700, 'Staff are reim-'],
      [50, 688, 'bursed monthly.'],
    ],
  ];
  expect((await read('a.pdf', pdf(pages))).passages).toMatchObject([
    { page: 1 },
    { page: 2, text: 'Staff are reimbursed monthly.' },
  ]);
});

it('reads a record with a title as a section, and keeps a broken line', async () => {
  const { passages } = await read('a.jsonl', '{"broken": tru\n{"title":"Parking","text":"Use the garage."}');
  expect(passages).toMatchObject([{ text: '{"broken": tru' }, { headings: ['Parking'], text: 'Use the garage.' }]);
});

describe.each([
  ['a.md', '# Café\n\nThe crème brûlée costs 4 € in Zürich.\n'],
  ['a.txt', 'The crème brûlée costs 4 €.\n\nIt’s sold in Zürich.\n'],
  ['a.csv', 'Dish,Price\nCrème brûlée,4 €\n'],
  ['a.html', '<title>Café</title><p>The crème brûlée costs 4 €.</p>\n'],
  ['a.jsonl', '{"dish":"Crème brûlée","price":"4 €"}\n'],
])('%s', (name, text) => {
  it.each([
    ['with a byte-order mark', `\ufeff${text}`],
    ['as UTF-16', iconv.encode(text, 'utf-16')],
    ['as big-endian UTF-16 without a mark', iconv.encode(text, 'utf-16be')],
    ['as Windows-1252', iconv.encode(text, 'windows-1252')],
    ['with CRLF', text.replaceAll('\n', '\r\n')],
    ['with decomposed accents', text.normalize('NFD')],
  ])('reads the same when saved %s', async (_, variant) => {
    expect(await read(name, variant)).toEqual(await read(name, text));
  });
});

it.each([
  ['windows-1251', 'Каждый сотрудник получает двадцать восемь дней оплачиваемого отпуска в год.'],
  ['shift_jis', '有給休暇は年間二十日です。申請は前の週までに上司へ提出してください。'],
  [
    'windows-1250',
    'Każdy pracownik ma prawo do płatnego urlopu. Wniosek należy złożyć u przełożonego, który może go przyjąć.',
  ],
])('recognises %s', async (encoding, text) => {
  expect(await lines('a.txt', iconv.encode(text, encoding))).toEqual([text]);
});

it('reads UTF-8 with one stray byte as UTF-8', async () => {
  expect(await lines('a.txt', Buffer.concat([Buffer.from('Crème brûlée, Zo'), Buffer.from([0xeb])]))).toEqual([
    'Crème brûlée, Zoë',
  ]);
});

it('loses no text in chunking, and bounds every chunk', () => {
  const text = fc
    .array(fc.constantFrom('word', ' ', '. ', 'Next', '。', '語', 'x'.repeat(900)), { minLength: 1, maxLength: 60 })
    .map((parts) => `a${parts.join('')}`);
  fc.assert(
    fc.property(fc.array(text, { maxLength: 5 }), (texts) => {
      const chunks = chunk(texts.map((text) => ({ kind: 'text', text }))).map(({ text }) => text);
      expect(chunks.join('').replace(/\s/g, '')).toBe(texts.join('').replace(/\s/g, ''));
      expect(Math.max(0, ...chunks.map(({ length }) => length))).toBeLessThanOrEqual(2700);
    }),
    { numRuns: 50 },
  );
});

it.skipIf(!EVAL_DATA).each([
  ['rag-cookbooks/tesla_q3.pdf', /^Total automotive revenues \| Q3-2023: 19,625 .* Q3-2024: 20,016 \| YoY: 2%$/m],
  ['docx/word_tables.docx', /^Header 0.0: Cell 2.0 \| Header 0.1: Merged Cell 1.1 2.1 \| Header 0.2: Cell 2.2$/m],
  ['docx/autogen-paper.docx', /AutoGen/],
])('reads the real file %s', async (name, expected) => {
  expect((await lines(name, readFileSync(`${EVAL_DATA}/documents/${name}`))).join('\n')).toMatch(expected);
});

const cells = (rows) => rows.flatMap((row, y) => row.map((text, x) => [50 + 200 * x, 700 - 16 * y, text]));

it.each([
  ['a.md', 'Use a <title> tag.\n\nSend Bearer <token>.', ['Use a <title> tag.', 'Send Bearer <token>.']],
  ['a.md', 'It is ~~$500~~ $750.\n\n- [x] Sign\n\n3. Stop\n4. Go', ['It is $750.', '• [x] Sign', '3. Stop', '4. Go']],
  ['a.md', '+++\ntitle = "Gym"\n+++\nIt is paid.', ['It is paid.']],
  ['a.html', '<h2><button>Why?</button></h2><div hidden>Because.</div><p hidden>Unseen</p>', ['Because.']],
  [
    'a.docx',
    docx([
      [
        ['Owner', 'Jane'],
        ['Review', 'March'],
      ],
    ]),
    ['Owner: Jane', 'Review: March'],
  ],
  ['a.csv', 'Exported on:,2025-03-01\nPlan,Price\nBasic,10', ['Exported on: 2025-03-01', ROW]],
  ['a.csv', 'Price list,2025\n\nItem,Price,Stock\nTea,5,9', ['Item: Tea | Price: 5 | Stock: 9']],
  ['a.csv', 'a@x.org,Anna\nb@x.org,Bob', ['a@x.org | Anna', 'b@x.org | Bob']],
  ['a.jsonl', '{"id":1234567890123456789}', ['id: 1234567890123456789']],
  [
    'a.pdf',
    pdf([
      cells([
        ['Plan', 'Price'],
        ['Basic', '10'],
      ]),
      cells([['Pro', '20']]),
    ]),
    [ROW, 'Plan: Pro | Price: 20'],
  ],
  [
    'a.pdf',
    pdf([[...cells([['Plan', 'Price'], ['Basic']]), [50, 672, 'plus'], [250, 684, '10']]]),
    ['Plan: Basic plus | Price: 10'],
  ],
  [
    'a.pdf',
    pdf([
      cells([
        ['Staff may work at', 'Cars go back to'],
        ['home on any day', 'the depot by the'],
        ['that they may like.', 'end of the week.'],
      ]),
    ]),
    ['Staff may work at home on any day that they may like.', 'Cars go back to the depot by the end of the week.'],
  ],
])('reads %s as its author meant it (%#)', async (name, content, expected) => {
  expect(await lines(name, content)).toEqual(expected);
});
