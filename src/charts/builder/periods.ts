// Periods of the calendar. A time is the milliseconds at which UTC's clocks show it, so no reader's zone shifts it.

import { monthOf, startOfMonth } from "../../core/calendar.ts";
import type { TimeUnit } from "./settings.ts";

export interface Range {
  low: number;
  high: number;
}

export const HOUR = 3_600_000;
export const DAY = 24 * HOUR;

/** About how long each is, from finest to coarsest. */
export const LENGTHS = {
  minute: 60_000,
  hour: HOUR,
  day: DAY,
  week: 7 * DAY,
  month: 30.44 * DAY,
  quarter: 91.3 * DAY,
  year: 365.25 * DAY,
};
export type Period = keyof typeof LENGTHS;
export const PERIODS = Object.keys(LENGTHS) as Period[];

const MONTHS_IN: Partial<Record<TimeUnit, number>> = { month: 1, quarter: 3, year: 12 };
const FIRST_MONDAY = 4 * DAY;
export const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
export const WEEKDAYS = "Mon Tue Wed Thu Fri Sat Sun".split(" ");

/** The units that come round again: the period that each is made of, and its key at a time. */
export const REPEATING = {
  monthOfYear: { period: "month", keyAt: (time: Date) => time.getUTCMonth() + 1 },
  dayOfWeek: { period: "day", keyAt: (time: Date) => time.getUTCDay() || 7 },
  hourOfDay: { period: "hour", keyAt: (time: Date) => time.getUTCHours() },
} as const;

export const isRepeating = (unit: TimeUnit | undefined): unit is keyof typeof REPEATING =>
  unit !== undefined && unit in REPEATING;

export const isWeekend = (time: number) => new Date(time).getUTCDay() % 6 === 0;

/** The start of the period that holds `time`, or of one `ahead` of it. */
export function periodStart(unit: TimeUnit, time: number, ahead = 0): number {
  const months = MONTHS_IN[unit];
  if (months) return startOfMonth((Math.floor(monthOf(time) / months) + ahead) * months);
  const [length, origin] = [LENGTHS[unit as Period], unit === "week" ? FIRST_MONDAY : 0];
  return origin + (Math.floor((time - origin) / length) + ahead) * length;
}

export const nextPeriod = (unit: TimeUnit, time: number) => periodStart(unit, time, 1);

/** The start of each period that has a part in the range, both of whose ends count. */
export function periodsIn(unit: TimeUnit, { low, high }: Range): number[] {
  const starts = [];
  for (let start = periodStart(unit, low); start <= high; start = nextPeriod(unit, start)) starts.push(start);
  return starts;
}

export function periodLabel(unit: TimeUnit, key: number): string {
  if (unit === "monthOfYear") return MONTHS[key - 1];
  if (unit === "dayOfWeek") return WEEKDAYS[key - 1];
  if (unit === "hourOfDay") return String(key);
  const time = new Date(key);
  if (Number.isNaN(time.getTime())) return "beyond the calendar";
  const [year, month] = [time.getUTCFullYear(), time.getUTCMonth()];
  if (unit === "year") return String(year);
  if (unit === "quarter") return `${year} Q${Math.floor(month / 3) + 1}`;
  if (unit === "month") return `${MONTHS[month]} ${year}`;
  const day = `${MONTHS[month]} ${time.getUTCDate()}, ${year}`;
  return unit === "day" || unit === "week" ? day : `${day} ${time.toISOString().slice(-13, -8)}`;
}

/** A time, with as much of its clock as is not zero. */
export function timeLabel(time: number): string {
  const label = periodLabel(time % DAY === 0 ? "day" : "minute", time);
  const seconds = time % LENGTHS.minute === 0 ? undefined : new Date(time).toJSON()?.slice(-8, -1);
  return label + (seconds?.replace(".000", "") ?? "");
}

/** Reads "2024", "2024-01", "2024-01-31" or that with a clock, as the time that it covers. */
export function parseTime(text: string): Range | undefined {
  const [, year, month, day, clock] =
    /^(\d{4})(?:-(\d\d)(?:-(\d\d)(?:[ T](\d\d:\d\d(?::\d\d(?:\.\d+)?)?))?)?)?$/.exec(text.trim()) ?? [];
  const low = Date.parse(`${year}-${month ?? "01"}-${day ?? "01"}T${clock ?? "00:00"}Z`);
  if (new Date(low).getUTCDate() !== Number(day ?? 1)) return undefined;
  return { low, high: clock ? low + 1 : nextPeriod(day ? "day" : month ? "month" : "year", low) };
}

/** From a midnight up to another: "2024", "Mar 2024", "Mar 4–10, 2024". */
export function spanText([from, to]: readonly [number, number]): string {
  const unit = (["year", "quarter", "month", "day"] as const).find(
    (own) => periodStart(own, from) === from && periodStart(own, from, 1) === to,
  );
  if (unit) return periodLabel(unit, from);
  const [first, last] = [from, to - DAY].map((time) => periodLabel("day", time));
  const [[start, startYear], [, year]] = [first, last].map((label) => label.split(", "));
  if (periodStart("month", from) === periodStart("month", to - DAY))
    return `${start}–${new Date(to - DAY).getUTCDate()}, ${year}`;
  return `${startYear === year ? start : first} – ${last}`;
}
