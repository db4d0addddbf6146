import { DateTime } from 'luxon';

export interface Schedule {
  hour: number;
  minute: number;
  /** An IANA name. */
  zone: string;
  /** 1 is Monday. */
  days: number[];
}

/** One delivery: a local date, and the one instant at which it falls due. */
export interface Slot {
  date: string;
  at: number;
}

/**
 * The slots whose instants lie after `from`, in order. The calendar is walked in UTC, where every date exists once.
 * A time that daylight saving skips moves forward by the gap, and one that it repeats counts the first time.
 */
function* slotsAfter({ hour, minute, zone, days }: Schedule, from: number): Generator<Slot, never> {
  for (let day = DateTime.fromMillis(from, { zone: 'utc' }).minus({ days: 2 }); ; day = day.plus({ days: 1 })) {
    if (!days.includes(day.weekday)) continue;
    const local = DateTime.fromObject({ year: day.year, month: day.month, day: day.day, hour, minute }, { zone });
    const at = Math.min(...local.getPossibleOffsets().map((time) => time.toMillis()));
    if (at > from) yield { date: day.toISODate() as string, at };
  }
}

export function nextSlot(schedule: Schedule, from: number): Slot {
  return slotsAfter(schedule, from).next().value;
}

export const localDate = (zone: string, time: number) => DateTime.fromMillis(time, { zone }).toISODate() as string;
