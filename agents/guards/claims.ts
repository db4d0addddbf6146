import { words } from '../../src/infra/words.ts';
import type { Exhibit } from '../evidence.ts';

const MARK = ' (unverified)';

/** A sentence with the citations that follow it. */
const SENTENCE = /[^\n]+?(?:[.!?。](?:[”"*_]|\s?\[\d+\])*(?=\s|$)|$)/gm;
/** What is passed over, then a quotation, then a figure. */
const CLAIM =
  /https?:\S+|\[\d+\]|^[\s#*_>-]*\d+[.)](?=[\s*]|$)|\b(?:step|story|option|part|phase) \d+|["“]([^"“”\n]{8,})["”]|(?<![\d.,]|\w-|(?<!EUR|USD|GBP|CHF)(?<=[a-z_]))(\d+(?:(?:[.,:-]| (?=\d{3}\b))\d+)*)( ?[ap]m| [mb]illion|%|[a-z]{1,3})?(?!\w)/gi;

const SMALL =
  'zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen'.split(
    ' ',
  );
const TENS = 'twenty thirty forty fifty sixty seventy eighty ninety'.split(' ');

/** 1,200.00, 1 200 and 1200 are one figure, and so are 08 and 8. */
const plain = (figure: string) =>
  String(
    Number(figure.replace(/(?<!^0)[., ](?=\d{3}(?!\d))/g, '').replace(',', '.')) || figure.replace(/^0+(?=\d)/, ''),
  );

const figuresIn = (text: string) => (text.match(/\d+(?:(?:[.,]| (?=\d{3}\b))\d+)*/g) ?? []).map(plain);

function knownFigures(text: string): Set<string> {
  const spelt = words(text).flatMap((word, i, all) => {
    const tens = (TENS.indexOf(word) + 2) * 10;
    return TENS.includes(word) ? tens + Math.max(0, SMALL.slice(0, 10).indexOf(all[i + 1] ?? '')) : SMALL.indexOf(word);
  });
  // Figures side by side in a table are not one.
  const apart = text.split(/\s/).flatMap(figuresIn);
  const hours = [...text.matchAll(/\b(1[3-9]|2[0-3]):\d\d/g)].map(([, hour]) => Number(hour) - 12);
  return new Set([...figuresIn(text), ...apart, ...[...spelt, ...hours].map(String)]);
}

/**
 * Marks each figure and quotation that its sentence's sources do not contain. A sentence without citations is held
 * against all that are cited.
 */
export function markUnverified(prose: string, cited: Exhibit[]): { text: string; unverified: number } {
  const sources = cited.map(
    ({ title, section = '', page = '', date = '', text }) => `${title}\n${section}\n${page}\n${date}\n${text}`,
  );
  const material = sources.map((text) => ({ figures: knownFigures(text), wording: ` ${words(text).join(' ')} ` }));
  let unverified = 0;
  const text = prose.replace(SENTENCE, (sentence) => {
    const own = [...sentence.matchAll(/\[(\d+)\]/g)].flatMap(([, n]) => material[Number(n) - 1] ?? []);
    const backing = own.length > 0 ? own : material;
    const isQuoted = (part: string) => backing.some(({ wording }) => wording.includes(words(part).join(' ')));
    const isStated = (figure: string) => backing.some(({ figures }) => figures.has(figure));
    return sentence.replace(CLAIM, (claim, quotation?: string, figure?: string, unit = '') => {
      const holds = quotation
        ? quotation.split(/…|\.\.\./).every(isQuoted)
        : figuresIn(figure?.replace(/:00$/, '') ?? '').every(isStated);
      const otherScale =
        unit.endsWith('illion') && words(`${figure} ${/m/i.test(unit) ? 'billion' : 'million'}`).join(' ');
      if (holds && !(otherScale && isQuoted(otherScale) && !isQuoted(claim))) return claim;
      unverified++;
      return claim + MARK;
    });
  });
  return { text, unverified };
}
