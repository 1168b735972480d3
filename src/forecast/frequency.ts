// Finds the calendar that the rows' times lie on, or one that suits them if they are events.
import { KindlingError } from "../core/errors.ts";
import { thinned } from "../core/numbers.ts";
import {
  dateOf,
  DAY,
  HOUR,
  lengthOf,
  MINUTE,
  modulo,
  MONDAY,
  monthOf,
  periodName,
  periodOf,
  startOf,
  WEEK,
  weekdayOf,
  type Calendar,
} from "./calendar.ts";
import type { Rows } from "./read-rows.ts";
import type { AutoForecastParams } from "./settings.ts";

type Frequency = NonNullable<AutoForecastParams["frequency"]>;

/** Repeats in more than this share of the periods are no accident. */
const RARE = 0.05;

const plain = (unit: Calendar["unit"], step: number, start = 0): Calendar => ({
  unit,
  step,
  start,
  shown: 0,
});
const CALENDARS: Record<Frequency, Calendar> = {
  minute: plain("second", MINUTE),
  hour: plain("second", HOUR),
  day: plain("second", DAY),
  weekday: plain("weekday", 1),
  week: plain("second", WEEK, MONDAY),
  month: plain("month", 1),
  quarter: plain("month", 3),
  year: plain("month", 12),
};

export interface Timing {
  calendar: Calendar;
  /** The rows are things that happened, not readings: where there are none, nothing did. */
  areEvents: boolean;
  /** The seconds that one row stands for, where a period spans several such. 0 for events at any time. */
  grain?: number;
}

/** Each series' times, in order. */
function timesBySeries({ times, series, keys }: Rows, rows: Uint32Array): Float64Array[] {
  const counts = new Uint32Array(keys.length);
  for (const row of rows) counts[series[row]]++;
  const all = Array.from(counts, (count) => new Float64Array(count));
  for (const row of rows) all[series[row]][--counts[series[row]]] = times[row];
  return all.map((own) => own.sort());
}

function commonest(values: Iterable<number>): number {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].reduce((best, own) =>
    own[1] > best[1] || (own[1] === best[1] && own[0] < best[0]) ? own : best,
  )[0];
}

const shareOf = (values: Float64Array, holds: (value: number) => boolean) =>
  values.filter(holds).length / values.length;

/** How many periods have a row, as a share of all from the first to the last, and how many of those have several in a series. */
function coverOf(all: readonly Float64Array[], calendar: Calendar): { filled: number; repeated: number } {
  const periods = new Set<number>();
  let [cells, repeated, least, most] = [0, 0, Infinity, -Infinity];
  for (const times of all) {
    for (let [at, last, rows] = [0, NaN, 0]; at < times.length; at++) {
      const period = at > 0 && times[at] === times[at - 1] ? last : periodOf(calendar, times[at]);
      if (period === last) repeated += Number(++rows === 2);
      else
        [last, rows, cells, least, most] = [
          period,
          1,
          cells + 1,
          Math.min(least, period),
          Math.max(most, period),
          periods.add(period),
        ];
    }
  }
  return { filled: periods.size / (most - least + 1), repeated: repeated / cells };
}

/** The calendar of times that come at even steps, some of which may be missing. */
function evenCalendar(gaps: Float64Array, times: Float64Array, isCounted: boolean): Calendar | undefined {
  const monthsIn = (gap: number) => Math.round(gap / lengthOf(CALENDARS.month));
  const isMonths = (gap: number) =>
    monthsIn(gap) > 0 && Math.abs(gap - monthsIn(gap) * lengthOf(CALENDARS.month)) < 4 * DAY;
  if (!isCounted && shareOf(gaps, isMonths) >= 0.9 && shareOf(gaps, (gap) => gap === 4 * WEEK) < 0.8) {
    const step = commonest(gaps.map(monthsIn).filter(Boolean));
    const isAtEnd = shareOf(times, (time) => dateOf(time + DAY).getUTCDate() === 1) > 0.5;
    const shown = commonest(
      times.map((time) =>
        isAtEnd ? 30 * DAY + modulo(time, DAY) : time - startOf(CALENDARS.month, monthOf(time)),
      ),
    );
    return { unit: "month", step, start: commonest(times.map((time) => monthOf(time) % step)), shown };
  }
  // A change of the clocks, or a late reading, leaves a gap a little off.
  const rounded = gaps.map((gap) =>
    Number(
      (isCounted || gap < 30
        ? gap
        : gap < 22 * HOUR
          ? MINUTE * Math.round(gap / MINUTE) || gap
          : DAY * Math.round(gap / DAY)
      ).toPrecision(9),
    ),
  );
  const usual = commonest(rounded);
  const fits = (step: number) =>
    shareOf(gaps, (gap) => gap > step / 2 && Math.abs(gap / step - Math.round(gap / step)) <= 0.05) >= 0.9;
  const step = [usual, ...(isCounted ? [1] : [WEEK, DAY, HOUR].filter((own) => own < usual))].find(fits);
  if (!step) return undefined;
  const start = commonest(times.map((time) => Number(modulo(time, step).toPrecision(9))));
  const isWorkWeek =
    !isCounted &&
    step === DAY &&
    gaps.includes(3 * DAY) &&
    times.length >= 15 &&
    times.every((time) => weekdayOf(time) < 5);
  if (isWorkWeek) return { ...CALENDARS.weekday, shown: start };
  return { unit: isCounted ? "number" : "second", step, start: start - step / 2, shown: step / 2 };
}

/** Days, unless the events span too few of them, or most days have none. */
function eventCalendar(all: readonly Float64Array[], span: number): Calendar {
  if (span < 20 * DAY) return span < 20 * HOUR ? CALENDARS.minute : CALENDARS.hour;
  return (
    [CALENDARS.day, CALENDARS.week].find((calendar) => coverOf(all, calendar).filled >= 0.5) ??
    CALENDARS.month
  );
}

/** `rows` are those with a time and a value. */
export function timingOf(table: Rows, rows: Uint32Array, { frequency, timeCol }: AutoForecastParams): Timing {
  const all = timesBySeries(table, rows);
  const times = Float64Array.from(rows, (row) => table.times[row]).sort();
  const sample = thinned(times, 50_000);
  const gapsIn = (own: Float64Array) =>
    Array.from(own.subarray(1, 50_000), (time, at) => time - own[at]).filter(Boolean);
  const within = all.slice(0, 2000).flatMap(gapsIn);
  const gaps = Float64Array.from(within.length > 0 ? within : gapsIn(times));
  if (table.isCounted && frequency)
    throw new KindlingError(
      `"${timeCol}" holds numbers, which have no ${frequency}s. Leave the frequency out, or choose a column of dates.`,
    );
  if (gaps.length === 0)
    throw new KindlingError(
      `Every row has the same "${timeCol}". A forecast needs values at three times or more.`,
    );

  let even = evenCalendar(gaps, sample, table.isCounted);
  let cover = even && coverOf(all, even);
  // Events that are stamped to the second or the minute lie on an even calendar too.
  const isFine = even?.unit === "second" && even.step < HOUR;
  if (
    cover &&
    (isFine ? cover.filled < 0.5 || cover.repeated > RARE : cover.filled < 0.25) &&
    !table.isCounted
  )
    even = cover = undefined;
  if (!even && table.isCounted)
    throw new KindlingError(
      `The numbers in "${timeCol}" do not come at even steps. Round them to steps, or choose a column of dates.`,
    );
  const found = even ?? eventCalendar(all, times.at(-1)! - times[0]);
  const { filled, repeated } = cover ?? coverOf(all, found);
  const areEvents = repeated > RARE || (!even && filled < 0.7);
  if (!frequency || periodName(found) === frequency)
    return { calendar: found, areEvents, grain: even ? undefined : 0 };
  const calendar = CALENDARS[frequency];
  if (even && !areEvents && lengthOf(calendar) < lengthOf(even))
    throw new KindlingError(
      `The rows come every ${periodName(even)}, which says nothing of each ${frequency}. Choose a longer period.`,
    );
  return { calendar, areEvents: areEvents || !even, grain: even ? lengthOf(even) : 0 };
}
