// A long autoregression on changes, fitted across all series (Montero-Manso and Hyndman, 2021). Each series then bends it
// towards its own past.
import { mean, median, thinned } from "../../core/numbers.ts";
import type { Job } from "../job.ts";
import { addScaled, dot } from "../optimize/vectors.ts";
import { differences, joined, repeat, type History } from "./panel.ts";
import { solveRidge } from "./ridge.ts";

const MOST_LAGS = 200;
const LAGS_WITHOUT_SEASON = 12;
/** How many of a series' own rows the shared fit counts for, for each lag. */
const SHARED_ROWS = 2;
const MOST_SHARED_SERIES = 500;

/** The sums of products of a series with itself, at lags 0 to `lags`. Only the lower half is filled. */
type Products = Float64Array[];

export interface SharedRegression {
  coefficients: Float64Array;
  /** For one row. */
  products: Products;
}

function productsOf(changes: Float64Array, lags: number): Products {
  const rows = changes.length - lags;
  const products = Array.from({ length: lags + 1 }, (_, row) => new Float64Array(row + 1));
  for (let row = 0; row <= lags && rows > 0; row++) {
    products[row][0] = dot(changes.subarray(lags), changes.subarray(lags - row));
    // Each sum is the one before it on its diagonal, moved back a period.
    for (let column = 1; column <= row; column++) {
      products[row][column] =
        products[row - 1][column - 1] +
        changes[lags - row] * changes[lags - column] -
        changes[changes.length - row] * changes[changes.length - column];
    }
  }
  return products;
}

function solve(job: Job, products: Products, penalty: number): Promise<Float64Array> {
  const lagged = products.slice(1);
  return solveRidge(
    job,
    lagged.map((row) => row.subarray(1)),
    Float64Array.from(lagged, (row) => row[0]),
    penalty,
  );
}

function nextChange(changes: Float64Array, at: number, coefficients: Float64Array): number {
  let sum = 0;
  for (let lag = Math.min(at, coefficients.length); lag > 0; lag--)
    sum += coefficients[lag - 1] * changes[at - lag];
  return sum;
}

/** The changes, in units of their usual error, and that unit. */
function scaledChanges({ values, scale }: History, coefficients: Float64Array) {
  const changes = differences(values, 1);
  const from = Math.max(changes.length - 500, Math.min(coefficients.length, changes.length >> 1));
  const errors = changes
    .subarray(from)
    .map((change, at) => (change - nextChange(changes, from + at, coefficients)) ** 2);
  const unit = Math.max(Math.sqrt(mean(errors)) || 0, 1e-3 * scale);
  return { changes: changes.map((change) => change / unit), unit };
}

export async function fitShared(
  job: Job,
  all: readonly History[],
  seasons: readonly number[],
): Promise<SharedRegression> {
  const histories = thinned(all, MOST_SHARED_SERIES);
  const lengths = histories.map(({ values }) => values.length);
  const room = Math.min(MOST_LAGS, median(lengths) / 2, lengths.reduce((a, b) => a + b) / 8);
  const wanted = seasons.flatMap((season) => [
    season + 2,
    season + seasons[0] + 2,
    2 * season + 2,
    4 * season + 2,
  ]);
  const lags = Math.floor(
    Math.max(Math.min(room, LAGS_WITHOUT_SEASON), ...wanted.filter((own) => own <= room)),
  );
  let shared: SharedRegression = { coefficients: new Float64Array(0), products: [] };
  // The second pass weighs each series by how well the first one fitted it.
  for (let pass = 0; pass < 2; pass++) {
    const products = productsOf(new Float64Array(0), lags);
    const rows = lengths.reduce((sum, length) => sum + Math.max(0, length - 1 - lags), 0);
    for (const history of rows > 0 ? histories : []) {
      await job.checkpoint();
      const own = productsOf(scaledChanges(history, shared.coefficients).changes, lags);
      for (const [at, row] of own.entries()) addScaled(products[at], 1 / rows, row);
    }
    shared = { products, coefficients: await solve(job, products, lags / Math.max(1, rows)) };
  }
  return shared;
}

export async function autoregression(
  job: Job,
  history: History,
  horizon: number,
  shared: SharedRegression,
  isBent: boolean,
): Promise<Float64Array> {
  const { changes, unit } = scaledChanges(history, shared.coefficients);
  let { coefficients } = shared;
  const lags = coefficients.length;
  if (isBent) {
    const own = productsOf(changes, lags).map((row, at) =>
      addScaled(row, SHARED_ROWS * lags, shared.products[at]),
    );
    coefficients = await solve(job, own, lags);
  }
  const all = joined(changes, repeat(0, horizon));
  let level = history.values.at(-1)!;
  return repeat(0, horizon).map(
    (_, step) =>
      (level += unit * (all[changes.length + step] = nextChange(all, changes.length + step, coefficients))),
  );
}
