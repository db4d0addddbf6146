import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { htmlBlocks } from '../../../src/readers/html/html.ts';
import { readWebPage } from '../../../src/readers/html/web-page.ts';
import { EVAL_DATA } from '../../support/kit.ts';
import { expectTextOrRefusal, linesOf, readWith } from '../../support/read.ts';

const lines = (html) => linesOf(readWebPage, html);

it.each([
  ['10<sup>6</sup> messages', '10^6 messages'],
  ['40 m<sup>2</sup> and 2<sup>n+1</sup>', '40 m^2 and 2^(n+1)'],
  ['10<span style="vertical-align:super">-3</span>', '10^-3'],
  ['1,500<sup>2</sup> euros', '1,500 [2] euros'],
  ['30<sup><a href="#note">1</a></sup> days<sup>2</sup>', '30 [1] days [2]'],
  ['the 1<sup>st</sup> of H<sub>2</sub>O, 101<sub>2</sub>', 'the 1st of H2O, 101_2'],
  ['2<sup>1</sup>&frasl;<sub>2</sub> days (<sup>3</sup>/<sub>4</sub>), 10<sup>3</sup>/2', '2 1/2 days (3/4), 10^3/2'],
  ['<math><mfrac><mn>1</mn><msup><mn>2</mn><mn>3</mn></msup></mfrac></math>', '1/(2^3)'],
])('keeps raised and lowered figures apart in %s', async (html, expected) => {
  expect(await lines(html)).toEqual([expected]);
});

it.each([
  ['<style>.c1{text-decoration:line-through}</style><span class="c0 c1">30</span>45', '45'],
  ['<span style="TEXT-DECORATION: underline line-through">30</span>45', '45'],
  ['<style>/* old */ p.a, #b { display: none !important }</style><p class=a>30<p id=b>35<p>45', '45'],
  ['<p style="display:none">30<p style="visibility:hidden">35<p>45', '45'],
  ['<style>@media print{.a{display:none}}</style><p class=a>45', '45'],
  ['<style>.tab{display:none}.tab.open{display:block}</style><p class=tab>45', '45'],
  ['<style>.a .b{display:none}</style><div class=a><div><p class=b>30</div></div><p class=b>45', '45'],
  ['<style>.a>p,p[data-x]{display:none}</style><div class=a><p>30</p><div><p>45</div></div><p data-x>35', '45'],
  ['<style>.a .b{display:none}.a.open .b{display:block}</style><div class=a><p class=b>45', '45'],
  ['<style>.a p{display:none}.a:hover p{display:block}</style><div class=a><p>45', '45'],
  ['<button>Copy</button><div style="display:none">30</div>45', '45'],
  ['<div style="opacity:0">30</div><div style="font-size:0px"><b>35</b></div><p style="opacity:0.9">45', '45'],
  ['<div style="font-size:0"><p style="font-size:14px">45</div>', '45'],
  ['<script src="fade.js"></script><p style="opacity:0">45', '45'],
  ['<article><footer>45</footer></article><footer>30</footer>', '45'],
  ['Tier <select><option>A<option selected>Gold</select> limit <input value=500>', 'Tier Gold limit 500'],
  ['<input type=hidden value=30><input type=PASSWORD value=35><input hidden value=40>45', '45'],
  ['<body style="display:none">45', '45'],
  ['<table><tr><th>A<th>B<tr hidden><td>1<td>30<tr><td>2<td>45</table>', 'A: 2 | B: 45'],
])('reads only what is shown in %s', async (html, expected) => {
  expect(await lines(html)).toEqual([expected]);
});

it.each([
  ['<a href="https://a.example/x">this form</a>.', 'this form (https://a.example/x).'],
  ['<a href="https://a.example/x">a.example/x</a> <a href="b.html">b</a>', 'a.example/x b'],
  ['<a href="https://www.google.com/url?q=https://a.example/x&amp;sa=D">form</a>', 'form (https://a.example/x)'],
  ['<a href="https://a.example/x"><p>Card</p></a>', 'Card (https://a.example/x)'],
])('keeps the web address in %s', async (html, expected) => {
  expect(await lines(html)).toEqual([expected]);
});

it.each([
  ['<button class=accordion>Fees</button>', 'Fees'],
  ['<button aria-expanded=false>Fees</button>', 'Fees'],
  ['<button>How much?</button>', 'How much?'],
])('reads the section that %s unfolds', async (button, title) => {
  expect(await lines(`${button}<div hidden>45</div>`)).toEqual([title, '45']);
});

it('keeps the place of an invisible cell', async () => {
  const html =
    '<table><tr><th>Item<th>Old<th>New<tr><td>Desk<td>300<td>350<tr><td>Chair<td style="visibility:hidden">1<td>90</table>';
  expect(await lines(html)).toEqual(['Item: Desk | Old: 300 | New: 350', 'Item: Chair | New: 90']);
});

it('leaves addresses out on request', () => {
  expect(htmlBlocks('<a href="https://a.example">form</a>', { omitsAddresses: true })).toMatchObject([
    { text: 'form' },
  ]);
});

it.each([
  ['no end of the head', '<html><head><title>A</title><p>Floor four.', ['Floor four.']],
  [
    'XHTML',
    '<?xml version="1.0"?><html><head><script src="a.js"/></head><body>Floor four.</body></html>',
    ['Floor four.'],
  ],
  ['omitted end tags', '<table><thead><tr><th>App<th>Port<tbody><tr><td>Mail<td>25</table>', ['App: Mail | Port: 25']],
  [
    'pictures in cells',
    '<table><tr><th>Part<th>Team<tr><td>Log<td><img alt="(tick)"></table>',
    ['Part: Log | Team: (tick)'],
  ],
  [
    'a row header on a row of its own',
    '<table><tr><th>Year<th>Month<th>Cost<tr><th rowspan=2>2025<tr><td>May<td>$9</table>',
    ['Year: 2025 | Month: May | Cost: $9'],
  ],
  [
    'a section row',
    '<table><tr><th>Item<th>Fee<tr><th colspan=2>Guests<tr><td>Locker<td>9</table>',
    ['Guests | Item: Locker | Fee: 9'],
  ],
  ['a layout table', '<table><tr><td><p>One<p>Two<td>Three</table>', ['One', 'Two', 'Three']],
  [
    "Notion's properties",
    `<table><tr><th>Teams<td><span class="selected-value">Legal</span><span class="selected-value">Finance</span>
      <tr><th>Approved<td><div class="checkbox checkbox-on"></div><tr><th>Paid<td><div class="checkbox checkbox-off"></div></table>`,
    ['Teams: Legal, Finance', 'Approved: [x]', 'Paid: [ ]'],
  ],
  [
    'a task that is done in Notion',
    `<style>.to-do-children-checked{text-decoration:line-through}</style>
      <li><div class="checkbox checkbox-on"></div> <span class="to-do-children-checked">Sign</span>`,
    ['• [x] Sign'],
  ],
])('reads a page with %s', async (_, html, expected) => {
  expect(await lines(html)).toEqual(expected);
});

it('finds the title of a Google Docs export', async () => {
  expect((await readWith(readWebPage, '<p class="c3 title"><span>Allowances</span><p>Text')).title).toBe('Allowances');
});

it('reads only the page itself in a Confluence export', async () => {
  const html = `<title>Ops : Backups</title><ol id=breadcrumbs><li>Ops</ol><h1 id=title-heading>Ops : Backups</h1>
    <div id=main-content>Nightly.</div><div id=footer>Generated by Confluence</div>`;
  expect(await readWith(readWebPage, html)).toMatchObject({ title: 'Backups', passages: [{ text: 'Nightly.' }] });
});

it("reads Confluence's storage format", async () => {
  const xml = `<ac:structured-macro ac:name="code"><ac:parameter ac:name="language">bash</ac:parameter>
    <ac:plain-text-body><![CDATA[run <job> && exit]]></ac:plain-text-body></ac:structured-macro>
    <p>See <ac:link><ri:page ri:content-title="Backups" /></ac:link> by <time datetime="2026-05-04" />.</p>
    <ac:task-list><ac:task><ac:task-id>7</ac:task-id><ac:task-status>complete</ac:task-status>
    <ac:task-body>Sign</ac:task-body></ac:task></ac:task-list>`;
  expect(await lines(xml)).toEqual(['run <job> && exit', 'See Backups by 2026-05-04.', '• [x] Sign']);
});

it.each([
  ['<ac:structured-macro ac:name="include" />', /^its "include" macro is not read/],
  ['<iframe src="https://docs.example/a"></iframe>', /^its embedded page from docs.example is not read/],
])('names what %s shows from elsewhere', (html, expected) => {
  expect(readWebPage(Buffer.from(html)).unread).toEqual([expect.stringMatching(expected)]);
});

it.each(['<div>', '<b>', '<table><tr><td>'])('refuses %s nested without end', (tags) => {
  const html = tags.repeat(50_000);
  expect(() => readWebPage(Buffer.from(html))).toThrow(/^its markup is nested/);
  expect(() => htmlBlocks(html)).toThrow(/^its markup is nested/);
});

it('reads a long page whose tags are closed or implied', async () => {
  expect(await lines('<p><b>One<p>Two</b>'.repeat(700))).toHaveLength(1400);
});

it('refuses a table whose spans ask for millions of cells', () => {
  const html = `<table><tr>${'<td colspan=100 rowspan=0>a'.repeat(200)}${'<tr>'.repeat(200)}`;
  expect(() => readWebPage(Buffer.from(html))).toThrow(/^its table has too many merged cells/);
});

it.skipIf(!EVAL_DATA).each([
  ['docling/example_08.html', 'Year: 2025 | Month: January | Revenue: $134 | Cost: $162'],
  ['notion/database-row.html', 'Tags: home office, coffee'],
  ['confluence/My-article_9568346.html', '• Webclient'],
])('reads the real file %s', async (name, expected) => {
  expect(await lines(readFileSync(`${EVAL_DATA}/documents/public/${name}`))).toContain(expected);
});

it('ends in text or a refusal, whatever the markup', async () => {
  const tags = 'table tr th td caption thead li ol sup pre h1 math msup style title template ac:link ac:task-status';
  const piece = fc.constantFrom(
    ...tags.split(' ').flatMap((name) => [`<${name}>`, `</${name}>`]),
    ...['<td colspan=2 rowspan=-1>', '<a href="https://www.google.com/url?q=%">', '<![CDATA[', '.a{', '}', 'word', '7'],
  );
  const html = fc.array(piece, { maxLength: 40, size: 'max' }).map((pieces) => pieces.join(''));
  await expectTextOrRefusal(readWebPage, fc.oneof(html, fc.uint8Array()), 300);
});
