// Decides how a column of times is grouped, and finds the time that the table really covers.
import { countOf, KindlingError } from "../../core/errors.ts";
import { timeEdges } from "../../profile/bins.ts";
import type { ChartColumn, ChartRows } from "./chart-rows.ts";
import type { Grouping } from "./grouping.ts";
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
import { type Dimension, type Range } from "./request.ts";
import { placeSql, withinSql } from "./request-sql.ts";

/** The years 1 to 9999, outside which a time is no date that anyone meant. */
const CALENDAR = { low: -62_135_596_800_000, high: 253_402_300_799_999 };
/** A line has a point for each time up to this many, unless the times are those of single events that it counts. */
const MOST_OWN_TIMES = 2000;
const MOST_OWN_BARS = 800;
/** Evenly spaced times may differ by this share, as months do. */
const UNEVEN = 0.12;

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

type Survey = Awaited<ReturnType<typeof surveyTimes>>;

/** How the times are spaced. `own` is the finest unit that says anything about them. */
async function spacingOf({ between, range }: Survey, { run }: ChartRows, dateText?: number) {
  const [[first, last, areDays, about]] = await run.queries.values<[number, number, boolean, number]>(
    `SELECT min(x), max(x), bool_and(x % ${DAY} = 0), approx_count_distinct(x) FROM (${between(range)})`,
  );
  // The estimate only spares a large table the sorting.
  const listing = `SELECT DISTINCT x FROM (${between(range)}) ORDER BY x LIMIT ${MOST_OWN_TIMES + 1}`;
  const times = about > 3 * MOST_OWN_TIMES ? undefined : (await run.queries.values<[number]>(listing)).flat();
  const isFew = times !== undefined && times.length <= MOST_OWN_TIMES;
  const gaps = isFew
    ? times
        .slice(1)
        .map((time, at) => time - times[at])
        .sort((a, b) => a - b)
    : [];
  const usual = gaps[gaps.length >> 1] ?? 0;
  const isEven =
    isFew && gaps.filter((gap) => Math.abs(gap - usual) <= UNEVEN * usual).length >= 0.6 * gaps.length;
  const finest = LENGTHS[dateText === 7 ? "month" : areDays ? "day" : "minute"];
  // Two dates a year apart are still two days.
  const own = PERIODS.findLast(
    (unit) => LENGTHS[unit] <= Math.max(gaps.length > 1 ? (1 + UNEVEN) * usual : 0, finest),
  )!;
  const arePeriods =
    isEven && usual <= (1 + UNEVEN) * LENGTHS[own] && times.every((time) => periodStart(own, time) === time);
  return { first, last, areDays, isFew, isEven, usual, own, arePeriods };
}

/** The time that the table covers, as finely as `unit` needs it. */
async function coveredBy(
  { days, range, near, bucketsOf }: Survey,
  unit: Period,
  areDays: boolean,
  { ends }: Grouping,
) {
  const length = areDays || LENGTHS[unit] > DAY ? DAY : unit === "day" ? HOUR : LENGTHS[unit] / 60;
  const kept = { low: Math.max(range.low, days[0][0]), high: Math.min(range.high, days.at(-1)![0] + DAY) };
  const buckets = length === DAY ? days : await bucketsOf(length, kept);
  return coverOf(buckets, length, length === DAY ? 7 * DAY : 3 * LENGTHS[unit]).map(({ low, high }) => ({
    low: ends?.xMin === undefined ? low : Math.max(low, near.low),
    high: ends?.xMax === undefined ? high : Math.min(high, near.high),
  }));
}

export async function timeDimension(
  column: ChartColumn,
  rows: ChartRows,
  grouping: Grouping,
  dateText?: number,
): Promise<Dimension> {
  const survey = await surveyTimes(column, rows, grouping, dateText);
  const { days, near } = survey;
  const { continuous, mostPeriods, ranges } = grouping;
  const scale = continuous && !isRepeating(grouping.unit) ? "time" : "ordered";
  const common = { column: column.name, holds: "times", scale, dateText, by: "time" } as const;
  if (isRepeating(grouping.unit))
    return { ...common, unit: grouping.unit, covered: coverOf(days, DAY, 7 * DAY) };
  if (days.length === 0) return { ...common, unit: grouping.unit ?? "day", near };

  const { first, last, areDays, isFew, isEven, usual, own, arePeriods } = await spacingOf(
    survey,
    rows,
    dateText,
  );
  if (!grouping.unit && continuous && isFew && !arePeriods && (isEven || !grouping.counts))
    return { ...common, by: "number", near, reach: (isEven ? 1.5 : 10) * usual };
  const periodsOf = (unit: Period) =>
    Math.round((periodStart(unit, last) - periodStart(unit, first)) / LENGTHS[unit]) + 1;
  const fitting = (limit: number) =>
    PERIODS.find((unit) => LENGTHS[unit] >= LENGTHS[own] && periodsOf(unit) <= limit);
  // A table that has a row or a few for each period is drawn as it is, and single events are counted a few at a time.
  const mostOwn =
    !arePeriods || grouping.beyond === "rest"
      ? grouping.most
      : Math.min(mostPeriods, continuous ? Infinity : MOST_OWN_BARS);
  const most =
    isFew && !isEven ? Math.min(ranges, Math.max(12, total(days, ([, count]) => count) / 3)) : ranges;
  const unit = grouping.unit ?? (isEven && periodsOf(own) <= mostOwn ? own : fitting(most));
  if (!unit)
    return { ...common, by: "range", edges: timeEdges({ low: first, high: last }, ranges, true), near };
  if (periodsOf(unit) > mostPeriods) {
    const instead = fitting(mostPeriods);
    throw new KindlingError(
      `"${column.name}" runs over ${countOf(periodsOf(unit), unit)}, and this chart draws at most ${countOf(mostPeriods, unit)}. ` +
        `${instead ? `Group by ${instead}, or filter` : "Filter"} the rows.`,
    );
  }
  const areWeekdays = days.length >= 10 && usual <= DAY && !days.some(([day]) => isWeekend(day));
  const covered = await coveredBy(survey, unit, areDays, grouping);
  return { ...common, unit, near, covered, skipsWeekends: (unit === "day" && areWeekdays) || undefined };
}
