// Seasons and trend by loess (Cleveland and others, 1990), one season after another (Bandara, Hyndman and Bergmeir, 2021).

export interface Components {
  /** One for each season. */
  cycles: Float64Array[];
  /** The values less all of them. */
  adjusted: Float64Array;
}

/** How many cycles shape the shortest season at any time. Each longer season takes four more. */
const CYCLES = 11;
/** A season this long has few cycles to average, so its neighbouring periods are averaged too. */
const LONG_SEASON = 200;

/** The tricube-weighted mean, or line, of the `span` values nearest to `at`, which may lie outside. */
function loessAt(values: Float64Array, at: number, span: number, isLine: boolean): number {
  const from = Math.max(0, Math.min(at - (span >> 1), values.length - span));
  const to = Math.min(values.length, from + span);
  const reach = Math.max(at - from, to - 1 - at) + 1 + Math.max(0, span - values.length) / 2;
  let [weights, x, xx, y, xy] = [0, 0, 0, 0, 0];
  for (let own = from; own < to; own++) {
    const offset = own - at;
    const near = 1 - (Math.abs(offset) / reach) ** 3;
    const weight = near * near * near;
    weights += weight;
    x += weight * offset;
    xx += weight * offset * offset;
    y += weight * values[own];
    xy += weight * offset * values[own];
  }
  const spread = weights * xx - x * x;
  return isLine && spread > 1e-9 * weights * xx ? (xx * y - x * xy) / spread : y / weights;
}

/** A smooth line through the values. It is fitted ten times a span, and straight between. */
export function loess(values: Float64Array, span: number): Float64Array {
  const smooth = new Float64Array(values.length);
  smooth[0] = loessAt(values, 0, span, true);
  for (let from = 0, to; from < values.length - 1; from = to) {
    to = Math.min(values.length - 1, from + Math.ceil(span / 10));
    smooth[to] = loessAt(values, to, span, true);
    for (let at = from + 1; at < to; at++)
      smooth[at] = smooth[from] + ((smooth[to] - smooth[from]) * (at - from)) / (to - from);
  }
  return smooth;
}

/** The means of each `width` values in a row. */
function movingMeans(values: Float64Array, width: number): Float64Array {
  const means = new Float64Array(values.length - width + 1);
  for (let [at, sum] = [0, 0]; at < values.length; at++) {
    sum += values[at] - (at >= width ? values[at - width] : 0);
    if (at >= width - 1) means[at - width + 1] = sum / width;
  }
  return means;
}

export const trendSpan = (season: number, cycles = CYCLES) =>
  Math.ceil((1.5 * season) / (1 - 1.5 / cycles)) | 1;

function cycleOf(values: Float64Array, season: number, cycles: number): Float64Array {
  const { length } = values;
  const cycle = new Float64Array(length);
  let trend: Float64Array = new Float64Array(length);
  for (let pass = 0; pass < 2; pass++) {
    if (pass > 0)
      trend = loess(
        values.map((value, at) => value - cycle[at]),
        trendSpan(season, cycles),
      );
    // It has one more cycle at each end, which the means below use up.
    const wide = new Float64Array(length + 2 * season);
    for (let phase = 0; phase < season; phase++) {
      const own = new Float64Array(Math.ceil((length - phase) / season));
      for (let at = 0; at < own.length; at++)
        own[at] = values[phase + at * season] - trend[phase + at * season];
      for (let at = -1; at <= own.length; at++)
        wide[phase + (at + 1) * season] = loessAt(own, at, cycles, false);
    }
    const drift = movingMeans(movingMeans(movingMeans(wide, season), season), 3);
    for (let at = 0; at < length; at++) cycle[at] = wide[at + season] - drift[at];
  }
  return season < LONG_SEASON ? cycle : loess(cycle, Math.round(season / 12) | 1);
}

export function decompose(values: Float64Array, seasons: readonly number[]): Components {
  const adjusted = values.slice();
  const cycles: Float64Array[] = seasons.map(() => new Float64Array(values.length));
  for (let pass = 0; pass < Math.min(2, seasons.length); pass++) {
    for (const [at, season] of seasons.entries()) {
      for (let own = 0; own < values.length; own++) adjusted[own] += cycles[at][own];
      cycles[at] = cycleOf(adjusted, season, CYCLES + 4 * at);
      for (let own = 0; own < values.length; own++) adjusted[own] -= cycles[at][own];
    }
  }
  return { cycles, adjusted };
}
