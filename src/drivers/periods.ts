// Periods are ranges of whole days, which are counted from 1970.
import { DAY, periodLabel as unitLabel, periodStart, spanText } from "../charts/builder/periods.ts";
import * as calendar from "../core/calendar.ts";
import { KindlingError } from "../core/errors.ts";
import { median, nearestQuantile, sum } from "../core/numbers.ts";
import type { Unit } from "./question.ts";

/** Both days are included. */
export interface Period {
  first: number;
  last: number;
}

/** The rows of each day that has any, in order. */
export type DayCounts = readonly (readonly [day: number, rows: number])[];

/** How the days of two periods compare. */
export interface Calendar {
  days: [number, number];
  /** Whether days without rows are left out of `days`. */
  hasGaps: boolean;
  /** From Monday: how many such days the later period has for each of the earlier one's. */
  weights: number[];
  /** Whether each weekday can be set against itself. */
  sharesWeekdays: boolean;
  /** Whether the weights only even out the weekdays, and leave the number of rows as it is. */
  isFixedSize?: boolean;
}

/** A period with less than this share of a usual one's rows holds only stray dates. */
const STRAY = 0.03;
/** So many days without rows are a hole in the table, not a quiet spell. */
const SILENCE = 27;
/** Where a usual day has so many rows, one with none is no accident. */
const BUSY = 8;
/** An odd day also lies this many times as far from the usual as the median day does: 4 standard deviations. */
const ODD = 6;

export const isoDay = (day: number) => new Date(day * DAY).toISOString().split("T")[0];
/** Monday is 0. */
export const weekdayOf = (day: number) => calendar.weekdayOf(day * DAY);
export const lengthOf = ({ first, last }: Period) => last - first + 1;
const holds = ({ first, last }: Period, day: number) => day >= first && day <= last;

export function periodAround(day: number, unit: Unit): Period {
  return { first: periodStart(unit, day * DAY) / DAY, last: periodStart(unit, day * DAY, 1) / DAY - 1 };
}

export function unitOf({ first, last }: Period): Unit | undefined {
  return (["day", "week", "month", "quarter", "year"] as const).find((unit) => {
    const whole = periodAround(first, unit);
    return whole.first === first && whole.last === last;
  });
}

/** The text that `parsePeriod` reads. */
export function periodText(period: Period): string {
  const [unit, start] = [unitOf(period), isoDay(period.first)];
  if (unit === "quarter") return `${start.slice(0, -6)}-Q${(Number(start.slice(-5, -3)) + 2) / 3}`;
  if (unit === "year" || unit === "month") return start.slice(0, unit === "year" ? -6 : -3);
  return unit === "day" ? start : `${start}..${isoDay(period.last)}`;
}

export const dayLabel = (day: number) => unitLabel("day", day * DAY);

export const periodLabel = ({ first, last }: Period): string => spanText([first * DAY, (last + 1) * DAY]);

export function parsePeriod(text: string): Period {
  const ends = text.split("..").map((end) => {
    const [, year, quarter, month, day] =
      /^(\d{4})(?:-Q([1-4])|-(\d\d)(?:-(\d\d))?)?$/.exec(end.trim()) ?? [];
    if (!year) return undefined;
    const start = calendar.startOfMonth(
      12 * Number(year) + (quarter ? 3 * Number(quarter) - 3 : Number(month ?? 1) - 1),
    );
    const unit = day ? "day" : month ? "month" : quarter ? "quarter" : "year";
    const period = periodAround(start / DAY + Number(day ?? 1) - 1, unit);
    // The 31st of February would roll over.
    return periodText(period) === end.trim() ? period : undefined;
  });
  const [from, to] = [ends[0], ends.at(-1)];
  if (from && to && ends.length <= 2 && from.first <= to.last) return { first: from.first, last: to.last };
  throw new KindlingError(
    `"${text}" is not a period. Write it as 2025, 2025-Q1, 2025-01, 2025-01-31 or, from the earlier day, 2025-01-06..2025-01-12.`,
  );
}

export const rowsIn = (counts: DayCounts, period: Period) =>
  sum(counts.map(([day, rows]) => (holds(period, day) ? rows : 0)));

/** The periods that have rows, in order, without those that only stray dates fall in. */
export function periodsOf(counts: DayCounts, unit: Unit): Period[] {
  const all: (Period & { rows: number })[] = [];
  for (const [day, rows] of counts) {
    if (all.length === 0 || day > all.at(-1)!.last) all.push({ ...periodAround(day, unit), rows: 0 });
    all.at(-1)!.rows += rows;
  }
  // The size of the period that the middle row is in, since strays can make most of the periods.
  let left = sum(all.map(({ rows }) => rows)) / 2;
  const usual = all.toSorted((a, b) => a.rows - b.rows).find(({ rows }) => (left -= rows) <= 0)?.rows ?? 0;
  return all.filter(({ rows }) => rows >= STRAY * usual).map(({ first, last }) => ({ first, last }));
}

/** Whether the dates only name months, as in a table of monthly totals. */
const isMonthly = (counts: DayCounts) =>
  new Set(counts.map(([day]) => calendar.monthOf(day * DAY))).size === counts.length;

export function usualUnit(counts: DayCounts): Unit {
  const [months, quarters, years] = (["month", "quarter", "year"] as const).map(
    (unit) => periodsOf(counts, unit).length,
  );
  if (isMonthly(counts) && months === years) return "year";
  if (months >= 2) return isMonthly(counts) && months === quarters && months > 2 ? "quarter" : "month";
  return periodsOf(counts, "day").length >= 14 ? "week" : "day";
}

/** The part of a period that the table reaches. A gap at its end that is no longer than others, as a weekend, is inside. */
export function covered(period: Period, counts: DayCounts): Period {
  if (isMonthly(counts)) return period;
  const days = periodsOf(counts, "day").map(({ first }) => first);
  const inside = days.filter((day) => holds(period, day));
  if (inside.length === 0) return period;
  const near = days.filter((day) => day > period.first - 60 && day < period.last + 60);
  const gaps = near.slice(1).map((day, at) => day - near[at]);
  const gap =
    nearestQuantile(
      gaps.toSorted((a, b) => a - b),
      0.95,
    ) ?? 1;
  const [from, to] = [inside[0], inside.at(-1)!];
  const isEnd = (neighbour: number | undefined, day: number) =>
    !(Math.abs(neighbour! - day) <= Math.max(SILENCE, 2 * gap));
  return {
    first: from - period.first >= gap && isEnd(days[days.indexOf(from) - 1], from) ? from : period.first,
    last: period.last - to >= gap && isEnd(days[days.indexOf(to) + 1], to) ? to : period.last,
  };
}

const daysIn = (period: Period) => Array.from({ length: lengthOf(period) }, (_, at) => period.first + at);

export interface OddDay {
  day: number;
  rows: number;
  usual: number;
}

/** The days with under half or over twice the rows of the same weekday in the rest of the period, or in the weeks around it. */
export function oddDays(period: Period, counts: DayCounts): OddDay[] {
  if (lengthOf(period) > 366) return [];
  const margin = lengthOf(period) < 21 ? 21 : 0;
  const near = counts.filter(([day]) =>
    holds({ first: period.first - margin, last: period.last + margin }, day),
  );
  const all = near.flatMap(([day, rows]) => {
    const alike = near.filter(([other]) => other !== day && weekdayOf(other) === weekdayOf(day));
    return alike.length >= 2 ? { day, rows, usual: Math.round(median(alike.map(([, own]) => own))) } : [];
  });
  const oddness = ({ rows, usual }: OddDay) => Math.abs(Math.log(rows / usual));
  const limit = Math.max(Math.LN2, ODD * median(all.map(oddness)));
  return all.filter((own) => holds(period, own.day) && own.usual >= 50 && oddness(own) > limit);
}

/** Whether the days in and around the periods vary from one week to the next by more than independent rows would. */
export function areDaysUneven(periods: readonly Period[], counts: DayCounts): boolean {
  const known = new Map(counts);
  const isNear = (day: number) =>
    periods.some(({ first, last }) => holds({ first: first - 28, last: last + 28 }, day));
  const steps = counts.flatMap(([day, rows]) => {
    const earlier = known.get(day - 7);
    return earlier && isNear(day)
      ? { growth: Math.log(rows / earlier), variance: 1 / rows + 1 / earlier }
      : [];
  });
  const usual = median(steps.map(({ growth }) => growth));
  // The median of chi-square is 0.45.
  return median(steps.map(({ growth, variance }) => (growth - usual) ** 2 / variance)) > 1;
}

/** Undefined if the table does not count days. */
export function calendarOf(periods: readonly Period[], counts: DayCounts): Calendar | undefined {
  if (isMonthly(counts)) return undefined;
  const known = new Map(counts);
  const all = periods.map((period) => daysIn(covered(period, counts)));
  const filled = all.map((days) => days.filter((day) => known.has(day)));
  const isBusy = filled.every((days) => median(days.map((day) => known.get(day)!)) >= BUSY);
  const used = (isBusy ? filled : all).map((days, side, both) => {
    const [own, other] = [days, both[1 - side]].map((some) => new Set(some.map(weekdayOf)));
    // A weekday on which a long period never has rows, though the other does, is a change to be found.
    const isLost = (day: number) =>
      days.length >= 14 && !own.has(weekdayOf(day)) && other.has(weekdayOf(day));
    return [...days, ...all[side].filter(isLost)];
  });
  const [before, after] = used.map((days) =>
    Array.from({ length: 7 }, (_, weekday) => days.filter((day) => weekdayOf(day) === weekday).length),
  );
  const days: Calendar["days"] = [sum(before), sum(after)];
  const sharesWeekdays = before.every((own, at) => own > 0 === after[at] > 0);
  return {
    days,
    hasGaps: days.some((own, side) => own < all[side].length),
    weights: before.map((own, at) => (sharesWeekdays ? after[at] / own || 1 : days[1] / days[0])),
    sharesWeekdays,
  };
}
