import fc from 'fast-check';
import { DateTime } from 'luxon';
import { describe, expect, it } from 'vitest';
import { parseConfiguredDigests } from '../../../src/digest/configured.ts';
import { parsePlan } from '../../../src/digest/parse/request.ts';
import { nextSlot } from '../../../src/digest/schedule.ts';
import { UsageError } from '../../../src/errors.ts';
import { DAY } from '../../../src/infra/clock.ts';
import { categoryName, STANDARD_CATEGORIES } from '../../../src/news/categories.ts';

const news = {
  categories: () => STANDARD_CATEGORIES,
  parseCategory: (word) => STANDARD_CATEGORIES.find((name) => name === categoryName(word)),
};
const DAILY = [1, 2, 3, 4, 5, 6, 7];

describe('what people type', () => {
  it.each([
    [
      '08:00 Europe/Berlin weekdays technology finance',
      { hour: 8, minute: 0, zone: 'Europe/Berlin', days: [1, 2, 3, 4, 5], categories: ['technology', 'finance'] },
    ],
    [
      'Mon-Fri at 8AM new york TECH, Business',
      { hour: 8, zone: 'America/New_York', days: [1, 2, 3, 4, 5], categories: ['technology', 'finance'] },
    ],
    [
      '8:30 pm são paulo every day',
      { hour: 20, minute: 30, zone: 'America/Sao_Paulo', days: DAILY, categories: ['general'] },
    ],
    ['12am utc+5:30 sat to mon', { hour: 0, zone: 'UTC+5:30', days: [1, 6, 7] }],
    ['noon kyiv tues and Thursdays size 3', { hour: 12, zone: 'Europe/Kyiv', days: [2, 4], size: 3 }],
    [
      '7.15 europe/london "EU AI Act" follow heat pumps, Peru',
      { minute: 15, zone: 'Europe/London', categories: [], topics: ['EU AI Act', 'heat pumps', 'Peru'] },
    ],
    [
      'follow heat pumps at 9am berlin weekdays size 3',
      { hour: 9, zone: 'Europe/Berlin', days: [1, 2, 3, 4, 5], size: 3, topics: ['heat pumps'] },
    ],
    ["every morning 9 o'clock UTC +2", { hour: 9, zone: 'UTC+2' }],
    ['weekly on Monday 9am London tech', { days: [1], zone: 'Europe/London' }],
    ['9am CET every weekday tech news please for this channel', { days: [1, 2, 3, 4, 5], categories: ['technology'] }],
    ['daily at 9am Berlin time about AI', { hour: 9, topics: ['AI'], categories: [] }],
    ['9', { hour: 9, zone: 'America/Chicago' }],
  ])('reads %j', (text, plan) => {
    expect(parsePlan(text, news, 'America/Chicago')).toMatchObject(plan);
  });

  it.each([
    ['8am IST', 'Europe/Dublin or Asia/Jerusalem or Asia/Kolkata'],
    ['8am Europe/Berln', 'Did you mean Europe/Berlin?'],
    ['8am new yrok', 'Did you mean America/New_York?'],
    ['8am UTC tecnology', 'Did you mean technology?'],
    ['8am UTC wekdays', 'Did you mean weekdays?'],
    ['25:00 UTC', '"25:00" is not a time'],
    ['13pm UTC', 'not a time'],
    ['weekly 8am UTC', 'On which day'],
    ['8am', 'In which time zone?'],
    ['UTC', 'At what time?'],
    ['8am 9am UTC', 'one time'],
    ['8am UTC size 99', 'from 1 to 10'],
    ['8am UTC constructor', 'is no time, zone, day or category'],
  ])('answers %j with a remedy', (text, remedy) => {
    expect(() => parsePlan(text, news)).toThrow(remedy);
  });

  it('gives a plan that can be scheduled, or a remedy, for anything', () => {
    const word = fc.oneof(
      fc.constantFrom('8am', '23:59', 'UTC', 'tokyo', 'mon-fri', 'sun', '-', '/', '"', 'size', '3', 'follow', 'tech'),
      fc.string(),
    );
    fc.assert(
      fc.property(fc.array(word, { maxLength: 5 }), (words) => {
        let plan;
        try {
          plan = parsePlan(words.join(' '), news, 'UTC');
        } catch (error) {
          return void expect(error).toBeInstanceOf(UsageError);
        }
        expect(nextSlot(plan, 0).at).toBeLessThanOrEqual(8 * DAY);
      }),
    );
  });

  it('names the entry of DIGESTS that is wrong', () => {
    expect(() => parseConfiguredDigests('slack:C1 8am UTC; slack:C2 8am', news)).toThrow(
      'DIGESTS, "slack:C2 8am": In which time zone?',
    );
  });
});

describe('the schedule', () => {
  it.each([
    ['skipped', '2026-03-29', '2026-03-29T01:30:00Z'],
    ['repeated', '2026-10-25', '2026-10-25T00:30:00Z'],
  ])('posts once at a time that is %s', (_, date, instant) => {
    const schedule = { hour: 2, minute: 30, zone: 'Europe/Berlin', days: DAILY };
    const slot = nextSlot(schedule, Date.parse(date) - DAY / 4);
    expect(slot).toEqual({ date, at: Date.parse(instant) });
    expect(nextSlot(schedule, slot.at).date > date).toBe(true);
  });

  it('has one slot for each chosen date around every change of the clocks, in any zone and year', () => {
    const odd = [
      'Australia/Lord_Howe',
      'America/Santiago',
      'America/Havana',
      'Africa/Casablanca',
      'Europe/Dublin',
      'America/New_York',
      'Pacific/Chatham',
    ];
    const schedule = fc.record({
      zone: fc.oneof(fc.constantFrom(...odd), fc.constantFrom(...Intl.supportedValuesOf('timeZone'))),
      hour: fc.constantFrom(0, 1, 2, 3, 8, 23),
      minute: fc.constantFrom(0, 15, 30, 59),
      days: fc.subarray(DAILY, { minLength: 3 }),
    });
    fc.assert(
      fc.property(schedule, fc.integer({ min: 2020, max: 2040 }), fc.boolean(), (schedule, year, isLate) => {
        const weeks = Array.from({ length: 52 }, (_, week) =>
          DateTime.fromMillis(Date.UTC(year, 0, 1 + week * 7), { zone: schedule.zone }),
        );
        const changes = weeks.filter((week, i) => weeks[i + 1] && weeks[i + 1].offset !== week.offset);
        const start = DateTime.fromMillis((changes.at(isLate ? -1 : 0) ?? weeks[0]).toMillis(), { zone: 'utc' });
        const dates = Array.from({ length: 14 }, (_, i) => start.plus({ days: i - 2 })).filter(({ weekday }) =>
          schedule.days.includes(weekday),
        );

        let slot = nextSlot(schedule, start.minus({ days: 4 }).toMillis());
        while (slot.date < dates[0].toISODate()) slot = nextSlot(schedule, slot.at);
        for (const date of dates) {
          const local = DateTime.fromMillis(slot.at, { zone: schedule.zone });
          const lateness = (local.hour * 60 + local.minute - schedule.hour * 60 - schedule.minute + 1440) % 1440;
          expect(slot.date).toBe(date.toISODate());
          // It may be late only by the gap that daylight saving has just skipped.
          expect([0, local.offset - local.minus({ hours: 3 }).offset]).toContain(lateness);
          slot = nextSlot(schedule, slot.at);
        }
      }),
      { numRuns: 100 },
    );
  });
});
