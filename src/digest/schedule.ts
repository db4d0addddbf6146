import { DateTime } from 'luxon';

export interface Schedule {
  hour: number;
  minute: number;
  /** An IANA time zone name. */
  zone: string;
  /** ISO weekdays: 1 is Monday. */
  days: number[];
}

/** One delivery: a local date, and the one instant at which it falls due. */
export interface Slot {
  date: string;
  at: number;
}

/**
 * The first slot after `from`. Dates are iterated in UTC, where each exists exactly once. A time that daylight saving
 * skips moves forward by the gap, and a time that it repeats uses the first occurrence.
 */
export function nextSlot({ hour, minute, zone, days }: Schedule, from: number): Slot {
  for (let day = DateTime.fromMillis(from, { zone: 'utc' }).minus({ days: 2 }); ; day = day.plus({ days: 1 })) {
    if (!days.includes(day.weekday)) continue;
    const local = DateTime.fromObject({ year: day.year, month: day.month, day: day.day, hour, minute }, { zone });
    const at = Math.min(...local.getPossibleOffsets().map((time) => time.toMillis()));
    if (at > from) return { date: day.toISODate() as string, at };
  }
}

export const localDate = (zone: string, time: number) => DateTime.fromMillis(time, { zone }).toISODate() as string;

/** The last slot on a date before `date`. */
export function previousSlot(schedule: Schedule, date: string): Slot {
  let slot = nextSlot(schedule, DateTime.fromISO(date, { zone: 'utc' }).minus({ days: 9 }).toMillis());
  for (let next = slot; next.date < date; next = nextSlot(schedule, slot.at)) slot = next;
  return slot;
}
