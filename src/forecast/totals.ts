// What a forecast keeps of its rows: a total for each series and period. New rows are added to it.
import { countOf, KindlingError } from "../core/errors.ts";
import { thinned } from "../core/numbers.ts";
import { countPeriods, periodOf, startOf } from "./calendar.ts";
import type { Timing } from "./frequency.ts";
import type { Rows } from "./read-rows.ts";

const MOST_SERIES = 20_000;
const MOST_VALUES = 20_000_000;
/** A few rows are strays if they lie further from the others than those span. */
const STRAY_SHARE = 0.005;

export interface SeriesTotals {
  /** Its names, as JSON. */
  key: string;
  first: number;
  sums: Float64Array;
  /** How many values each sum has. -1 for a period whose rows all lack one. */
  counts: Float64Array;
  /** Each known column's mean. */
  known: Float64Array[];
}

export interface Totals {
  series: SeriesTotals[];
  /** The times of the first and the last value. */
  times: [number, number];
  /** Whether the rows cover only a part of the first period, and of the last. */
  arePartial: [boolean, boolean];
}

/** The rows with a time and a value, less strays. */
export function usableRows(
  { times, values }: Rows,
  timeCol: string,
  note: (text: string) => void,
): Uint32Array {
  const valued = new Uint32Array(times.length).map((_, at) => at).filter((row) => !Number.isNaN(values[row]));
  const timed = valued.filter((row) => !Number.isNaN(times[row]));
  if (timed.length === 0)
    throw new KindlingError(
      "No row has both a time and a value to forecast. Check the columns, and the filters before the fit.",
    );
  if (timed.length < valued.length)
    note(`Left out ${countOf(valued.length - timed.length, "row")} with no "${timeCol}".`);
  const sorted = Float64Array.from(timed, (row) => times[row]).sort();
  const edge = timed.length < 20 ? 0 : Math.ceil(STRAY_SHARE * timed.length);
  const [low, high] = [sorted[edge], sorted[sorted.length - 1 - edge]];
  let [from, to] = [edge, sorted.length - 1 - edge];
  while (from > 0 && sorted[from] - sorted[from - 1] <= high - low) from--;
  while (to < sorted.length - 1 && sorted[to + 1] - sorted[to] <= high - low) to++;
  const kept = timed.filter((row) => times[row] >= sorted[from] && times[row] <= sorted[to]);
  if (kept.length < timed.length)
    note(
      `Left out ${countOf(timed.length - kept.length, "row")} whose "${timeCol}" lies far from all the others.`,
    );
  return kept;
}

/** Less the events in periods at either end that have next to none, as where a month's file has a few of the next month. */
export function withoutFringes(
  { times }: Rows,
  rows: Uint32Array,
  { calendar, areEvents, grain }: Timing,
  note: (text: string) => void,
): Uint32Array {
  if (!areEvents || (grain !== 0 && rows.length < 1000)) return rows;
  const periods = Float64Array.from(rows, (row) => periodOf(calendar, times[row]));
  const counts = new Map<number, number>();
  for (const period of periods) counts.set(period, (counts.get(period) ?? 0) + 1);
  const usual = [...counts.values()].reduce((sum, count) => sum + count * count, 0) / rows.length;
  const full = [...counts]
    .flatMap(([period, count]) => (count >= usual / 100 ? period : []))
    .toSorted((a, b) => a - b);
  const kept = rows.filter((_, at) => periods[at] >= full[0] && periods[at] <= full.at(-1)!);
  if (rows.length - kept.length > STRAY_SHARE * rows.length) return rows;
  if (kept.length < rows.length)
    note(`Left out ${countOf(rows.length - kept.length, "stray row")} from before or after the others.`);
  return kept;
}

/** A period is partial if the others have a real share of their rows beyond the part that it covers. */
function partialEnds(
  times: Float64Array,
  [first, last]: readonly number[],
  { calendar, grain }: Timing,
): [boolean, boolean] {
  if (grain === undefined) return [false, false];
  const phaseOf = (time: number, length: number) => {
    const period = periodOf(calendar, time);
    const start = startOf(calendar, period);
    return Math.min(1, (time + length - start) / (startOf(calendar, period + 1) - start));
  };
  const sample = thinned(times, 20_000);
  const rowsAPeriod = times.length / (periodOf(calendar, last) - periodOf(calendar, first) + 1);
  const isPartial = (isBeyond: (time: number) => boolean) => {
    const share = sample.filter(isBeyond).length / sample.length;
    return grain > 0 ? share > 0.09 : share > 0.05 && share * rowsAPeriod > 4;
  };
  const [start, end] = [phaseOf(first, 0), phaseOf(last, grain)];
  return [isPartial((time) => phaseOf(time, grain) <= start), isPartial((time) => phaseOf(time, 0) >= end)];
}

const emptyTotals = (key: string, first: number, length: number, known: number): SeriesTotals => ({
  key,
  first,
  sums: new Float64Array(length),
  counts: new Float64Array(length),
  known: Array.from({ length: known }, () => new Float64Array(length).fill(NaN)),
});

/** `rows` are the usable ones. Rows with no value count for their known columns, up to `horizon` periods after the last value. */
export function totalsOf(table: Rows, rows: Uint32Array, timing: Timing, horizon: number): Totals {
  const { calendar } = timing;
  const times = Float64Array.from(rows, (row) => table.times[row]);
  const ends: Totals["times"] = [
    times.reduce((a, b) => Math.min(a, b)),
    times.reduce((a, b) => Math.max(a, b)),
  ];
  const [least, most] = ends.map((time) => periodOf(calendar, time));
  const isValued = new Uint8Array(table.times.length);
  for (const row of rows) isValued[row] = 1;
  const periods = table.times.map((time, row) =>
    isValued[row] || Number.isNaN(table.values[row]) ? periodOf(calendar, time) : NaN,
  );
  const isIn = (row: number) => periods[row] >= least && periods[row] <= most + horizon;

  const [firsts, lasts] = [Infinity, -Infinity].map((none) => new Float64Array(table.keys.length).fill(none));
  for (const [row, own] of table.series.entries())
    if (isIn(row))
      [firsts[own], lasts[own]] = [Math.min(firsts[own], periods[row]), Math.max(lasts[own], periods[row])];
  requireFew(firsts.filter(Number.isFinite), most, timing);
  const series = table.keys.map((key, at) =>
    emptyTotals(key, firsts[at], Math.max(0, lasts[at] - firsts[at] + 1), table.known.length),
  );
  for (const [row, own] of table.series.entries()) {
    if (!isIn(row)) continue;
    const [{ sums, counts }, at] = [series[own], periods[row] - firsts[own]];
    if (isValued[row]) [sums[at], counts[at]] = [sums[at] + table.values[row], Math.max(0, counts[at]) + 1];
    else counts[at] ||= -1;
  }
  for (const [column, { values }] of table.known.entries()) {
    const counts = series.map(({ sums }) => new Uint32Array(sums.length));
    for (const [row, own] of table.series.entries()) {
      if (!isIn(row) || Number.isNaN(values[row])) continue;
      const [means, at] = [series[own].known[column], periods[row] - firsts[own]];
      means[at] =
        ++counts[own][at] === 1 ? values[row] : means[at] + (values[row] - means[at]) / counts[own][at];
    }
  }
  return {
    series: series.filter(({ sums }) => sums.length > 0),
    times: ends,
    arePartial: partialEnds(times, ends, timing),
  };
}

function requireFew(firsts: ArrayLike<number>, last: number, { calendar }: Timing): void {
  if (firsts.length > MOST_SERIES)
    throw new KindlingError(
      `There are ${firsts.length.toLocaleString("en-US")} series, and at most ${MOST_SERIES.toLocaleString("en-US")} can be forecast at once. Name them by fewer columns, or filter the rows.`,
    );
  const values = Array.from(firsts).reduce((sum, first) => sum + Math.max(0, last - first + 1), 0);
  if (values > MOST_VALUES)
    throw new KindlingError(
      `The series span ${countPeriods(values, calendar)} together, and at most ${MOST_VALUES.toLocaleString("en-US")} fit. Choose a longer period, or leave out older rows.`,
    );
}

/** Later rows are added. Rows that go back over the same times take the place of the earlier ones. */
export function withNewTotals(old: Totals, added: Totals, timing: Timing): Totals {
  const [from, to] = added.times.map((time) => periodOf(timing.calendar, time));
  const [oldFrom, oldTo] = old.times.map((time) => periodOf(timing.calendar, time));
  const overlaps = added.times[0] <= old.times[1] && added.times[1] >= old.times[0];
  const byKey = new Map<string, SeriesTotals[]>();
  for (const own of [...old.series, ...added.series])
    byKey.set(own.key, [...(byKey.get(own.key) ?? []), own]);
  requireFew(
    Array.from(byKey.values(), (parts) => Math.min(...parts.map(({ first }) => first))),
    Math.max(to, oldTo),
    timing,
  );
  // A period that the new rows cover only in part is better known from the old ones.
  const keepsOld = (period: number) =>
    (period === from && added.arePartial[0] && added.times[0] > old.times[0] && period < oldTo) ||
    (period === to && added.arePartial[1] && added.times[1] < old.times[1] && period > oldFrom);
  const series = Array.from(byKey, ([key, parts]) => {
    const first = Math.min(...parts.map((own) => own.first));
    const all = emptyTotals(
      key,
      first,
      Math.max(...parts.map((own) => own.first + own.sums.length)) - first,
      parts[0].known.length,
    );
    for (const [isNew, own] of parts.entries()) {
      for (let period = from; isNew && overlaps && period <= to; period++)
        if (!keepsOld(period) && period >= first) all.sums[period - first] = all.counts[period - first] = 0;
      for (const [at, count] of own.counts.entries()) {
        const place = own.first + at - first;
        for (const [column, means] of own.known.entries())
          if (!Number.isNaN(means[at])) all.known[column][place] = means[at];
        if (isNew && overlaps && keepsOld(own.first + at)) continue;
        all.sums[place] += own.sums[at];
        all.counts[place] = count > 0 ? Math.max(0, all.counts[place]) + count : all.counts[place] || count;
      }
    }
    return all;
  });
  const [earlier, later] = [
    added.times[0] < old.times[0] ? added : old,
    added.times[1] > old.times[1] ? added : old,
  ];
  return {
    series,
    times: [earlier.times[0], later.times[1]],
    arePartial: [earlier.arePartial[0], later.arePartial[1]],
  };
}
