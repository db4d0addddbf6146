import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, it } from 'vitest';
import { readCsv } from '../../../src/readers/tables/csv.ts';
import { EVAL_DATA } from '../../support/kit.ts';
import { expectTextOrRefusal, linesOf, readWith } from '../../support/read.ts';

it.each([
  ['that is never closed', 'Screen,"27 inch,14\nMouse,Small,22', ['"27 inch', 'Small']],
  ['above a quoted cell', 'Screen,"27 inch,14\nMouse,"Small, red",22', ['"27 inch', 'Small, red']],
  ['at the end of a cell', 'Screen,27",14\nMouse,3",22', ['27"', '3"']],
  ['beside a cell of two lines', 'Screen,"Very\n""wide""",14\nMouse,"Small,22', ['Very "wide"', '"Small']],
])('keeps the rows around a quote %s', async (_, rows, [first, second]) => {
  expect(await linesOf(readCsv, `Item,Size,Stock\n${rows}`)).toEqual([
    `Item: Screen | Size: ${first} | Stock: 14`,
    `Item: Mouse | Size: ${second} | Stock: 22`,
  ]);
});

it('gives each table of a file its own header, whatever its width', async () => {
  expect(await linesOf(readCsv, 'Office;Desks\nGhent;27\n\nPrinter;Pages;Year\nMaple;9000;2021')).toEqual([
    'Office: Ghent | Desks: 27',
    'Printer: Maple | Pages: 9000 | Year: 2021',
  ]);
});

it('takes a line above the table for the title', async () => {
  expect(await readWith(readCsv, 'Price list,,\nItem,Price,Stock\nTea,5,9')).toMatchObject({
    title: 'Price list',
    passages: [{ text: 'Item: Tea | Price: 5 | Stock: 9' }],
  });
});

it.each([
  ['shift_jis', '部署', '総務'],
  ['shift_jis', 'Item', 'コーヒー'],
  ['euc-jp', '部署の名前', '総務部は本館の二階にあります。受付で名前を書いてください。'],
  ['windows-1251', 'Отдел', 'Бухгалтерия находится на втором этаже главного здания'],
  ['windows-1252', 'Jo’s', 'It’s Al’s—or Bo’s—crème'],
])('reads %s (%s)', async (encoding, name, value) => {
  const bytes = iconv.encode(`${name},No\r\n${value},201\r\n`, encoding);
  expect(await linesOf(readCsv, bytes)).toEqual([`${name}: ${value} | No: 201`]);
});

it.skipIf(!EVAL_DATA)('reads a real Shift-JIS file', async () => {
  const bytes = readFileSync(`${EVAL_DATA}/documents/public/markitdown/test_mskanji.csv`);
  expect(await linesOf(readCsv, bytes)).toContain('名前: 髙橋淳 | 年齢: 35 | 住所: 名古屋');
});

it('ends in text or a refusal, whatever the bytes', async () => {
  const piece = fc.constantFrom('a', '7', ',', ';', '\t', '"', '""', ' ', '\n', '\n\n', ':', 'sep=');
  const text = fc.array(piece, { maxLength: 60, size: 'max' }).map((pieces) => pieces.join(''));
  await expectTextOrRefusal(readCsv, fc.oneof(text, fc.uint8Array()), 300);
});
