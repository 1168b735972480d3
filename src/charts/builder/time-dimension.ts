// Decides how a column of times is grouped, and finds the time that the table really covers.
import { countOf, KindlingError } from "../../core/errors.ts";
import { timeEdges } from "../../profile/bins.ts";
import type { ChartColumn, ChartRows } from "./chart-rows.ts";
import type { Grouping } from "./dimension.ts";
import { type Bucket, coverOf, withoutStrays } from "./far-values.ts";
import { total } from "./levels.ts";
import {
  DAY,
  HOUR,
  isRepeating,
  isWeekend,
  LENGTHS,
  parseTime,
  type Period,
  PERIODS,
  periodStart,
} from "./periods.ts";
import { type Dimension, FAR, type Range } from "./request.ts";
import { placeSql, withinSql } from "./request-sql.ts";
import { TIME_UNITS } from "./settings.ts";

/** The years 1 to 9999, outside which a time is no date that anyone meant. */
const CALENDAR = { low: -62_135_596_800_000, high: 253_402_300_799_999 };
/** A line has a point for each time up to this many, unless the times are those of single events that it counts. */
const MOST_OWN_TIMES = 2000;

function chosenEnds({ ends: { xMin, xMax } = {} }: Pick<Grouping, "ends">, name: string): Partial<Range> {
  const [from, to] = [xMin, xMax].map((end) => {
    const span = end === undefined ? undefined : parseTime(String(end));
    if (end !== undefined && !span)
      throw new KindlingError(
        `"${name}" holds times, and "${end}" is none. Write the axis's end as 2024-01-31.`,
      );
    return span;
  });
  return { low: from?.low, high: to?.high };
}

/** What the table holds of a column of times, between the user's ends and without strays. */
export async function surveyTimes(
  { name, sql, type }: ChartColumn,
  { run, from }: ChartRows,
  grouping: Pick<Grouping, "ends" | "wholeRange">,
  dateText?: number,
) {
  const ends = chosenEnds(grouping, name);
  const between = ({ low, high }: Range) =>
    `FROM (SELECT ${placeSql({ dateText }, sql, type)} AS x FROM ${from}) WHERE ${withinSql("x", { low, high })} AND x <> ${high}`;
  const bucketsOf = (length: number, range: Range): Promise<Bucket[]> =>
    run.queries.values<[number, number]>(
      `SELECT floor(x / ${length}) * ${length}, count(*) FROM (${between(range)}) GROUP BY 1 ORDER BY 1`,
    );
  const asked = { low: ends.low ?? CALENDAR.low, high: ends.high ?? CALENDAR.high };
  const all = await bucketsOf(DAY, asked);
  const days = withoutStrays(all, DAY);
  if (days.length === 0) return { days, bucketsOf, between, range: asked, near: asked };
  const spanOf = (own: Bucket[]) => ({
    low: Math.max(own[0][0], asked.low),
    high: Math.min(own.at(-1)![0] + DAY, asked.high),
  });
  const [whole, main] = [spanOf(all), spanOf(grouping.wholeRange ? all : days)];
  const range = {
    low: ends.low === undefined ? main.low : whole.low,
    high: ends.high === undefined ? main.high : whole.high,
  };
  return {
    days,
    bucketsOf,
    between,
    range,
    near: { low: ends.low ?? range.low, high: ends.high ?? range.high },
  };
}

export async function timeDimension(
  column: ChartColumn,
  rows: ChartRows,
  grouping: Grouping,
  dateText?: number,
): Promise<Dimension> {
  const { days, bucketsOf, between, range, near } = await surveyTimes(column, rows, grouping, dateText);
  const scale = grouping.continuous && !isRepeating(grouping.unit) ? "time" : "ordered";
  const common = { column: column.name, holds: "times", scale, dateText } as const;
  if (days.length === 0) return { ...common, by: "time", unit: grouping.unit ?? "day", near };
  if (isRepeating(grouping.unit))
    return {
      ...common,
      by: "time",
      unit: grouping.unit,
      covered: { low: days[0][0], high: days.at(-1)![0] + DAY },
    };

  const times = (
    await rows.run.queries.values<[number]>(
      `SELECT DISTINCT x FROM (${between(range)}) ORDER BY x LIMIT ${MOST_OWN_TIMES + 1}`,
    )
  ).flat();
  const [[last]] = await rows.run.queries.values<[number]>(`SELECT max(x) FROM (${between(range)})`);
  const gaps = times
    .slice(1)
    .map((time, at) => time - times[at])
    .sort((a, b) => a - b);
  const usual = gaps[gaps.length >> 1] ?? 0;
  const isFew = times.length <= MOST_OWN_TIMES;
  const isEven = gaps.filter((gap) => Math.abs(gap - usual) <= 0.12 * usual).length >= 0.6 * gaps.length;
  const finest = dateText === 7 ? "month" : times.every((time) => time % DAY === 0) ? "day" : "minute";
  // Two dates a year apart are still two days.
  const spacing = gaps.length > 1 && isFew ? 1.12 * usual : 0;
  const own = PERIODS.findLast((unit) => LENGTHS[unit] <= Math.max(spacing, LENGTHS[finest]))!;
  const periodsOf = (unit: Period) => (last - periodStart(unit, times[0])) / LENGTHS[unit] + 1;
  const isOnePerPeriod =
    isFew && isEven && usual <= 1.12 * LENGTHS[own] && times.every((time) => periodStart(own, time) === time);

  if (!grouping.unit && grouping.continuous && isFew && !isOnePerPeriod && (isEven || !grouping.counts))
    return { ...common, by: "number", near, reach: (isEven ? 1.5 : 10) * usual };
  const mostOwn =
    isOnePerPeriod && grouping.beyond !== "rest"
      ? Math.min(grouping.mostPeriods, grouping.continuous ? Infinity : 400)
      : grouping.most;
  // Single events are counted in periods that hold a few each.
  const most =
    isFew && !isEven
      ? Math.min(grouping.ranges, Math.max(12, total(days, ([, count]) => count) / 3))
      : grouping.ranges;
  const fitting = (limit: number) =>
    PERIODS.find((unit) => LENGTHS[unit] >= LENGTHS[own] && periodsOf(unit) <= limit);
  const unit = grouping.unit ?? (isFew && isEven && periodsOf(own) <= mostOwn ? own : fitting(most));
  if (!unit)
    return {
      ...common,
      by: "range",
      edges: timeEdges({ low: times[0], high: last }, grouping.ranges, true),
      near,
    };
  if (periodsOf(unit) > grouping.mostPeriods) {
    const instead = fitting(grouping.mostPeriods);
    throw new KindlingError(
      `"${column.name}" runs over ${countOf(Math.floor(periodsOf(unit)), unit)}, and this chart draws at most ${countOf(grouping.mostPeriods, unit)}. ` +
        `${instead ? `Group by ${TIME_UNITS[instead].toLowerCase()}, or filter` : "Filter"} the rows.`,
    );
  }

  const length = LENGTHS[unit] > DAY ? DAY : unit === "day" ? HOUR : LENGTHS[unit] / 60;
  const kept = { low: Math.max(range.low, days[0][0]), high: Math.min(range.high, days.at(-1)![0] + DAY) };
  const covered =
    length === DAY || finest !== "minute"
      ? coverOf(days, DAY)
      : coverOf(withoutStrays(await bucketsOf(length, kept), length), length);
  return {
    ...common,
    by: "time",
    unit,
    near,
    covered: {
      low: Math.max(covered.low, grouping.ends?.xMin === undefined ? -FAR : near.low),
      high: Math.min(covered.high, grouping.ends?.xMax === undefined ? FAR : near.high),
    },
    skipsWeekends:
      (unit === "day" && days.length >= 10 && usual <= DAY && !days.some(([day]) => isWeekend(day))) ||
      undefined,
  };
}
