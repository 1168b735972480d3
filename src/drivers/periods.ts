// Periods are ranges of whole days, which are counted from 1970.
import { KindlingError } from "../core/errors.ts";
import { nearestQuantile, sum } from "../core/numbers.ts";
import type { Unit } from "./question.ts";

/** Both days are included. */
export interface Period {
  first: number;
  last: number;
}

/** The rows of each day that has any, in order. */
export type DayCounts = readonly (readonly [day: number, rows: number])[];

/** How the days of two periods differ. */
export interface Calendar {
  days: [number, number];
  /** From Monday: how many such days the later period has for each of the earlier one's. */
  weights: number[];
}

const DAY = 86_400_000;
const MONTHS_IN = { month: 1, quarter: 3, year: 12 };
/** A period with less than this share of a usual one's rows holds only stray dates. */
const STRAY = 0.03;
/** So many days without rows are a hole in the table, not a quiet spell. */
const SILENCE = 27;

const dateOf = (day: number) => new Date(day * DAY);
const monthOf = (day: number) => 12 * dateOf(day).getUTCFullYear() + dateOf(day).getUTCMonth();
const firstOfMonth = (month: number) => new Date(0).setUTCFullYear(0, month, 1) / DAY;
export const isoDay = (day: number) => dateOf(day).toISOString().split("T")[0];
/** Monday is 0. */
export const weekdayOf = (day: number) => (((day + 3) % 7) + 7) % 7;
export const lengthOf = ({ first, last }: Period) => last - first + 1;
const holds = ({ first, last }: Period, day: number) => day >= first && day <= last;

export function periodAround(day: number, unit: Unit): Period {
  if (unit === "day") return { first: day, last: day };
  if (unit === "week") return { first: day - weekdayOf(day), last: day - weekdayOf(day) + 6 };
  const month = Math.floor(monthOf(day) / MONTHS_IN[unit]) * MONTHS_IN[unit];
  return { first: firstOfMonth(month), last: firstOfMonth(month + MONTHS_IN[unit]) - 1 };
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

export function dayLabel(day: number): string {
  const date = dateOf(day);
  const month = date.toLocaleDateString("en-US", { month: "short", timeZone: "UTC" });
  return `${date.getUTCDate()} ${month} ${date.getUTCFullYear()}`;
}

export function periodLabel(period: Period): string {
  const unit = unitOf(period);
  if (unit === "month")
    return dateOf(period.first).toLocaleDateString("en-US", {
      month: "long",
      year: "numeric",
      timeZone: "UTC",
    });
  if (unit === "year" || unit === "quarter") return periodText(period).split("-").toReversed().join(" ");
  const [from, to] = [dayLabel(period.first).split(" "), dayLabel(period.last).split(" ")];
  if (unit === "day") return to.join(" ");
  const differing = from[2] !== to[2] ? 3 : from[1] !== to[1] ? 2 : 1;
  return `${from.slice(0, differing).join(" ")} – ${to.join(" ")}`;
}

export function parsePeriod(text: string): Period {
  const ends = text.split("..").map((end) => {
    const [, year, quarter, month, day] =
      /^(\d{4})(?:-Q([1-4])|-(\d\d)(?:-(\d\d))?)?$/.exec(end.trim()) ?? [];
    if (!year) return undefined;
    const start = firstOfMonth(
      12 * Number(year) + (quarter ? 3 * Number(quarter) - 3 : Number(month ?? 1) - 1),
    );
    const unit = day ? "day" : month ? "month" : quarter ? "quarter" : "year";
    const period = periodAround(start + Number(day ?? 1) - 1, unit);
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
const isMonthly = (counts: DayCounts) => new Set(counts.map(([day]) => monthOf(day))).size === counts.length;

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

/** The days with under half or over twice the rows of the same weekday in the rest of the period, from the oddest. */
export function oddDays(period: Period, counts: DayCounts): { day: number; rows: number; usual: number }[] {
  const [span, known] = [covered(period, counts), new Map(counts)];
  if (lengthOf(span) < 21 || lengthOf(span) > 366) return [];
  const days = Array.from({ length: lengthOf(span) }, (_, at) => ({
    day: span.first + at,
    rows: known.get(span.first + at) ?? 0,
  }));
  const oddness = ({ rows, usual }: { rows: number; usual: number }) =>
    Math.abs(Math.log((rows + 1) / usual));
  return days
    .map((own) => {
      const alike = days.filter(({ day }) => day !== own.day && weekdayOf(day) === weekdayOf(own.day));
      return { ...own, usual: nearestQuantile(Float64Array.from(alike, ({ rows }) => rows).sort(), 0.5)! };
    })
    .filter((own) => own.usual >= 50 && oddness(own) > Math.LN2)
    .toSorted((a, b) => oddness(b) - oddness(a));
}

/** Undefined when the periods have the same days of the week, or the table does not count days. */
export function calendarOf(periods: readonly Period[], counts: DayCounts): Calendar | undefined {
  if (isMonthly(counts)) return undefined;
  const spans = periods.map((period) => covered(period, counts));
  const [before, after] = spans.map((span) =>
    Array.from({ length: 7 }, (_, weekday) =>
      Math.ceil((lengthOf(span) - ((weekday - weekdayOf(span.first) + 7) % 7)) / 7),
    ),
  );
  const days = spans.map(lengthOf) as [number, number];
  const weights = before.map((own, at) => (Math.min(...days) < 7 ? days[1] / days[0] : after[at] / own));
  return weights.some((weight) => weight !== 1) ? { days, weights } : undefined;
}
