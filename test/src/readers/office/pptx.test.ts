import { expect, it } from 'vitest';
import { readPptx } from '../../../../src/readers/office/pptx.ts';
import { damaged, outline, presentation } from '../../../support/office.ts';
import { expectTextOrRefusal } from '../../../support/read.ts';

const run = (text, format = '<a:rPr/>') => `<a:r>${format}<a:t>${text}</a:t></a:r>`;
const p = (runs, format = '') => `<a:p>${format}${runs.startsWith('<') ? runs : run(runs)}</a:p>`;
const shape = (paragraphs, type, more = '') =>
  `<p:sp><p:nvSpPr><p:cNvPr ${more}/><p:nvPr>${type ? `<p:ph type="${type}"/>` : ''}</p:nvPr></p:nvSpPr><p:txBody>${paragraphs}</p:txBody></p:sp>`;
const frame = (type, xml) =>
  `<p:graphicFrame><a:graphic><a:graphicData uri="http://schemas.example/${type}">${xml}</a:graphicData></a:graphic></p:graphicFrame>`;
const cell = (text, more = '') => `<a:tc ${more}><a:txBody>${p(text)}</a:txBody></a:tc>`;
const numbered = (text, type, level = 0) => p(text, `<a:pPr lvl="${level}"><a:buAutoNum type="${type}"/></a:pPr>`);
const points = (values) => values.map((value, i) => `<c:pt idx="${i}"><c:v>${value}</c:v></c:pt>`).join('');
const series = (name, values) =>
  `<c:ser><c:tx><c:v>${name}</c:v></c:tx><c:cat><c:strRef>${points(['Q1', 'Q2'])}</c:strRef></c:cat><c:val><c:numRef><c:formatCode>0%</c:formatCode>${points(values)}</c:numRef></c:val></c:ser>`;

const place = (x, y, size = 100) => `<a:off x="${x}" y="${y}"/><a:ext cx="${size}" cy="${size}"/>`;
const box = (text, x, y, size = 100) =>
  shape(p(text)).replace('<p:txBody>', `<p:spPr><a:xfrm>${place(x, y, size)}</a:xfrm></p:spPr><p:txBody>`);

const links = {
  link: ['hyperlink', 'https://a.example/b'],
  chart: ['chart', '../chart.xml'],
  data: ['diagramData', '../data.xml'],
};
const PARTS = {
  'ppt/chart.xml': `<c:chartSpace><c:title>${p('Margin')}</c:title>${series('North', [0.1, 0.2])}${series('South', [0.3, 0.4])}</c:chartSpace>`,
  'ppt/data.xml': `<dgm:dataModel><dgm:pt><dgm:t>${p('Plan')}</dgm:t></dgm:pt><dgm:pt><dgm:t>${p('Build')}</dgm:t></dgm:pt></dgm:dataModel>`,
};

it('reads visible slides in the order of the presentation, with their numbers, titles and notes', async () => {
  const slides = [
    {
      shapes: shape(p('Text')) + shape(p('Goals'), 'title') + shape(p('1'), 'sldNum'),
      notes: shape(p('Speak up.'), 'body') + shape(p('1'), 'sldNum'),
    },
    { shapes: shape(p('Secret')), isHidden: true },
    { shapes: shape(p('Thanks')) },
  ];
  expect(await outline(readPptx, presentation(slides))).toEqual([
    '## Slide 1: Goals',
    'Text',
    'Notes: Speak up.',
    '## Slide 3',
    'Thanks',
  ]);
});

const CASES = [
  [
    'groups',
    `<p:grpSp><p:grpSp>${shape(p('Inner'))}</p:grpSp>${shape(p('Secret'), '', 'hidden="1"')}</p:grpSp>`,
    ['Inner'],
  ],
  [
    'formats',
    shape(p(run('30', '<a:rPr strike="sngStrike"/>') + run('10') + run('6', '<a:rPr baseline="30000"/>'))),
    ['10^6'],
  ],
  ['links', shape(p(run('Form', '<a:rPr><a:hlinkClick r:id="link"/></a:rPr>'))), ['Form (https://a.example/b)']],
  [
    'lists',
    shape(numbered('A', 'arabicPeriod') + numbered('B', 'alphaLcParenR', 1) + numbered('C', 'arabicPeriod')),
    ['1. A', 'a) B', '2. C'],
  ],
  [
    'tables',
    frame(
      'table',
      `<a:tbl><a:tblPr firstRow="1"/><a:tr>${cell('Team')}${cell('Name')}</a:tr><a:tr>${cell('Ibex', 'rowSpan="2"')}${cell('Ann')}</a:tr><a:tr>${cell('Covered', 'vMerge="1"')}${cell('Bo')}</a:tr></a:tbl>`,
    ),
    ['Team: Ibex | Name: Ann', 'Team: Ibex | Name: Bo'],
  ],
  [
    'charts',
    frame('chart', '<c:chart r:id="chart"/>'),
    ['Chart: Margin', 'Q1 | North: 10% | South: 30%', 'Q2 | North: 20% | South: 40%'],
  ],
  [
    'plans above their prices, without a box beside the slide',
    box('Basic', 0, 0) +
      box('Team', 200, 0) +
      box('Pro', 400, 0) +
      box('19', 400, 200) +
      box('5', 0, 200) +
      box('9', 200, 205) +
      box('Floor', 1200, 0),
    ['Basic', '5', 'Team', '9', 'Pro', '19'],
  ],
  [
    'labels beside their values',
    box('Team', 0, 200) + box('9', 200, 195) + box('5', 200, 0) + box('Basic', 0, 0),
    ['Basic', '5', 'Team', '9'],
  ],
  [
    'columns made one by one',
    box('Basic', 0, 0) + box('5', 0, 200) + box('Team', 200, 0) + box('9', 200, 200),
    ['Basic', '5', 'Team', '9'],
  ],
  [
    'a group with its own coordinates',
    `<p:grpSp><p:grpSpPr><a:xfrm>${place(500, 0, 1000)}<a:chOff x="5000" y="0"/><a:chExt cx="2000" cy="2000"/></a:xfrm></p:grpSpPr>${box('On', 5800, 0)}${box('Off', 6200, 0)}</p:grpSp>`,
    ['On'],
  ],
  ['SmartArt', frame('diagram', '<dgm:relIds r:dm="data"/>'), ['Plan', 'Build']],
];

it.each(CASES)('reads %s', async (_, shapes, expected) => {
  expect(await outline(readPptx, presentation([{ shapes, links }], PARTS))).toEqual(['## Slide 1', ...expected]);
});

it('finds a placeholder where the layout puts it', async () => {
  const asPlaceholder = (xml) => xml.replace('<p:nvPr>', '<p:nvPr><p:ph idx="1"/>');
  const slide = {
    shapes: asPlaceholder(shape(p('Right'))) + box('Left', 0, 0),
    links: { layout: ['slideLayout', '../layout.xml'] },
  };
  const parts = { 'ppt/layout.xml': `<p:sldLayout>${asPlaceholder(box('Prompt', 500, 0))}</p:sldLayout>` };
  expect(await outline(readPptx, presentation([slide], parts))).toEqual(['## Slide 1', 'Left', 'Right']);
});

it.each([
  ['barChart', '<c:numFmt formatCode="0.0%" sourceLinked="0"/><c:showVal val="1"/>', '5.2%'],
  ['barChart', '<c:numFmt formatCode="0.0%" sourceLinked="1"/><c:showVal val="1"/><c:showPercent val="1"/>', '0.052'],
  ['pieChart', '<c:showVal val="0"/><c:showPercent val="1"/>', '25%'],
  ['pieChart', '<c:showVal val="1"/><c:showPercent val="1"/>', '0.052 (25%)'],
])('reads a value of a %s as the label %s shows it', async (plot, label, shown) => {
  const values = series('North', [0.052, 0.156]).replace('0%', 'General');
  const parts = {
    'ppt/chart.xml': `<c:chartSpace><c:${plot}>${values}<c:dLbls>${label}</c:dLbls></c:${plot}></c:chartSpace>`,
  };
  const shapes = frame('chart', '<c:chart r:id="chart"/>');
  expect(await outline(readPptx, presentation([{ shapes, links }], parts))).toContain(`Q1 | North: ${shown}`);
});

it('names the graphics that it cannot read', () => {
  const shapes = `${frame('chartex', '')}${frame('chart', '')}${frame('ole', '')}<p:pic/>`;
  expect(readPptx(presentation([{ shapes }])).unread.join()).toMatch(
    /its 2 charts are.*its embedded object is.*its picture is/,
  );
});

it('ends in text or a refusal for any damage', () =>
  expectTextOrRefusal(
    readPptx,
    damaged(
      presentation(
        CASES.map(([, shapes]) => ({ shapes, links })),
        PARTS,
      ),
    ),
  ));
