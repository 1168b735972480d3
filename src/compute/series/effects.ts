import { mean } from "../../core/numbers.ts";
import type { Job } from "../job.ts";
import { addScaled } from "../optimize/vectors.ts";
import { repeat, variance, type History } from "./panel.ts";
import { regress } from "./ridge.ts";

/** A coefficient keeps 1 - this / t² of its size, so that one that may be chance does next to nothing. */
const DOUBT = 2;

/** The values less the mean of those around each, and less each season's mean cycle. */
function suddenPart(values: Float64Array, seasons: readonly number[]): Float64Array {
  const { length } = values;
  const [season = 1] = seasons;
  const width = Math.min(length, season * Math.ceil(Math.max(4, 25 / season)));
  const sums = repeat(0, length + 1);
  for (let at = 0; at < length; at++) sums[at + 1] = sums[at] + values[at];
  const rest = values.map((value, at) => {
    const from = Math.max(0, Math.min(at - (width >> 1), length - width));
    return value - (sums[from + width] - sums[from]) / width;
  });
  for (const own of seasons) {
    const cycle = repeat(0, own);
    for (let at = 0; at < length; at++) cycle[at % own] += rest[at] / Math.ceil((length - (at % own)) / own);
    for (let at = 0; at < length; at++) rest[at] -= cycle[at % own];
  }
  return rest;
}

/**
 * What the columns that are known in advance add to each period, the future's too. Both sides first lose their trend and
 * seasons, since two columns that merely rise together say nothing of each other.
 */
export async function knownEffects(
  job: Job,
  { values, known, seasons }: History,
  horizon: number,
): Promise<Float64Array> {
  const effects = repeat(0, values.length + horizon);
  const short = seasons.filter((season) => 4 * season <= values.length);
  const sudden = (column: Float64Array) => suddenPart(column.subarray(0, values.length), short);
  const varied = known
    .map((column) => ({ column, changes: sudden(column) }))
    .map((own) => ({ ...own, size: Math.sqrt(variance(own.changes) * values.length) }))
    .filter(
      ({ column, size }) => size > 1e-6 * Math.sqrt(variance(column) * values.length) && variance(column) > 0,
    );
  if (varied.length === 0 || values.length < 4 * varied.length + 4) return effects;
  const [columns, rest] = [
    varied.map(({ changes, size }) => changes.map((change) => change / size)),
    sudden(values),
  ];
  const coefficients = await regress(job, columns, rest, 0.01);
  for (const [at, column] of columns.entries()) addScaled(rest, -coefficients[at], column);
  const noise = (variance(rest) * values.length) / (values.length - varied.length);
  for (const [at, { column, size }] of varied.entries()) {
    const kept = Math.max(0, 1 - (DOUBT * noise) / coefficients[at] ** 2) || 0;
    const usual = mean(column.subarray(0, values.length));
    addScaled(
      effects,
      (kept * coefficients[at]) / size,
      column.map((value) => value - usual),
    );
  }
  return effects;
}
