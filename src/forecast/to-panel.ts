// From totals to series on a regular calendar, with a note of everything that was done to them.
import * as v from "valibot";
import { wordsOfName } from "../automl/column-names.ts";
import type { Panel, Series } from "../compute/series/panel.ts";
import { countOf, KindlingError } from "../core/errors.ts";
import {
  calendarColumns,
  CalendarShape,
  countPeriods,
  periodName,
  periodOf,
  periodText,
  usualSeasons,
} from "./calendar.ts";
import type { Timing } from "./frequency.ts";
import { holesIn } from "./holes.ts";
import { holidayColumns } from "./holidays.ts";
import { KnownShape } from "./read-rows.ts";
import { AGGREGATES, type AutoForecastParams } from "./settings.ts";
import type { SeriesTotals, Totals } from "./totals.ts";

const MOST_FORECASTS = 500_000;
const LEAST_PERIODS = 3;

/** What was settled for the first rows, and holds for new ones. */
export const LayoutShape = v.object({
  calendar: CalendarShape,
  areEvents: v.boolean(),
  grain: v.optional(v.number()),
  aggregate: v.picklist(AGGREGATES),
  gaps: v.picklist(["zero", "fill"]),
  horizon: v.pipe(v.number(), v.integer(), v.minValue(1)),
  zone: v.string(),
  known: v.array(KnownShape),
  /** The name and the type of each series column, and then of the time's. */
  columns: v.array(v.object({ name: v.string(), type: v.string() })),
});
export type Layout = v.InferOutput<typeof LayoutShape>;

export interface NamedPanel extends Panel {
  /** The period that its series count from. */
  first: number;
  keys: string[];
}

const countCells = ({ series }: Totals, holds: (count: number, sum: number) => boolean) =>
  series.reduce(
    (cells, { counts, sums }) => cells + counts.filter((count, at) => holds(count, sums[at])).length,
    0,
  );

const LEVEL_WORD =
  /^(a?temp|temperature|hum|humidity|pressure|\w*speed|price|rate|ratio|share|percent|percentage|pct|avg|average|mean|median|score|rating|level|latency|voltage|age)$/;

/** Whether the name says that its values mean nothing when added up. */
function namesLevel(name: string): boolean {
  const words = wordsOfName(name);
  return (
    words.some((word) => LEVEL_WORD.test(word)) && !words.some((word) => /^(total|sum|count)$/.test(word))
  );
}

export function rulesOf(
  totals: Totals,
  { areEvents, grain }: Timing,
  params: AutoForecastParams,
): Pick<Layout, "aggregate" | "gaps"> {
  const chosen = params.aggregate ?? (namesLevel(params.labelCol) ? "mean" : undefined);
  const aggregate = chosen ?? (areEvents || grain !== undefined ? "sum" : "mean");
  // Counts that are often 1 and never 0 come from a table that leaves its zeros out.
  const lacksZeros = () =>
    countCells(totals, (count, sum) => count > 0 && !(Number.isInteger(sum) && sum > 0)) === 0 &&
    countCells(totals, (count, sum) => count > 0 && sum <= 2) >=
      0.02 * countCells(totals, (count) => count > 0);
  const isZero = chosen !== "mean" && (areEvents || aggregate === "count" || lacksZeros());
  return { aggregate, gaps: params.gaps ?? (isZero ? "zero" : "fill") };
}

export const seriesName = (key: string): string =>
  (JSON.parse(key) as (string | null)[]).map((name) => name ?? "null").join(", ");

/** A value that is missing is the one before it, or at the start the one after. The future must have its own. */
function knownColumns(
  { key, first, known }: SeriesTotals,
  from: number,
  end: number,
  layout: Layout,
  labelCol: string,
): Float64Array[] {
  return known.map((means, column) => {
    const values = new Float64Array(end + layout.horizon - from).map(
      (_, at) => means[from + at - first] ?? NaN,
    );
    const lacking = values.findIndex((value, at) => from + at >= end && Number.isNaN(value));
    if (lacking >= 0) {
      const whose = key === "[]" ? "" : ` of ${seriesName(key)}`;
      throw new KindlingError(
        `"${layout.known[column].name}" is to be known in advance, but has no value for ${periodText(layout.calendar, from + lacking)}${whose}. ` +
          `Add rows for the ${countPeriods(layout.horizon, layout.calendar)} ahead, with "${labelCol}" left empty, or forecast without that column.`,
      );
    }
    let last = values.find((value) => !Number.isNaN(value))!;
    return values.map((value) => (Number.isNaN(value) ? last : (last = value)));
  });
}

export function toPanel(
  totals: Totals,
  layout: Layout,
  params: AutoForecastParams,
  note: (text: string) => void,
): NamedPanel {
  const { calendar, aggregate, gaps, horizon } = layout;
  const [name, periods] = [periodName(calendar), (count: number) => countPeriods(count, calendar)];
  const isAdded = aggregate !== "mean";
  const [first, last] = totals.times.map((time, end) => {
    const period = periodOf(calendar, time);
    if (!isAdded || !totals.arePartial[end]) return period;
    note(`Left out the ${name} of ${periodText(calendar, period)}, since the rows cover only a part of it.`);
    return period + (end === 0 ? 1 : -1);
  });
  if (last - first + 1 < LEAST_PERIODS)
    throw new KindlingError(
      `The rows cover ${periods(Math.max(0, last - first + 1))}, and a forecast needs ${LEAST_PERIODS} or more. Add older rows, or choose a shorter period.`,
    );
  if (totals.series.length * horizon > MOST_FORECASTS)
    throw new KindlingError(
      `${totals.series.length.toLocaleString("en-US")} series of ${periods(horizon)} are more than the ${MOST_FORECASTS.toLocaleString("en-US")} values that can be forecast at once. Forecast less far, or fewer series.`,
    );
  if (params.holidays.length > 0 && calendar.unit === "number")
    throw new KindlingError(
      `"${params.timeCol}" holds numbers, which have no holidays. Leave the holidays out, or choose a column of dates.`,
    );

  const length = last - first + 1 + horizon;
  const holidays = holidayColumns(params.holidays, calendar, first, length);
  const [series, keys] = [[] as Series[], [] as string[]];
  let [zeros, missing] = [0, 0];
  const holes = gaps === "zero" && !params.gaps ? holesIn(totals, calendar, first, last) : [];
  for (const { from, to } of holes)
    note(
      `There are no rows at all in the ${periods(to - from)} from ${periodText(calendar, from)}. They count as missing, not as 0.`,
    );
  const isInHole = (period: number) => holes.some(({ from, to }) => period >= from && period < to);
  for (const own of totals.series) {
    const hasValue = (count: number, at: number) =>
      count > 0 && own.first + at >= first && own.first + at <= last;
    if (!own.counts.some(hasValue)) continue;
    const from = own.first + own.counts.findIndex(hasValue);
    let end = gaps === "zero" ? last + 1 : own.first + own.counts.findLastIndex(hasValue) + 1;
    while (own.counts[end - 1 - own.first] < 0) end--;
    const values = new Float64Array(end - from).map((_, place) => {
      const [count = 0, sum] = [own.counts[from + place - own.first], own.sums[from + place - own.first]];
      if (count > 0) return isAdded ? sum : sum / count;
      return count === 0 && gaps === "zero" && !isInHole(from + place) ? (zeros++, 0) : (missing++, NaN);
    });
    const known = [
      ...knownColumns(own, from, end, layout, params.labelCol),
      ...holidays.map((column) => column.subarray(from - first)),
    ];
    series.push({ first: from - first, values, known });
    keys.push(own.key);
  }

  const repeats = countCells(totals, (count) => count > 1);
  if (aggregate === "count") note(`Counted the rows of each ${name}.`);
  else if (repeats > 0 && isAdded) note(`Added up the rows of each ${name}.`);
  else if (repeats > 0) note(`Took the mean of the rows in ${periods(repeats)} with more than one.`);
  if (zeros > 0) note(`Took ${periods(zeros)} with no rows as 0.`);
  if (missing > 0) note(`Filled in ${periods(missing)} with no value, from those around them.`);
  const some = (count: number, one: string, many: string) =>
    count > 0 && note(count === 1 ? `1 series ${one}.` : `${count.toLocaleString("en-US")} series ${many}.`);
  const counting = (holds: (own: Series) => boolean) => series.filter(holds).length;
  some(
    totals.series.length - series.length,
    "has no value, and so no forecast",
    "have no value, and so no forecast",
  );
  some(
    counting((own) => own.first > 0),
    "starts later than the first, and counts from its own start",
    "start later than the first, and count from their own starts",
  );
  some(
    counting((own) => own.first + own.values.length <= last - first),
    "ends early, and is forecast from its own end",
    "end early, and are forecast from their own ends",
  );
  const short = Math.max(8, horizon);
  if (series.length > 1)
    some(
      counting(({ values }) => values.length < short),
      `has under ${periods(short)}, so its forecast is rough`,
      `have under ${periods(short)}, so their forecasts are rough`,
    );
  else if (series[0].values.length < 2 * horizon)
    note(
      `There are only ${countOf(series[0].values.length, "value")} to go by, so the later part of the forecast could not be tested.`,
    );
  const seasons = usualSeasons(calendar);
  return {
    first,
    keys,
    series,
    horizon,
    seasons: seasons && [...seasons.keys()],
    calendar: calendarColumns(calendar, first, length),
  };
}
