// Times are seconds since 1970 on the session's clock, and periods are whole numbers.
import * as v from "valibot";
import * as utc from "../core/calendar.ts";

export const [MINUTE, HOUR, DAY, WEEK] = [60, 3600, 86_400, 604_800];
/** 5 January 1970. */
export const MONDAY = 4 * DAY;
const YEAR = 365.25 * DAY;

export const CalendarShape = v.object({
  /** `number` is for a time column that only counts. */
  unit: v.picklist(["second", "weekday", "month", "number"]),
  /** The units in a period. */
  step: v.pipe(v.number(), v.gtValue(0)),
  /** Where period 0 starts, in units. */
  start: v.number(),
  /** From a period's start to the time that names it, in seconds or as a number. It stays within a month. */
  shown: v.number(),
});
export type Calendar = v.InferOutput<typeof CalendarShape>;

export const dateOf = (time: number) => new Date(time * 1000);
export const modulo = (value: number, by: number) => ((value % by) + by) % by;
/** Monday is 0. */
export const weekdayOf = (time: number) => utc.weekdayOf(time * 1000);
export const monthOf = (time: number) => utc.monthOf(time * 1000);
const startOfMonth = (month: number) => utc.startOfMonth(month) / 1000;

export function periodOf({ unit, step, start }: Calendar, time: number): number {
  if (unit === "weekday") return 5 * Math.floor((time - MONDAY) / WEEK) + Math.min(4, weekdayOf(time));
  return Math.floor(((unit === "month" ? monthOf(time) : time) - start) / step);
}

export function startOf({ unit, step, start }: Calendar, period: number): number {
  if (unit === "weekday") return MONDAY + WEEK * Math.floor(period / 5) + DAY * modulo(period, 5);
  return unit === "month" ? startOfMonth(start + period * step) : start + period * step;
}

/** The time that names a period. */
export function timeOf(calendar: Calendar, period: number): number {
  const { unit, step, start, shown } = calendar;
  const time = startOf(calendar, period) + shown;
  if (unit === "number") return Number(time.toPrecision(15));
  return unit === "month"
    ? Math.min(time, startOfMonth(start + period * step + 1) - DAY + modulo(shown, DAY))
    : time;
}

/** A period's usual seconds. */
export function lengthOf({ unit, step }: Calendar): number {
  return unit === "month" ? (step * YEAR) / 12 : unit === "weekday" ? DAY : step;
}

export const hasWholeDays = (calendar: Calendar): boolean =>
  calendar.unit !== "number" && lengthOf(calendar) >= DAY && modulo(timeOf(calendar, 0), DAY) === 0;

/** The seasons that such periods usually have, each with its name. Undefined where there is no telling. */
export function usualSeasons(calendar: Calendar): Map<number, string> | undefined {
  const { unit, step } = calendar;
  if (unit === "number") return undefined;
  // A year of 52 whole weeks keeps the days of the week in step.
  const [week, year] =
    unit === "weekday" ? [5, 260] : unit === "month" ? [0, 12 / step] : [WEEK / step, (52 * WEEK) / step];
  const length = lengthOf(calendar);
  const all: [number, string][] = [
    [length <= 2 * MINUTE ? HOUR / length : 0, "hourly"],
    [DAY / length, "daily"],
    [week, "weekly"],
    [length >= DAY ? year : 0, "yearly"],
  ];
  return new Map(all.filter(([season]) => Number.isInteger(season) && season > 1 && season <= 2016));
}

/** Such as "day", or "15 minutes". */
export function periodName(calendar: Calendar): string {
  const { unit, step } = calendar;
  if (unit === "number" || unit === "weekday") return unit === "number" ? "step" : unit;
  const sizes =
    unit === "month"
      ? { year: 12, quarter: 3, month: 1 }
      : { week: WEEK, day: DAY, hour: HOUR, minute: MINUTE, second: 1 };
  const [name, size] = Object.entries(sizes).find(([, own]) => step % own === 0) ?? ["second", 1];
  return step === size ? name : `${step / size} ${name}s`;
}

/** Such as "3 days", or "3 periods of 15 minutes". */
export function countPeriods(count: number, calendar: Calendar): string {
  const [name, ending] = [periodName(calendar), count === 1 ? "" : "s"];
  return `${count.toLocaleString("en-US")} ${name.includes(" ") ? `period${ending} of ${name}` : name + ending}`;
}

export function periodText(calendar: Calendar, period: number): string {
  const time = timeOf(calendar, period);
  if (calendar.unit === "number") return String(time);
  return dateOf(time)
    .toISOString()
    .replace("T", " ")
    .slice(0, lengthOf(calendar) >= DAY ? 10 : calendar.step % MINUTE ? 19 : 16);
}

/** A few of the shortest season, or one if that is long, and no more than a third of the `known` periods, so that it can be tested. */
export function usualHorizon(calendar: Calendar, known: number): number {
  const [season] = usualSeasons(calendar)?.keys() ?? [];
  const most = Math.max(1, Math.floor(known / 3));
  if (!season) return Math.min(5, most);
  const usual = season <= 7 ? 4 * season : season === 52 ? 13 : season === 24 ? 48 : Math.min(season, 288);
  return Math.min(usual, most - (most > season ? most % season : 0));
}

/** Where each of some periods lies in its day, week, month and year. */
export function calendarColumns(calendar: Calendar, first: number, count: number): Float64Array[] {
  if (calendar.unit === "number") return [];
  const length = lengthOf(calendar);
  const times = new Float64Array(count).map((_, at) => timeOf(calendar, first + at));
  const columns: [isWanted: boolean, (time: number) => number][] = [
    [length < DAY, (time) => modulo(time, DAY)],
    [length < WEEK, weekdayOf],
    // With under two cycles, these would only tell one stretch of the past from another.
    [length >= DAY && length < 2 * WEEK && count * length > YEAR, (time) => dateOf(time).getUTCDate()],
    [
      length >= DAY && length < YEAR && count * length > 1.5 * YEAR,
      (time) => (monthOf(time) % 12) + (calendar.unit === "month" ? 0 : dateOf(time).getUTCDate() / 32),
    ],
  ];
  return columns.flatMap(([isWanted, partOf]) => (isWanted ? [times.map(partOf)] : []));
}
