import type { WordStyles } from './docx-styles.ts';
import { BULLET, formatNumeral, type NumeralStyle } from './numerals.ts';
import { child, elements, isOn, setting, wholeNumber, type XmlElement } from './xml.ts';

const LEVELS = [0, 1, 2, 3, 4, 5, 6, 7, 8];
const MAX_PATTERN_CHARS = 100;
const NUMERAL_STYLES: Record<string, NumeralStyle> = {
  decimalZero: '01',
  lowerLetter: 'a',
  upperLetter: 'A',
  lowerRoman: 'i',
  upperRoman: 'I',
};

interface List {
  levels: (XmlElement | undefined)[];
  /** The last number at each level. Lists with one definition share these, and so continue each other. */
  counters: (number | undefined)[];
  /** The number at which this list restarts each level, until it has done so. */
  restarts: (number | undefined)[];
}

/** Gives a function that returns each paragraph's marker as Word shows it, such as "7.1" or "(a)". Call it in order. */
export function createNumbering(root: XmlElement | undefined, styles: WordStyles): (paragraph: XmlElement) => string {
  const lists = readLists(root, styles);
  return (paragraph) => {
    const sources = styles.paragraphSources(paragraph);
    const inherited = (name: string) => sources.map((source) => setting(source, 'pPr', 'numPr', name)).find(Boolean);
    const list = lists.get(inherited('numId'));
    if (!list) return '';
    const { levels, counters, restarts } = list;
    const styleId = setting(paragraph, 'pPr', 'pStyle');
    const styleDepth = levels.findIndex((level) => styleId && setting(level, 'pStyle') === styleId);
    const depth = wholeNumber(inherited('ilvl'), Math.max(styleDepth, 0));
    const level = levels[depth];
    if (!level) return '';

    const start = (at: number) => wholeNumber(setting(levels[at], 'start'), 0);
    counters[depth] = restarts[depth] ?? (counters[depth] ?? start(depth) - 1) + 1;
    restarts[depth] = undefined;
    for (const at of LEVELS) {
      if (at < depth) counters[at] ??= start(at);
      if (at > depth && depth < wholeNumber(setting(levels[at], 'lvlRestart'), at)) counters[at] = undefined;
    }

    if (setting(level, 'numFmt') === 'bullet') return BULLET;
    return (setting(level, 'lvlText') ?? '').slice(0, MAX_PATTERN_CHARS).replace(/%([1-9])/g, (_, digit) => {
      const at = Number(digit) - 1;
      const format = isOn(child(level, 'isLgl')) ? 'decimal' : (setting(levels[at], 'numFmt') ?? '');
      return format === 'none' ? '' : formatNumeral(counters[at] ?? start(at), NUMERAL_STYLES[format]);
    });
  };
}

function readLists(root: XmlElement | undefined, styles: WordStyles): Map<string | undefined, List> {
  const byLevel = (items: XmlElement[]) => LEVELS.map((at) => items.find((item) => item.attributes.ilvl === `${at}`));
  const definitions = new Map(
    elements(root, 'abstractNum').map((definition) => [
      definition.attributes.abstractNumId,
      { levels: byLevel(elements(definition, 'lvl')), counters: [], link: setting(definition, 'numStyleLink') },
    ]),
  );
  const instances = new Map(elements(root, 'num').map((instance) => [instance.attributes.numId, instance]));
  const findDefinition = (id: string | undefined) => definitions.get(setting(instances.get(id), 'abstractNumId'));

  const lists = new Map<string | undefined, List>();
  for (const [id, instance] of instances) {
    const own = findDefinition(id);
    const definition = own?.link ? findDefinition(setting(styles.lineage(own.link)[0], 'pPr', 'numPr', 'numId')) : own;
    if (!definition) continue;
    const overrides = byLevel(elements(instance, 'lvlOverride'));
    lists.set(id, {
      levels: definition.levels.map((level, at) => child(overrides[at], 'lvl') ?? level),
      counters: definition.counters,
      restarts: overrides.map((override) => {
        const start = setting(override, 'startOverride');
        return start === undefined ? undefined : wholeNumber(start, 1);
      }),
    });
  }
  return lists;
}
