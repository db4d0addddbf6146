import { DateTime, Info } from 'luxon';
import { DAY } from '../../src/infra/clock.ts';
import type { Period } from '../../src/knowledge/types.ts';

const MONTHS = Info.months('long', { locale: 'en' }).map((month) => month.toLowerCase());

const PHRASE = new RegExp(
  [
    String.raw`\b(?:in |over |during )?the (?:last|past) (?<count>\d{1,3} )?(?<span>day|week|month|quarter|year)s?\b(?! of)`,
    String.raw`(?<!the )\b(?<which>last|this) (?<unit>week|month|quarter|year)(?:['’]s)?\b`,
    String.raw`\b(?<day>today|yesterday)(?:['’]s)?\b`,
    String.raw`\bin (?<month>${MONTHS.join('|')}) (?<year>20\d\d)\b`,
    String.raw`\b(?:latest|newest|(?:most )?recent(?:ly)?|lately|current(?:ly)?)\b`,
  ].join('|'),
  'i',
);

type Unit = 'day' | 'week' | 'month' | 'quarter' | 'year';

/** Finds a time phrase in a question, and its date range. "Latest" gives no range, only a preference for recency. */
export function findPeriod(text: string, now: number): { phrase: string; period: Period } | undefined {
  const match = PHRASE.exec(text.toLowerCase());
  if (!match) return undefined;
  const { count = '1', span, which, unit, day, month, year } = match.groups ?? {};
  const today = DateTime.fromMillis(now, { zone: 'utc' });
  const whole = (time: DateTime, of: Unit) => ({ from: time.startOf(of).toMillis(), to: time.endOf(of).toMillis() });

  let period: Period = {};
  if (span) period = { from: today.minus({ [span]: Number(count) }).toMillis(), to: now };
  if (unit) period = whole(today.minus({ [unit]: which === 'last' ? 1 : 0 }), unit as Unit);
  // Late in a week, people also mean the past seven days.
  if (unit === 'week' && which === 'last') period.to = Math.max(period.to ?? 0, now - 2 * DAY);
  if (day) period = whole(today.minus({ day: day === 'yesterday' ? 1 : 0 }), 'day');
  if (month) period = whole(DateTime.utc(Number(year), MONTHS.indexOf(month) + 1), 'month');
  return { phrase: text.slice(match.index, match.index + match[0].length), period };
}
