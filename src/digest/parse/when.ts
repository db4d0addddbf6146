import { UsageError } from '../../errors.ts';

export const DAY_NAMES = ['monday', 'tuesday', 'wednesday', 'thursday', 'friday', 'saturday', 'sunday'];
export const EVERY_DAY = [1, 2, 3, 4, 5, 6, 7];

export const DAY_GROUPS: Record<string, number[]> = { daily: EVERY_DAY, weekdays: [1, 2, 3, 4, 5], weekends: [6, 7] };
const GROUP_ALIASES: Record<string, string> = {
  everyday: 'daily',
  day: 'daily',
  weekday: 'weekdays',
  workdays: 'weekdays',
  weekend: 'weekends',
};

const parseDay = (word: string) =>
  word.length < 3 ? 0 : DAY_NAMES.findIndex((name) => name.startsWith(word.replace(/(?<=...)s$/, ''))) + 1;

/** Parses "weekdays", "Fri", "mon/wed" or "Sun-Thu" into ISO weekdays. */
export function parseDays(text: string): number[] | undefined {
  const word = text.toLowerCase();
  const group = Object.entries(DAY_GROUPS).find(([name]) => name === word || name === GROUP_ALIASES[word]);
  if (group) return group[1];
  const ranges = word.split('/').map((range) => range.split('-').map(parseDay));
  if (ranges.some((ends) => ends.length > 2 || ends.includes(0))) return undefined;
  return ranges.flatMap(([from = 1, to = from]) =>
    Array.from({ length: ((to - from + 7) % 7) + 1 }, (_, i) => ((from + i - 1) % 7) + 1),
  );
}

const DAY = '(?:(?:mon|tues|wednes|thurs|fri|satur|sun|week|work)day|weekend|mon|tue|wed|thu|thur|fri|sat|sun)s?\\b';
const EXCEPT = '(?:but )?(?:except|without|excluding|not|no|skip)(?: on| for| at)?';
const EXCEPTED_DAYS = new RegExp(`\\b${EXCEPT} (${DAY}(?:(?:,? (?:and|or) |, ?|[ /-])${DAY})*)`, 'gi');

/** Where a list of topics gives way to the schedule. A day's name alone does not end it: "Black Friday" is a topic. */
export const SCHEDULE_RESUMES = new RegExp(
  `\\s(?:${[
    '(?:at |on |every )?(?:\\d\\d?(?::\\d\\d| ?[ap]m)|daily|weekly|weekdays|weekends|size \\d+|[a-z]+/[a-z_]{4,})',
    `(?:on|every|each|${EXCEPT}) ${DAY}`,
    `(?:on )?${DAY}-${DAY}`,
    '(?:every|each) (?:day|morning)|at (?:noon|midnight)|mon|tue|wed|thu|fri',
  ].join('|')})\\b`,
  'i',
);

/** Takes "except Sunday" or "not on weekends" out of a schedule. */
export function takeExceptedDays(text: string): [rest: string, days: number[]] {
  const named = [...text.matchAll(EXCEPTED_DAYS)].flatMap(([, list = '']) => list.split(/[\s,]+/));
  return [text.replace(EXCEPTED_DAYS, ' '), named.flatMap((word) => parseDays(word) ?? [])];
}

/** Parses "8", "8am", "8:30", "20.15", "0830" or "noon". Throws for an invalid time such as "25:00". */
export function parseTime(text: string): { hour: number; minute: number } | undefined {
  const word = text
    .toLowerCase()
    .replace(/^noon$/, '12')
    .replace(/^midnight$/, '0');
  const [, hours, minutes = '0', half] = /^(\d\d?)(?:[:.h]?(\d\d))?(?:([ap])(?:\.?m\.?)?|h)?$/.exec(word) ?? [];
  if (hours === undefined && !/^\d[\d:.]*([ap]m)?$/.test(word)) return undefined;
  const [hour, minute] = [Number(hours), Number(minutes)];
  if (!(minute < 60 && (half ? hour >= 1 && hour <= 12 : hour < 24)))
    throw new UsageError(`"${text}" is not a time. Write it like 08:30 or 8am.`);
  return { hour: half ? (hour % 12) + (half === 'p' ? 12 : 0) : hour, minute };
}
