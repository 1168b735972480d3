// Every method and every feature is computed from what `historyOf` returns, which is why no backtest can see its future.
import { mean } from "../../core/numbers.ts";
import { differences, meanChange, type History, type Panel, type Series } from "./panel.ts";
import { seasonsOf } from "./seasons.ts";

/** Older values add time and little else. */
const MOST_PERIODS = 4000;

/** A series as it stood `back` periods before its end. Undefined if it had not begun, or was deep in a gap. */
export function historyOf(
  series: Series,
  back: number,
  { horizon, seasons: usual }: Panel,
): History | undefined {
  const end = series.values.length - back;
  if (end < 1) return undefined;
  const longest = usual?.findLast((season) => 2 * season <= end) ?? 0;
  let start = Math.max(0, end - Math.max(MOST_PERIODS, 3 * longest));
  while (Number.isNaN(series.values[start])) start--;
  const real = series.values.subarray(start, end);
  if (real.subarray(-Math.ceil(horizon / 2)).every(Number.isNaN)) return undefined;
  const values = withoutGaps(real.slice(), usual?.[0] ?? 1);
  const seasons = seasonsOf(values, usual);
  const [season = 1] = seasons;
  const lag =
    meanChange(values, season) < meanChange(values, Math.ceil(Math.min(horizon, season / 2) / 2))
      ? season
      : 1;
  // Values that were filled in change too smoothly to count.
  const changes = [lag, 1].map((own) =>
    differences(real, own)
      .map(Math.abs)
      .filter((change) => !Number.isNaN(change)),
  );
  // Rounding error is no measure of a series that repeats exactly.
  const size = mean(values.map(Math.abs));
  const scale = changes.map(mean).find((change) => change > 1e-9 * size) ?? (size || 1);
  return {
    first: series.first + start,
    values,
    known: series.known.map((column) => column.subarray(start, end + horizon)),
    seasons,
    lag,
    scale,
    recentScale: changes[0].length > 0 ? mean(changes[0].subarray(-Math.max(2 * horizon, 26))) : scale,
  };
}

/** Fills each gap in place: with the shape of the season before it if there is one, and tilted to meet both ends. */
export function withoutGaps(values: Float64Array, season: number): Float64Array {
  for (let from = 1; from < values.length; from++) {
    if (!Number.isNaN(values[from])) continue;
    let to = from;
    while (Number.isNaN(values[to])) to++;
    const hasShape = season > 1 && from > season;
    const shape = (at: number) => (hasShape ? values[from - season + ((at - from + season) % season)] : 0);
    const before = hasShape ? values[from - 1] - values[from - 1 - season] : values[from - 1];
    const after = to < values.length ? values[to] - shape(to) : before;
    const isPositive = values[from - 1] >= 0 && !(values[to] < 0);
    for (let at = from; at < to; at++) {
      const value = shape(at) + before + ((after - before) * (at - from + 1)) / (to - from + 1);
      values[at] = isPositive ? Math.max(0, value) : value;
    }
  }
  return values;
}
