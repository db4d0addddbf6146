import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { readAsciiDoc } from '../../../src/readers/markup/asciidoc.ts';
import { EVAL_DATA } from '../../support/kit.ts';
import { expectTextOrRefusal, readWith } from '../../support/read.ts';

const read = (text) => readAsciiDoc(Buffer.from(text));
const texts = (text) => read(text).blocks.map((block) => block.text);

it('reads the title, date, sections and attributes', async () => {
  const text = '= Runbook\n:revdate: 2025-03-01\n:standby: Pelican\n\n== Failover\n\nThe standby is *{standby}*.';
  expect(await readWith(readAsciiDoc, text)).toMatchObject({
    title: 'Runbook',
    date: Date.UTC(2025, 2, 1),
    passages: [{ headings: ['Failover'], text: 'The standby is Pelican.' }],
  });
});

it.each([
  ['comments', '// old\nNew.\n\n//////\nDraft\n//////', ['New.']],
  ['comment blocks', '[comment]\n--\nOne\n\nTwo\n--\n\n[comment]\nThree\n\nShown.', ['Shown.']],
  ['admonitions', 'WARNING: Hot.', ['WARNING: Hot.']],
  ['code', '[source,sh]\n------\n// a *b* kbd:[c]\n|===\n------', ['// a *b* kbd:[c]\n|===']],
  ['macros', 'Press kbd:[F5] in menu:File[Save].footnote:[Twice.]', ['Press F5 in File > Save. (Twice.)']],
  ['powers', 'Up to 10^6^ messages, `a^b^`.', ['Up to 10^6 messages, a^b^.']],
  ['struck text', 'It is [.line-through]#30# 45.', ['It is 45.']],
  ['conditions', 'ifdef::staff[]\nBonus.\nendif::staff[]\nAll.', ['All.']],
])('reads %s', (_, text, expected) => {
  expect(texts(text)).toEqual(expected);
});

it.each([
  '|===\n|City |Team\n\n.2+|Oslo |Sales\n|Legal\n|===',
  '[cols="2*",options="header"]\n|====\n|City\n|Team\n\n|Oslo\n|*Sales*\n// gone\n|Oslo\na|Legal\n|====',
  ',===\nCity,Team\n\nOslo,Sales\nOslo,Legal\n,===',
])('keeps a row with its headers (%#)', (table) => {
  expect(texts(`.Teams\n${table}\nAfter.`)).toEqual([
    'Teams',
    'City: Oslo | Team: Sales',
    'City: Oslo | Team: Legal',
    'After.',
  ]);
});

it('names an include, and refuses attributes that multiply', () => {
  expect(read('include::terms.adoc[]').unread).toEqual([
    'the file that it includes, terms.adoc, is not read as part of it',
  ]);
  expect(() => read(`:a: text\n${':a: {a}{a}\n'.repeat(60)}`)).toThrow('its attributes expand to too much text');
});

it('finishes a table of no columns', () => {
  expect(texts('[cols=0]\n,===\n|===\na\n|b\n|c\n,===').join()).toContain('c');
  expect(texts('[cols="0*"]\nifdef::empty[|===]\na\nb|c').join()).toContain('c');
});

it.skipIf(!EVAL_DATA)('reads a real file whose rows end in stray bars', () => {
  expect(texts(readFileSync(`${EVAL_DATA}/documents/public/docling/asciidoc_02.asciidoc`))).toContain(
    'Column 1 Heading: Cell 19 | Column 2 Heading: Cell 20 | Column 3 Heading: Cell 21',
  );
});

it('ends any markup in text or a refusal', async () => {
  const parts = [
    '\n',
    '\n\n',
    ' ',
    'a',
    '"',
    '|',
    '2+|',
    '\n|===\n',
    '\n,===\n',
    '\n----\n',
    '\n====\n',
    '[cols=0]',
    '* ',
    '+',
    '= ',
    'a:: ',
  ];
  const inputs = fc.string({ unit: fc.constantFrom(...parts), size: 'medium' });
  await expect(expectTextOrRefusal(readAsciiDoc, inputs)).resolves.toBeUndefined();
});
