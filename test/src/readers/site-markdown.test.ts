import fc from 'fast-check';
import { expect, it } from 'vitest';
import { readMarkdown } from '../../../src/readers/markup/markdown.ts';
import { expectTextOrRefusal, linesOf, readWith } from '../../support/read.ts';

const read = (text) => readMarkdown(Buffer.from(text));
const texts = (text) => read(text).blocks.map((block) => block.text);
const sections = async (text) =>
  (await readWith(readMarkdown, text)).passages.map(({ headings, text }) => [headings, text]);

it.each([
  ['an Obsidian comment', 'In May. %%ask about `the` barn%%', ['In May.']],
  ['a comment over paragraphs', 'One.\n\n%%\nDraft\n\n```\nx\n```\n%%\n\nTwo.', ['One.', 'Two.']],
  ['an MDX comment', '{/* old:\n\nport 9000 */}\n\nUse port 80.', ['Use port 80.']],
  ['a Hugo comment', '{{< comment >}}\nDraft\n{{< /comment >}}\nFinal.', ['Final.']],
  ['a Jekyll comment', 'Final.{% comment %}Draft{% endcomment %}', ['Final.']],
  ['a box in an HTML comment', '<!--\n!!! note\n    Draft\n-->\n\nFinal.', ['Final.']],
  ['imports and exports', "import {\n  A,\n} from './a';\n\nexport const b = {\n  c: 1,\n};\n\nText.", ['Text.']],
  ['heading ids and attributes', '# Backups {#backups}\n\n[Go](a.md){ .md-button }', ['Backups', 'Go']],
  [
    'an admonition',
    '!!! warning "Retention"\n\n    Kept **35 days**.\n\nAfter.',
    ['Retention:', 'Kept 35 days.', 'After.'],
  ],
  [
    'nested admonitions',
    '??? note\n\t!!! tip\n\t\tUse *this*.\n\n\tThen *that*.',
    ['Note:', 'Tip:', 'Use this.', 'Then that.'],
  ],
  [
    'an admonition in a list',
    '1. Stop\n\n    !!! note\n        Wait *first*.\n\n2. Go',
    ['1. Stop', 'Note:', 'Wait first.', '2. Go'],
  ],
  ['code in an admonition', '!!! note\n    ```\n    a **b**\n      c\n    ```', ['Note:', 'a **b**\n  c']],
  ['a Docusaurus admonition', ':::tip[Why?]\nBecause.\n:::\n\n:::note\nSo.\n:::', ['Why?', 'Because.', 'Note:', 'So.']],
  [
    'a callout',
    '> [!warning]- Hot\n> Do not touch.\n\n> [!NOTE]\n> Fine.',
    ['Hot:', 'Do not touch.', 'Note:', 'Fine.'],
  ],
  ['shortcodes', '{{< hint warning >}}\nSee [rotation]({{< ref "a.md" >}}).\n{{< /hint >}}', ['See rotation.']],
  ['a parameter', '---\nlimit: 90\n---\nEvery {{< param "limit" >}} days.', ['Every 90 days.']],
  ['highlighted code', '{{< highlight go >}}\na *b* [[c]]\n{{< /highlight >}}', ['a *b* [[c]]']],
  ['wiki links', 'By [[a/b#C|the crew]], [[Rota#May]] ==now==. ![[a.png]] ^a1b2c3', ['By the crew, Rota > May now.']],
  ['a footnote', 'Paid[^1].\n\n[^1]: Monthly.', ['Paid[^1].', '[1] Monthly.']],
  [
    "Notion's properties",
    '# Rota\n\nStatus: Done\nOwner: Ibex\n\nOne\nline.',
    ['Rota', 'Status: Done', 'Owner: Ibex', 'One line.'],
  ],
])('reads %s as the site shows it', (_, markdown, expected) => {
  expect(texts(markdown)).toEqual(expected);
});

const MARKUP = ['%%a%%', '{/* a */}', '[[a|b]]', '{{< a >}}', ':::tip', '!!! note', "import a from 'a';", '# a {#b}'];

it.each(MARKUP)('leaves %s alone inside code', (markup) => {
  expect(texts(`\`${markup}\``)).toEqual([markup]);
  expect(texts(`~~~\n${markup}\n~~~`)).toEqual([markup]);
  expect(texts(`Run:\n\n    ${markup}`)).toEqual(['Run:', markup]);
  expect(texts(`> \`\`\`\n> ${markup}\n> \`\`\``)).toEqual([markup]);
  expect(texts(`\`\`\`\`\n\`\`\`\n${markup}\n\`\`\`\`\``)).toEqual([`\`\`\`\n${markup}`]);
});

it.each([
  ['From 5%% to 10%%.'],
  ['Use %%time here.', 'Or %%bash there.'],
  ['If [[ -f a ]] or a == b == c.'],
  ['!!! Really, no.'],
])('does not take %s for markup', (...paragraphs) => {
  expect(texts(paragraphs.join('\n\n'))).toEqual(paragraphs);
});

it.each([
  '=== "macOS"\n\n    Drag *it*.\n\n=== "Windows"\n\n    Run it.\n',
  '<Tabs>\n  <TabItem value="m" label="macOS">\n    Drag *it*.\n  </TabItem>\n  <TabItem value="w" label="Windows">Run it.</TabItem>\n</Tabs>\n',
  '<Tabs>\n  <TabItem\n    value="m"\n    label="macOS">\n\nDrag it.\n\n  </TabItem>\n  <TabItem value="Windows">\n\nRun it.\n\n  </TabItem>\n</Tabs>\n',
  '{{< tabs "os" >}}\n{{% tab "macOS" %}}\nDrag it.\n{{% /tab %}}\n{{% tab name="Windows" %}}\nRun it.\n{{% /tab %}}\n{{< /tabs >}}\n',
])('keeps each tab under its label, and what follows outside it (%#)', async (tabs) => {
  expect(await sections(`# Guide\n\n## Install\n\n${tabs}\nThen sign in.`)).toEqual([
    [['Install', 'macOS'], 'Drag it.'],
    [['Install', 'Windows'], 'Run it.'],
    [['Install'], 'Then sign in.'],
  ]);
});

it('reads a table in a tab of a page without headings', async () => {
  expect(await linesOf(readMarkdown, '=== "Staging"\n\n    | Job | Hour |\n    |-|-|\n    | Dump | 02:00 |')).toEqual([
    'Staging:',
    'Job: Dump | Hour: 02:00',
  ]);
});

it('names the text that a site would insert', () => {
  expect(read('--8<-- "terms.md"\n\n![[Rates]]\n\nRelease {{< version >}}.').unread).toEqual([
    'the text of its shortcode version is not in the file',
    'the file that it includes, terms.md, is not read as part of it',
    'the file that it includes, Rates, is not read as part of it',
  ]);
});

it.each([
  '---\nowner: Team Marmot\naliases:\n  - Moneybox\n  - Till\ntags: [dunning]\nweight: 3\n---\n',
  '+++\nowner = "Team Marmot"\naliases = [\n  "Moneybox",\n  \'Till\',\n]\ntags = ["dunning"]\n+++\n',
])('searches and quotes front matter (%#)', (frontMatter) => {
  expect(read(`${frontMatter}# Billing\n\nIt runs.`)).toMatchObject({
    keywords: ['Team Marmot', 'Moneybox, Till', 'dunning'],
    blocks: [{ text: 'Billing' }, { text: 'Owner: Team Marmot | Aliases: Moneybox, Till' }, { text: 'It runs.' }],
  });
});

it('reads the text beside a 10 MB picture', () => {
  const markdown = `By the lifts.\n\n![][a]\n\n[a]: <data:image/png;base64,${'A'.repeat(10_000_000)}>\n`;
  expect(texts(markdown)).toEqual(['By the lifts.']);
});

it('survives deep nesting', () => {
  expect(() => read(`${'>'.repeat(50_000)} a`)).toThrow('it is nested too deeply');
  expect(texts(`---\na: ${'['.repeat(50_000)}\n---\nText.`)).toEqual(['Text.']);
});

it('ends any markup in text or a refusal', async () => {
  const parts = [
    ...MARKUP,
    '\n',
    '\n\n',
    '    ',
    '`',
    '```',
    ':::',
    '=== "a"',
    '<Tab>',
    '</Tab>',
    '- ',
    '%%',
    '---\n',
    'a: ',
  ];
  const inputs = fc.string({ unit: fc.constantFrom(...parts), size: 'medium' });
  await expect(expectTextOrRefusal(readMarkdown, inputs)).resolves.toBeUndefined();
});
