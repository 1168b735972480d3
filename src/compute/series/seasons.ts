import { mean } from "../../core/numbers.ts";
import { dot } from "../optimize/vectors.ts";
import { differences, variance } from "./panel.ts";

/** How many standard errors of noise a season must stand out by. A search of every length needs more. */
const [CALENDAR_ERRORS, SEARCH_ERRORS] = [2, 4];
const LONGEST_SEARCHED = 400;

/** Returns the autocorrelation at any lag. */
function autocorrelations(values: Float64Array): (lag: number) => number {
  const centre = mean(values);
  const errors = values.map((value) => value - centre);
  const squares = dot(errors, errors);
  return (lag) => dot(errors.subarray(lag), errors) / squares || 0;
}

/** The values less their centred mean over one cycle, which lacks half a cycle at each end. */
function detrended(values: Float64Array, season: number): Float64Array {
  const sums = new Float64Array(values.length + 1);
  for (let at = 0; at < values.length; at++) sums[at + 1] = sums[at] + values[at] - values[0];
  const half = season >> 1;
  return values.subarray(half, values.length - half).map((value, at) => {
    const ends = season % 2 === 0 ? (values[at] + values[at + season]) / 2 - values[0] : 0;
    return value - values[0] - (sums[at + 2 * half + 1] - sums[at] - ends) / season;
  });
}

/** How far the likeness of one cycle to the next lies above chance, in standard errors. */
function evidence(values: Float64Array, season: number, shorter: number | undefined): number {
  if (values.length < 2 * season) return 0;
  if (shorter && season % shorter === 0) return likeness(differences(values, shorter), season, shorter);
  const cycles = values.length >= 3 * season ? detrended(values, season) : lessLine(values);
  return Math.max(likeness(cycles, season, season), likeness(differences(values, 1), season, 2));
}

/** Values that are alike at short lags have fewer that are independent (Bartlett's formula). */
function likeness(values: Float64Array, season: number, reach: number): number {
  if (values.length <= season + 1 || variance(values) < 1e-18 * mean(values) ** 2) return 0;
  const [pairs, at] = [values.length - season, autocorrelations(values)];
  let inflation = 1;
  for (let lag = 1; lag <= Math.min(reach >> 2, 24); lag++) inflation += 2 * at(lag) ** 2;
  return ((at(season) * values.length) / pairs) * Math.sqrt(pairs / inflation);
}

/** The least-squares line's rise in one period. */
export function slopeOf(values: Float64Array): number {
  const { length } = values;
  const moment = values.reduce((sum, value, at) => sum + (value - values[0]) * (at - (length - 1) / 2), 0);
  return length < 2 ? 0 : (12 * moment) / (length * (length * length - 1));
}

function lessLine(values: Float64Array): Float64Array {
  const slope = slopeOf(values);
  return values.map((value, at) => value - values[0] - slope * at);
}

/** Which of the calendar's seasons the values show. With no calendar, the one that they show best. */
export function seasonsOf(values: Float64Array, usual: readonly number[] | undefined): number[] {
  const found: number[] = [];
  for (const season of usual ?? [])
    if (evidence(values, season, found.at(-1)) > CALENDAR_ERRORS) found.push(season);
  if (usual) return found;
  const recent = values.subarray(-4 * LONGEST_SEARCHED);
  const lengths = Array.from(
    { length: Math.min(LONGEST_SEARCHED, recent.length / 3) - 1 },
    (_, at) => at + 2,
  );
  const likes = lengths.map((season) => autocorrelations(detrended(recent, season))(season));
  // A multiple of a season is as alike as the season itself.
  const best = lengths.find((_, at) => likes[at] >= 0.9 * Math.max(...likes) && !(likes[at + 1] > likes[at]));
  return best && evidence(recent, best, undefined) > SEARCH_ERRORS ? [best] : [];
}
