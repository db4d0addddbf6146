import { oneLine } from '../../text/text.ts';
import { rowText } from '../tables/table.ts';
import type { Block } from '../types.ts';
import type { Part } from './file.ts';
import { applyPattern } from './number-format.ts';
import { joinSpans, paragraphBlocks } from './spans.ts';
import { child, descendants, elements, textContent, type XmlElement } from './xml.ts';

/** Nobody reads single values off a chart with more series, or more points in one, than this. */
const MAX_CHART_POINTS = 100;
/** What a graphic that is not read is called, by the last word of its type's URL. */
const OMITTED_NOUNS = new Map([
  ['picture', 'picture'],
  ['chart', 'chart'],
  ['chartex', 'chart'],
  ['diagram', 'SmartArt diagram'],
  ['ole', 'embedded object'],
]);

/** The text of a chart or a SmartArt diagram. Any other graphic is noted as left out. */
export function readGraphic(graphicData: XmlElement, { file, relations }: Part): Block[] {
  const type = graphicData.attributes.uri?.split('/').at(-1) ?? '';
  const readPart = (id: string | undefined) => file.xml(relations.get(id)?.target);
  let lines: string[] = [];
  if (type === 'chart') lines = readChart(readPart(child(graphicData, 'chart')?.attributes.id));
  if (type === 'diagram')
    lines = descendants(readPart(child(graphicData, 'relIds')?.attributes.dm), 'p').map(labelText);
  const noun = OMITTED_NOUNS.get(type);
  if (noun && !lines.some(Boolean)) file.omit(noun);
  return lines.flatMap((line) => paragraphBlocks(line));
}

const labelText = (paragraph: XmlElement) =>
  joinSpans(
    elements(paragraph)
      .filter((run) => (child(run, 'rPr')?.attributes.strike ?? 'noStrike') === 'noStrike')
      .map((run) => ({ text: run.name === 'br' ? ' ' : textContent(child(run, 't')) })),
  );

/** A chart's titles, then a line for each category with each series' value. Nothing if it cannot be read whole. */
function readChart(root: XmlElement | undefined): string[] {
  const series = descendants(root, 'ser').map((each) => ({
    name: oneLine(descendants(child(each, 'tx'), 'v').map(textContent).join(' ')),
    categories: readPoints(child(each, 'cat') ?? child(each, 'xVal')),
    values: readPoints(child(each, 'val') ?? child(each, 'yVal')),
  }));
  if (series.length === 0 || series.length > MAX_CHART_POINTS) return [];
  if (series.some(({ values }) => values.size === 0 || values.size > MAX_CHART_POINTS)) return [];

  const rows = new Map<string, { category: string; names: string[]; values: string[] }>();
  let categories = new Map<string | undefined, string>();
  for (const each of series) {
    if (each.categories.size > 0) categories = each.categories;
    for (const [index, value] of each.values) {
      const category = categories.get(index) ?? '';
      const row = rows.get(`${index} ${category}`) ?? { category, names: [], values: [] };
      row.names.push(each.name);
      row.values.push(value);
      rows.set(`${index} ${category}`, row);
    }
  }
  const titles = descendants(root, 'title').flatMap((title) => [
    ...descendants(title, 'p').map(labelText),
    ...descendants(title, 'v').map(textContent),
  ]);
  const lines = [...rows.values()].map(({ category, names, values }) => rowText(['', ...names], [category, ...values]));
  return [oneLine(`Chart: ${titles.filter(Boolean).join(', ')}`).replace(/:$/, ''), ...lines];
}

/** The values that a chart has saved, by their index and as they are displayed. */
function readPoints(source: XmlElement | undefined): Map<string | undefined, string> {
  const isNumeric = elements(source)[0]?.name.startsWith('num');
  const pattern = textContent(descendants(source, 'formatCode')[0]) || 'General';
  // Of categories on several levels, the first level is the one next to the axis.
  const points = descendants(descendants(source, 'lvl')[0] ?? source, 'pt');
  return new Map(
    points.map((point) => {
      const value = oneLine(textContent(point));
      const isNumber = isNumeric && value !== '' && Number.isFinite(Number(value));
      return [
        point.attributes.idx,
        isNumber ? applyPattern(point.attributes.formatCode ?? pattern, Number(value)) : value,
      ];
    }),
  );
}
