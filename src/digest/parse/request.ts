import { UsageError } from '../../errors.ts';
import type { News } from '../../news/types.ts';
import { closest } from '../../text/spelling.ts';
import { clip, oneLine } from '../../text/text.ts';
import { fold } from '../../text/words.ts';
import type { Plan } from '../subscriptions.ts';
import { DAY_GROUPS, DAY_NAMES, EVERY_DAY, parseDays, parseTime, SCHEDULE_RESUMES, takeExceptedDays } from './when.ts';
import { parseZone, suggestZone } from './zone.ts';

export const EXAMPLE = '/digest add 08:00 Europe/Berlin weekdays technology finance';

export const DEFAULT_SIZE = 5;
const MAX_SIZE = 10;
export const MAX_TOPICS = 10;
const MAX_WORDS = 40;

const FILLER =
  /^(at|on|in|to|and|&|every|time|for|with|news|morning|o['’]?clock|standard|please|this|channel|here|each|weekly)$/i;
const SIZE = /\b(?:size|top)[\s=:]*(\d+)\b|\b(\d+)\s+stories\b/i;
const QUOTED = /["“„]([^"“”]+)["”“]/g;
/** Words before a topic that no article on it need have: "when there is news about", "stories on", "anything from". */
const LEAD_IN =
  /^(?:and |or )?(?:(?:when(?:ever)?|if) there(?: is| are|['’]s) )?(?:(?:(?:any|all|new) )?(?:news|stories|articles|posts|updates|anything|everything) (?:about|on|from)(?: |$))?/i;

/** Hides what is in quotes from a search, and keeps every position. */
const maskQuoted = (text: string) => text.replace(QUOTED, (topic) => 'x'.repeat(topic.length));

/** The options of a digest, each with the words that turn it off and on. */
const OPTIONS = [
  [
    'isReliableOnly',
    false,
    /\b(?:not reliable[ -]only|reliable[ -]only off|(?:any|all) (?:badges?|outlets?|sources?))\b/i,
  ],
  [
    'isReliableOnly',
    true,
    /\b(?:reliable(?: outlets| sources| news)?[ -]only|only reliable(?: outlets| sources| news)?)\b/i,
  ],
  [
    'skipsQuietDays',
    false,
    /\b(?:(?:post|keep|include|(?:do not|don['’]t) skip)(?: on)? quiet days|skip quiet days off)\b/i,
  ],
  ['skipsQuietDays', true, /\b(?:skip(?:s|ping)?|no|not on|except|without) quiet days\b/i],
] as const;

function takeOptions(text: string): [rest: string, options: Pick<Plan, (typeof OPTIONS)[number][0]>] {
  const options: ReturnType<typeof takeOptions>[1] = {};
  let rest = text;
  for (const [name, value, pattern] of OPTIONS) {
    if (pattern.test(rest)) options[name] = value;
    rest = rest.replace(pattern, ' ');
  }
  return [rest, options];
}

/** Takes the words after "without" out of the text of "/digest add": "tech without crypto, cnet.com at 9am". */
export function takeMuted(text: string): [rest: string, muted: string] {
  const start = /\b(?:without|except|mute) (?!quiet days)/i.exec(maskQuoted(text));
  if (!start) return [text, ''];
  const after = text.slice(start.index + start[0].length);
  const ends = [SCHEDULE_RESUMES, /\b(follow|about)\b/i, ...OPTIONS.map(([, , pattern]) => pattern)]
    .map((pattern) => maskQuoted(after).search(pattern))
    .filter((index) => index >= 0);
  const muted = after.slice(0, Math.min(after.length, ...ends));
  // "Daily except Sunday" is about the schedule, and must not mute the word.
  if (!muted.trim() || parseDays(after.replace(/^(?:on|for|at) /i, '').split(/[\s,]/)[0] ?? '')) {
    const [rest, later] = takeMuted(after);
    return [text.slice(0, text.length - after.length) + rest, later];
  }
  return [`${text.slice(0, start.index)} ${after.slice(muted.length)}`, muted];
}

/** Topics in quotes, or separated by commas or "or". `separator` adds another way to separate those outside quotes. */
export function parseTopics(text: string, separator = /,/): string[] {
  if (OPTIONS.some(([, , pattern]) => pattern.test(maskQuoted(text))))
    throw new UsageError('"reliable only" and "skip quiet days" apply to a whole digest. Set them with /digest edit.');
  const unquoted = text.replace(QUOTED, ',').split(/[,;]| or /);
  const topics = [
    ...[...text.matchAll(QUOTED)].map((match) => match[1] ?? ''),
    ...unquoted.flatMap((part) => part.split(separator)).map((topic) => topic.trim().replace(LEAD_IN, '')),
  ];
  return [...new Set(topics.map((topic) => clip(oneLine(topic), 80)).filter((topic) => topic && !FILLER.test(topic)))];
}

/**
 * Parses the text after "/digest add". Its parts may come in any order and letter case. To edit a digest, pass it as
 * `current`, and whatever the text leaves out stays as it is. Topics are added to its own.
 */
export function parsePlan(
  whole: string,
  news: Pick<News, 'categories' | 'parseCategory'>,
  userZone?: string,
  current?: Plan,
  hasFeeds = false,
): Plan {
  const [text, options] = takeOptions(whole);
  const [, before = '', after = ''] = /^(.*?)(?:\b(?:follow|topics?|about(?! \d))\b[:=]?(.*))?$/is.exec(text) ?? [];
  // The topic list ends at the first schedule word outside quotes.
  const end = maskQuoted(after).search(SCHEDULE_RESUMES);
  const head = end < 0 ? before : `${before} ${after.slice(end)}`;
  const named = parseTopics(`${head.match(QUOTED)?.join() ?? ''},${end < 0 ? after : after.slice(0, end)}`);
  const topics = [...(current?.topics ?? []).filter((topic) => !named.map(fold).includes(fold(topic))), ...named];
  const [unquoted, excepted] = takeExceptedDays(head.replace(QUOTED, ' '));
  const size = Number(SIZE.exec(unquoted)?.slice(1).find(Boolean) ?? current?.size ?? DEFAULT_SIZE);
  if (size < 1 || size > MAX_SIZE)
    throw new UsageError(`The size is the number of stories per section, from 1 to ${MAX_SIZE}.`);
  if (topics.length > MAX_TOPICS) throw new UsageError(`A digest can follow ${MAX_TOPICS} topics at most.`);

  const words = unquoted
    .replace(SIZE, ' ')
    .replace(/\b(utc|gmt) (?=[+-])/i, '$1')
    .replace(/(?<=\d)\s+(?=[ap]\.?m\b)/gi, '')
    .replace(/(?<=\p{L})(?:\s+(?:to|through|-)\s+|\s*[–—]\s*)(?=\p{L})/giu, '-')
    .split(/[\s,]+/, MAX_WORDS)
    .filter(Boolean);
  const found = {
    times: [] as Pick<Plan, 'hour' | 'minute'>[],
    zones: new Set<string>(),
    days: [] as number[],
    categories: [] as string[],
  };

  function take(phrase: string): unknown {
    if (FILLER.test(phrase)) return true;
    const [time, days, category] = [parseTime(phrase), parseDays(phrase), news.parseCategory(phrase)];
    if (time) return found.times.push(time);
    if (days) return found.days.push(...days);
    if (category) return found.categories.push(category);
    const zone = parseZone(phrase);
    return zone && found.zones.add(zone);
  }

  while (words.length > 0) {
    const phrases = [3, 2, 1]
      .filter((length) => length <= words.length)
      .map((length) => words.slice(0, length).join(' '));
    const taken = phrases.find(take);
    if (!taken) throw notUnderstood(phrases, news.categories());
    words.splice(0, taken.split(' ').length);
  }

  const [time = current, secondTime] = found.times;
  const [zone = current?.zone ?? userZone, secondZone] = found.zones;
  if (!time) throw new UsageError(`At what time? For example: ${EXAMPLE}`);
  if (secondTime || secondZone)
    throw new UsageError('A digest has one time and one zone. Add another digest for a second one.');
  if (!zone) throw new UsageError(`In which time zone? Name a zone or a city, as in: ${EXAMPLE}`);
  if (/\bweekly\b/i.test(unquoted) && found.days.length === 0)
    throw new UsageError('On which day of the week? Add it, as in "weekly on Monday".');
  const chosen = found.days.length > 0 ? found.days : (current?.days ?? EVERY_DAY);
  const days = EVERY_DAY.filter((day) => chosen.includes(day) && !excepted.includes(day));
  if (days.length === 0) throw new UsageError('That leaves no day for the digest. Name its days, as in "Mon-Thu".');
  const usual = current?.categories ?? (topics.length > 0 || hasFeeds ? [] : ['general']);
  const categories = found.categories.length > 0 ? [...new Set(found.categories)] : usual;
  const { hour, minute } = time;
  return {
    hour,
    minute,
    zone,
    days,
    categories,
    topics,
    size,
    ...options,
  };
}

function notUnderstood(phrases: string[], categories: string[]): UsageError {
  const vocabulary = [...categories, ...DAY_NAMES, ...Object.keys(DAY_GROUPS)];
  for (const phrase of phrases) {
    const guess = closest(phrase.toLowerCase(), vocabulary) ?? suggestZone(phrase);
    if (guess) return new UsageError(`I do not know "${phrase}". Did you mean ${guess}?`);
  }
  const word = clip(phrases.at(-1) ?? '', 60);
  return new UsageError(
    `"${word}" is no time, zone, day or category. Put a topic in quotes. Categories: ${categories.join(', ')}.`,
  );
}
