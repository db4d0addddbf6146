import { BULLET, formatNumeral } from './numerals.ts';
import { elements, wholeNumber, type XmlElement } from './xml.ts';

export const MAX_LIST_DEPTH = 10;
const MAX_AFFIX_CHARS = 50;

/** A list's style, and the last number at each of its levels. */
export interface Numbering {
  style: XmlElement | undefined;
  counters: number[];
}

/** Counts one more item at a level, counted from 1, and gives its marker, such as "2.1" or "a)". */
export function nextMarker({ style, counters }: Numbering, depth: number, restartAt?: string): string {
  const levels = elements(style).slice(0, MAX_LIST_DEPTH);
  const findLevel = (at: number) => levels.find(({ attributes }) => attributes.level === String(at));
  const start = (at: number) => wholeNumber(findLevel(at)?.attributes['start-value'], 1);
  for (let at = 1; at < depth; at++) counters[at] ??= start(at);
  counters[depth] = wholeNumber(restartAt, (counters[depth] ?? start(depth) - 1) + 1);
  counters.length = depth + 1;

  const level = findLevel(depth);
  if (level && /-(bullet|image)$/.test(level.name)) return BULLET;
  if (!level?.attributes['num-format']) return '';
  const numerals: string[] = [];
  for (let at = Math.max(1, depth + 1 - wholeNumber(level.attributes['display-levels'], 1)); at <= depth; at++) {
    const format = findLevel(at)?.attributes['num-format'];
    if (format) numerals.push(formatNumeral(counters[at] ?? 1, format));
  }
  const affix = (name: string) => level.attributes[name]?.slice(0, MAX_AFFIX_CHARS) ?? '';
  return affix('num-prefix') + numerals.join('.') + affix('num-suffix');
}
