import { oneLine } from '../../text/text.ts';
import { rowText } from '../tables/table.ts';
import type { Block } from '../types.ts';
import type { Part } from './file.ts';
import { applyPattern } from './number-format.ts';
import { joinSpans, paragraphBlocks } from './spans.ts';
import { child, descendants, elements, isOn, isTrue, setting, textContent, type XmlElement } from './xml.ts';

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

/** Each series with the plot that it is drawn in, such as a `pieChart`. */
const findSeries = (plot: XmlElement | undefined): { each: XmlElement; plot: XmlElement }[] =>
  plot ? elements(plot).flatMap((each) => (each.name === 'ser' ? { each, plot } : findSeries(each))) : [];

/** A number as its data label shows it. A slice of a pie has a share, which its label may show instead or as well. */
function labelledValue(
  value: number,
  pattern: string,
  label: XmlElement | undefined,
  share: number | undefined,
): string {
  const { formatCode, sourceLinked } = child(label, 'numFmt')?.attributes ?? {};
  const own = isTrue(sourceLinked) ? undefined : formatCode;
  const showsValue = isOn(child(label, 'showVal'));
  if (share === undefined || !isOn(child(label, 'showPercent')))
    return applyPattern((showsValue && own) || pattern, value);
  const isForShare = own?.includes('%');
  const percent = applyPattern((isForShare && own) || '0%', share);
  return showsValue ? `${applyPattern((!isForShare && own) || pattern, value)} (${percent})` : percent;
}

/** A chart's titles, then a line for each category with each series' value. Nothing if it cannot be read whole. */
function readChart(root: XmlElement | undefined): string[] {
  const series = findSeries(root).map(({ each, plot }) => ({
    name: oneLine(descendants(child(each, 'tx'), 'v').map(textContent).join(' ')),
    categories: readPoints(child(each, 'cat') ?? child(each, 'xVal')),
    values: readPoints(
      child(each, 'val') ?? child(each, 'yVal'),
      child(each, 'dLbls') ?? child(plot, 'dLbls'),
      /pie|doughnut/i.test(plot.name),
    ),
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
function readPoints(
  source: XmlElement | undefined,
  labels?: XmlElement,
  isPie = false,
): Map<string | undefined, string> {
  const isNumeric = elements(source)[0]?.name.startsWith('num');
  const pattern = textContent(descendants(source, 'formatCode')[0]) || 'General';
  // Of categories on several levels, the first level is the one next to the axis.
  const points = descendants(descendants(source, 'lvl')[0] ?? source, 'pt');
  const total = isPie ? points.reduce((sum, point) => sum + Math.abs(Number(textContent(point)) || 0), 0) : 0;
  const labelSettings = ['numFmt', 'showVal', 'showPercent'].flatMap((name) => child(labels, name) ?? []);
  const ownLabels = new Map(elements(labels, 'dLbl').map((label) => [setting(label, 'idx'), label]));
  return new Map(
    points.map((point) => {
      const { idx, formatCode = pattern } = point.attributes;
      const text = oneLine(textContent(point));
      const value = Number(text);
      if (!isNumeric || text === '' || !Number.isFinite(value)) return [idx, text];
      // The settings of a point's own label come first, so they are found before those of the series.
      const label = labels && { ...labels, children: [...elements(ownLabels.get(idx)), ...labelSettings] };
      return [idx, labelledValue(value, formatCode, label, total > 0 ? Math.abs(value) / total : undefined)];
    }),
  );
}
