import fc from 'fast-check';
import { expect, it } from 'vitest';
import { readRestructuredText } from '../../../src/readers/markup/rst.ts';
import { expectTextOrRefusal, readWith } from '../../support/read.ts';

const read = (text) => readRestructuredText(Buffer.from(text));
const texts = (text) => read(text).blocks.map((block) => block.text);

it('gives headings their levels in the order in which their styles appear', async () => {
  const text = '=======\nRunbook\n=======\n\nPaging\n~~~~~~\n\nNight\n=====\n\nCall.\n\n----\n\nLevels\n~~~~~~\nTwo.';
  expect(await readWith(readRestructuredText, text)).toMatchObject({
    title: 'Runbook',
    passages: [
      { headings: ['Paging', 'Night'], text: 'Call.' },
      { headings: ['Levels'], text: 'Two.' },
    ],
  });
});

it.each([
  [
    'roles',
    'The :term:`primary` has ``15``\n**minutes**, see :ref:`the rota <rota>`.',
    ['The primary has 15 minutes, see the rota.'],
  ],
  ['powers', '10\\ :sup:`6` messages', ['10^6 messages']],
  ['signs within words', '2*3*4 and snake_case_ and ``*a*``', ['2*3*4 and snake_case_ and *a*']],
  ['comments', 'Now 15.\n\n.. It was\n   30.\n\n..\n   And 45.\n\n.. _label:\n\nEnd.', ['Now 15.', 'End.']],
  ['substitutions', 'Ask |team|.\n\n.. |team| replace:: **Team**\n   Ibex', ['Ask Team Ibex.']],
  ['a circular substitution', '|a|\n\n.. |a| replace:: x |a|', ['x |a|']],
  [
    'links',
    '`Form <https://a.example/f>`_, Wiki_.\n\n.. _wiki: https://a.example/w',
    ['Form (https://a.example/f), Wiki (https://a.example/w).'],
  ],
  [
    'admonitions',
    '.. warning:: Do not\n   restart.\n\n.. note::\n\n   Wait.',
    ['Warning: Do not restart.', 'Note: Wait.'],
  ],
  ['code', 'Run::\n\n  a *b*\n    c\n\n.. code-block:: sh\n   :linenos:\n\n   .. d', ['Run:', 'a *b*\n  c', '.. d']],
  ['lists', '- One\n  more\n\n  - Two\n\n#. Stop\n#. Go', ['• One more', '• Two', '1. Stop', '2. Go']],
  ['fields and definitions', ':Owner: Ibex\n\nSLA\n  A promise.', ['Owner: Ibex', 'SLA', 'A promise.']],
  ['other directives', '.. toctree::\n\n   a\n\n.. tab:: Linux\n\n   Use apt.', ['Linux', 'Use apt.']],
])('reads %s', (_, text, expected) => {
  expect(texts(text)).toEqual(expected);
});

it.each([
  '.. list-table::\n   :header-rows: 1\n\n   * - Level\n     - Reply\n   * - Sev1\n     - 5\n       minutes',
  '.. csv-table::\n   :header: "Level", "Reply"\n\n   Sev1, "5 minutes"',
  '===== =====\nLevel Reply\n===== =====\nSev1  5\n      minutes\n===== =====',
  '+-------+---------+\n| Level | Reply   |\n+=======+=========+\n| Sev1  | 5       |\n|       | minutes |\n+-------+---------+',
])('keeps a row with its headers (%#)', (table) => {
  expect(texts(`${table}\n\nAfter.`)).toEqual(['Level: Sev1 | Reply: 5 minutes', 'After.']);
});

it('repeats a merged cell, and counts wide characters twice', () => {
  const table = [
    '+------+-------+',
    '| City | Team  |',
    '+======+=======+',
    '| 東京 | Sales |',
    '|      +-------+',
    '|      | Legal |',
    '+------+-------+',
  ];
  expect(texts(table.join('\n'))).toEqual(['City: 東京 | Team: Sales', 'City: 東京 | Team: Legal']);
});

it('names what it does not read', () => {
  expect(read('.. include:: terms.rst\n\n.. automodule:: app').unread).toEqual([
    'the file that it includes, terms.rst, is not read as part of it',
    'the text that Sphinx generates from source code is not in the file',
  ]);
  expect(() => read(`${'- '.repeat(1000)}a`)).toThrow('it is nested more than 50 levels deep');
});

it('ends any markup in text or a refusal', async () => {
  const parts = [
    '\n',
    '\n\n',
    '   ',
    'a',
    '"',
    '`',
    '::',
    '.. ',
    '+--+',
    '| a |',
    '== ==',
    '--',
    '* - ',
    ':delim: ',
    '.. csv-table::',
    '.. list-table::',
  ];
  const inputs = fc.string({ unit: fc.constantFrom(...parts), size: 'medium' });
  await expect(expectTextOrRefusal(readRestructuredText, inputs)).resolves.toBeUndefined();
});
