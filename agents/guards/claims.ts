import { words } from '../../src/infra/words.ts';
import type { Exhibit } from '../evidence.ts';

const MARK = ' (unverified)';

/** A sentence with the citations that follow it. */
const SENTENCE = /[^\n]+?(?:[.!?。](?:[”"*_]|\s?\[\d+\])*(?=\s|$)|$)/gm;
/** What is passed over, then a quotation, then a figure. */
const CLAIM =
  /https?:\S+|\[\d+\]|^\s*(?:#+ )?\d+[.)](?=\s|$)|["“]([^"“”\n]{8,})["”]|(?<![\w.,-])(\d+(?:[.,:-]\d+)*)(?:%|st|nd|rd|th|[kmb]n?|[ap]m)?(?!\w)/gi;

const SMALL =
  'zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen'.split(
    ' ',
  );
const TENS = 'twenty thirty forty fifty sixty seventy eighty ninety'.split(' ');

/** 1,200.00 and 1200 are one figure, and so are 08 and 8. */
const plain = (figure: string) =>
  String(Number(figure.replace(/[.,](?=\d{3}(?!\d))/g, '').replace(',', '.')) || figure.replace(/^0+(?=\d)/, ''));

const figuresIn = (text: string) => (text.match(/\d+(?:[.,]\d+)*/g) ?? []).map(plain);

function knownFigures(text: string): Set<string> {
  const spelt = words(text).flatMap((word, i, all) => {
    const tens = (TENS.indexOf(word) + 2) * 10;
    return TENS.includes(word) ? tens + Math.max(0, SMALL.slice(0, 10).indexOf(all[i + 1] ?? '')) : SMALL.indexOf(word);
  });
  return new Set([...figuresIn(text), ...spelt.map(String)]);
}

/**
 * Marks each figure and quotation that its sentence's sources do not contain. A sentence without citations is held
 * against all that are cited.
 */
export function markUnverified(prose: string, cited: Exhibit[]): { text: string; unverified: number } {
  const sources = cited.map(({ title, section = '', page = '', text }) => `${title} ${section} ${page} ${text}`);
  const material = sources.map((text) => ({ figures: knownFigures(text), wording: ` ${words(text).join(' ')} ` }));
  let unverified = 0;
  const text = prose.replace(SENTENCE, (sentence) => {
    const own = [...sentence.matchAll(/\[(\d+)\]/g)].flatMap(([, n]) => material[Number(n) - 1] ?? []);
    const backing = own.length > 0 ? own : material;
    const isQuoted = (part: string) => backing.some(({ wording }) => wording.includes(words(part).join(' ')));
    const isStated = (figure: string) => backing.some(({ figures }) => figures.has(figure));
    return sentence.replace(CLAIM, (claim, quotation?: string, figure?: string) => {
      const holds = quotation
        ? quotation.split(/…|\.\.\./).every(isQuoted)
        : figuresIn(figure?.replace(/:00$/, '') ?? '').every(isStated);
      if (holds) return claim;
      unverified++;
      return claim + MARK;
    });
  });
  return { text, unverified };
}
