import { overlaps, type Span, spanOf } from '../../src/text/markdown.ts';
import { words } from '../../src/text/words.ts';

const SCALES: [word: RegExp, factor: number][] = [
  [/^(k|thousand|tausend|тыс\p{L}*|千)$/iu, 1e3],
  [/^万$/, 1e4],
  [/^(m|mn|mio|million\p{L}*|млн|миллион\p{L}*)$/iu, 1e6],
  [/^[億亿]$/, 1e8],
  [/^(b|bn|mrd|billion|milliard\p{L}*|млрд|миллиард\p{L}*)$/iu, 1e9],
];
const SCALE = String.raw`[千万億亿]|(?:[kmb]|\s?(?:thousand|tausend|тыс\p{L}*|mn|mio|million\p{L}*|млн|миллион\p{L}*|bn|mrd|billion|milliard\p{L}*|млрд|миллиард\p{L}*))(?![a-zа-я\d])`;

/** A thousands separator: any kind of space, or an apostrophe. */
const GROUP = String.raw`[ \u00a0\u202f\u2009'’](?=\d{3}(?!\d))`;
const NUMBER = new RegExp(String.raw`(\d+(?:(?:[.,]|${GROUP})\d+)*)(${SCALE})?`, 'giu');

/**
 * Matches a figure, range or time with its unit, as the group `figure`. The alternatives before it skip numbers that
 * claim nothing: those in a URL, an index in brackets, and the number of a list item or a step.
 */
const FIGURE = new RegExp(
  String.raw`https?:\S+|\[[\d, -]+\]|^[\s#*_>-]*(?:\d+[.)]|\p{L}+ \d:)(?=[\s*]|$)|^\| ?\d\d? ?\||\(\d\)|\b(?:step|story|option|part|phase) \d+|(?<![\d.,]|\w[-‑]|(?<!EUR|USD|GBP|CHF)(?<=[a-z_]))(?<figure>\d+(?:(?:[.,:‑万-]|${GROUP})\d+)*(?:${SCALE})?)(?: ?[ap]m|%|[a-z]{1,3})?(?!\w)`,
  'gimu',
);

const ISO_DATE = /\b\d{4}-\d\d-\d\d/g;
const MONTHS = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ');
const MONTH = String.raw`(?:${MONTHS.join('|')})[a-z]{0,6}\.?`;
const DATE = new RegExp(
  String.raw`\d{4}[-‑/]\d\d(?:[-‑/]\d\d)?|\d\d?[./]\d\d?[./]\d{4}|\d+[年月日]|\d\d?\.? (?:de )?\p{L}{3,} (?:de )?\d{4}|\d\d?(?:st|nd|rd|th|\.)? (?:of )?${MONTH}(?!\p{L})|\b${MONTH} (?:\d{4}|\d\d?(?!\d)(?:st|nd|rd|th)?(?:,? \d{4})?)|\b(?:in|of|since|from) \d{4}`,
  'giu',
);

const SMALL =
  'zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen'.split(
    ' ',
  );
const TENS = 'twenty thirty forty fifty sixty seventy eighty ninety'.split(' ');

interface Amount {
  /** 1,200.00, 1 200 and 1200 have the same digits here, and so have 08 and 8. */
  digits: string;
  scale: number;
}

/** Converts full-width digits to ASCII. Offsets do not change. */
const toAsciiDigits = (text: string) => text.replace(/[０-９]/g, (digit) => digit.normalize('NFKC'));

function amountsIn(text: string): Amount[] {
  const joined = text.replace(/(\d+)万(\d,?\d{0,3})/g, (_, high, low) =>
    String(high * 1e4 + Number(low.replace(',', ''))),
  );
  return [...joined.matchAll(NUMBER)].map(([, number = '', word = '']) => ({
    digits: String(
      Number(number.replace(/(?<!^0)\D(?=\d{3}(?!\d))/g, '').replace(',', '.')) || number.replace(/^0+(?=\d)/, ''),
    ),
    scale: SCALES.find(([form]) => form.test(word.trim()))?.[1] ?? 1,
  }));
}

const magnitude = ({ digits, scale }: Amount) => Number((Number(digits) * scale).toPrecision(15));

export interface KnownFigures {
  amounts: Amount[];
  /** Month numbers and parts of ISO dates. They support only dates, or any December file would support "12 euros". */
  dateParts: Amount[];
}

/** The figures that a source states, in digits or in English words. `date` is the day on which it was written. */
export function knownFigures(source: string, date = ''): KnownFigures {
  const months = MONTHS.flatMap((month, i) => (new RegExp(`\\b${month}`, 'i').test(source) ? String(i + 1) : []));
  const text = toAsciiDigits(source).replace(ISO_DATE, (day) => day.slice(0, 4));
  const spelt = words(text).flatMap((word, i, all) => {
    const tens = (TENS.indexOf(word) + 2) * 10;
    return TENS.includes(word) ? tens + Math.max(0, SMALL.slice(0, 10).indexOf(all[i + 1] ?? '')) : SMALL.indexOf(word);
  });
  // Figures side by side in a table are not one.
  const apart = text
    .split(/[ \n]/)
    .filter((word) => /\d/.test(word))
    .flatMap(amountsIn);
  const hours = [...text.matchAll(/\b(1[3-9]|2[0-3]):\d\d/g)].map(([, hour]) => Number(hour) - 12);
  const together = amountsIn(text);
  return {
    amounts: [
      ...together,
      ...apart.filter(({ digits }) => !together.some((amount) => amount.digits === digits)),
      ...[...spelt, ...hours].map((number) => ({ digits: String(number), scale: 1 })),
    ],
    dateParts: [date, ...months, ...(source.match(ISO_DATE) ?? [])].flatMap(amountsIn),
  };
}

/** Whether two amounts match. Equal digits do unless both name different scales, as a table may give its scale once. */
const agrees = (a: Amount, b: Amount) =>
  magnitude(a) === magnitude(b) || (a.digits === b.digits && (a.scale === 1 || b.scale === 1));

/** The figures in a sentence that none of the sources states. */
export function unstatedFigures(written: string, sources: (() => KnownFigures)[]): Span[] {
  const sentence = toAsciiDigits(written);
  const dates = [...sentence.matchAll(DATE)].map(spanOf);
  return [...sentence.matchAll(FIGURE)].flatMap((match) => {
    const isDate = dates.some((date) => overlaps(date, spanOf(match)));
    const known = sources
      .map((figures) => figures())
      .flatMap(({ amounts, dateParts }) => (isDate ? [...amounts, ...dateParts] : amounts));
    const claimed = amountsIn(match.groups?.figure?.replace(/:00$/, '') ?? '');
    const isStated = (amount: Amount) => known.some((other) => agrees(amount, other));
    // A date such as 20.12.2026 reads as one number.
    const parts = () => (match.groups?.figure ?? '').split(/\D+/).flatMap(amountsIn);
    return claimed.every(isStated) || (isDate && parts().every(isStated)) ? [] : spanOf(match);
  });
}
