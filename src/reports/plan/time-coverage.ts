// Works out from a column of times which days its table covers in full.
import { withoutStrays } from "../../charts/builder/far-values.ts";
import { DAY, HOUR } from "../../charts/builder/periods.ts";
import { placeSql } from "../../charts/builder/request-sql.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import { columnsQuery } from "../../profile/values.ts";
import { type Coverage, periodAt, type Span } from "../periods.ts";

/** A day that has rows, with the times of its first and last. All are milliseconds in UTC. */
export interface Day {
  day: number;
  rows: number;
  first: number;
  last: number;
}

/** Past this, a `Date` has no calendar. */
const LAST_TIME = 8e15;
/** Stray rows are at most this share of a table, and a day of them at most this share of a usual day. */
const STRAY_SHARE = 0.02;

const quantile = (values: number[], share: number) =>
  values.toSorted((a, b) => a - b)[Math.floor(share * (values.length - 1))];
const rowsOf = (days: readonly Day[]) => days.reduce((sum, { rows }) => sum + rows, 0);
const weekdayOf = (day: number) => new Date(day).getUTCDay();

/** Undefined when no row has a time. */
export async function timeCoverage(plan: Plan, column: string, run: Run): Promise<Coverage | undefined> {
  const { fields } = await run.analyze(plan);
  const place = fields.findIndex(({ name }) => name === column);
  const sql = await columnsQuery(plan, [place], run);
  const days = await run.queries.values<number[]>(
    `SELECT floor(time / ${DAY}) * ${DAY}, count(*), min(time), max(time)
     FROM (SELECT ${placeSql({}, "a0", fields[place].type)} AS time FROM (${sql})) WHERE abs(time) < ${LAST_TIME} GROUP BY 1 ORDER BY 1`,
  );
  return coverageOf(days.map(([day, rows, first, last]) => ({ day, rows, first, last })));
}

/** `all` ascends. */
export function coverageOf(all: readonly Day[]): Coverage | undefined {
  if (all.length === 0) return undefined;
  const days = busyDays(all);
  const gaps = days.slice(1).map(({ day }, at): Span => [days[at].day + DAY, day]);
  const lengths = gaps.map(([from, to]) => to - from);
  const usual = Math.max(6 * DAY, 2 * (quantile(lengths, 0.9) ?? 0) + 3 * DAY);
  return {
    span: spanOfSummaries(days) ?? spanOfDays(days),
    holes: gaps.filter((_, at) => lengths[at] > usual),
  };
}

/** Leaves out the few trips of 2009, and those of 1 February, from a file of January 2022. */
function busyDays(all: readonly Day[]): readonly Day[] {
  const main = withoutStrays(
    all.map(({ day, rows }) => [day, rows]),
    DAY,
  );
  const near = all.filter(({ day }) => day >= main[0][0] && day <= main.at(-1)![0]);
  // The size of the day that the middle row lies in, with the days in order of size.
  let left = rowsOf(near) / 2;
  const usual = near.toSorted((a, b) => a.rows - b.rows).find(({ rows }) => (left -= rows) <= 0)!.rows;
  const busy = near.filter(({ rows }) => rows > STRAY_SHARE * usual);
  return rowsOf(busy) >= (1 - STRAY_SHARE) * rowsOf(near) ? busy : near;
}

/** Where all rows are dated the first or the last day of a month, each date stands for a month, quarter or year. */
function spanOfSummaries(days: readonly Day[]): Span | undefined {
  if (days.length < 2) return undefined;
  const unit = (["year", "quarter", "month"] as const).find((period) =>
    [0, 1].some((end) => days.every(({ day }) => periodAt(day, period)[end] === day + end * DAY)),
  );
  return unit && [periodAt(days[0].day, unit)[0], periodAt(days.at(-1)!.day, unit)[1]];
}

function spanOfDays(days: readonly Day[]): Span {
  const [first, last] = [days[0], days.at(-1)!];
  let [from, to] = [first.day, last.day + DAY];
  if (days.length < 2) return [from, to];
  // A day that starts later or ends earlier than nearly all others was cut by whoever made the file.
  const starts = days.slice(1).map((own) => own.first - own.day);
  const ends = days.slice(0, -1).map((own) => own.last - own.day);
  if (last.last - last.day < quantile(ends, 0.1) - HOUR) to -= DAY;
  if (
    first.first - first.day >
      -quantile(
        starts.map((start) => -start),
        0.1,
      ) +
        HOUR &&
    from + DAY < to
  )
    from += DAY;
  // Weekdays that never have rows, as a shop's Sundays, are not missing from a period's end.
  const open = new Set(days.map(({ day }) => weekdayOf(day)));
  if (last.day - first.day < 14 * DAY) return [from, to];
  while (!open.has(weekdayOf(to))) to += DAY;
  while (!open.has(weekdayOf(from - DAY))) from -= DAY;
  return [from, to];
}
