// The covariance of two points at a distance r is (1 + smoothness × r) e^-r: Matérn's of order 1/2 at 0, and 3/2 at 1.
import { multiplyTile, rowSquares, TILE_BYTES, TILE_ROWS } from "./tiles";
import { expOfNegative, mulAdd } from "./vector-math";
import { rangeStart } from "./worker";

/** Must agree with src/compute/gaussian-process/scores.ts. */
const LEAST_SQUARE = 1e-5;
/** Keeps the factor clear of subnormal numbers, which are slow. */
const FARTHEST: f32 = 20;

// @inline
function covariancesAt(distances: v128, smoothness: v128): v128 {
  const x = f32x4.neg(distances);
  // As in expOfNegative, with the few terms that an f32 needs.
  const rounder = f32x4.splat(12582912);
  const rounded = f32x4.add(f32x4.mul(x, f32x4.splat(<f32>Math.LOG2E)), rounder);
  const r = f32x4.sub(x, f32x4.mul(f32x4.sub(rounded, rounder), f32x4.splat(<f32>Math.LN2)));
  let series = f32x4.add(f32x4.mul(r, f32x4.splat(1.0 / 5040)), f32x4.splat(1.0 / 720));
  series = f32x4.add(f32x4.mul(r, series), f32x4.splat(1.0 / 120));
  series = f32x4.add(f32x4.mul(r, series), f32x4.splat(1.0 / 24));
  series = f32x4.add(f32x4.mul(r, series), f32x4.splat(1.0 / 6));
  series = f32x4.add(f32x4.mul(r, series), f32x4.splat(0.5));
  series = f32x4.add(f32x4.mul(r, series), f32x4.splat(1));
  series = f32x4.add(f32x4.mul(r, series), f32x4.splat(1));
  const power = i32x4.add(series, i32x4.shl(rounded, 23));
  return f32x4.add(power, f32x4.mul(power, f32x4.mul(smoothness, distances)));
}

/**
 * The first `rows` of the points' covariances, in f32. `points` is [count / 8][axes][8]. With `distances`,
 * those are kept too, and whole rows are written. Otherwise the upper half is enough.
 */
export function pointCovariances(
  _stripe: u32,
  _scratch: usize,
  _stripes: u32,
  points: usize,
  count: u32,
  axes: u32,
  smoothness: f64,
  rows: u32,
  out: usize,
  distances: usize,
  stride: u32,
): void {
  const factor = f32x4.splat(<f32>smoothness);
  for (let row: u32 = 0; row < rows; row++) {
    const own = points + (row & ~7) * axes * 4 + (row & 7) * 4;
    for (let column: u32 = distances ? 0 : row & ~7; column < count; column += 8) {
      const others = points + column * axes * 4;
      let low = f32x4.splat(<f32>LEAST_SQUARE);
      let high = low;
      for (let at: u32 = 0; at < axes * 32; at += 32) {
        const value = v128.load32_splat(own + at);
        const lowGap = f32x4.sub(v128.load(others + at), value);
        const highGap = f32x4.sub(v128.load(others + at, 16), value);
        low = f32x4.add(low, f32x4.mul(lowGap, lowGap));
        high = f32x4.add(high, f32x4.mul(highGap, highGap));
      }
      low = f32x4.pmin(f32x4.sqrt(low), f32x4.splat(FARTHEST));
      high = f32x4.pmin(f32x4.sqrt(high), f32x4.splat(FARTHEST));
      const place = row * stride + column * 4;
      v128.store(out + place, covariancesAt(low, factor));
      v128.store(out + place, covariancesAt(high, factor), 16);
      if (!distances) continue;
      v128.store(distances + place, low);
      v128.store(distances + place, high, 16);
    }
  }
}

/**
 * Adds, for each row, its covariances with the model's points times their coefficients. `rows` is [tiles][axes][64] and
 * `out` [tiles][outputs][64]. For each 64 points, `model` has their squared lengths, [axes][64] of -2 × their places,
 * and [64][outputs] of coefficients. `zeros` is as long as the outputs, which are a multiple of 4.
 */
export function processSums(
  stripe: u32,
  scratch: usize,
  stripes: u32,
  rows: usize,
  tiles: u32,
  axes: u32,
  model: usize,
  chunks: u32,
  outputs: u32,
  smoothness: f64,
  zeros: usize,
  out: usize,
): void {
  const covariances = scratch + TILE_BYTES;
  const sums = covariances + TILE_ROWS * TILE_BYTES;
  const factor = f64x2.splat(smoothness);
  for (let tile = rangeStart(tiles, stripe, stripes); tile < rangeStart(tiles, stripe + 1, stripes); tile++) {
    const own = rows + tile * axes * TILE_BYTES;
    const totals = out + tile * outputs * TILE_BYTES;
    rowSquares(own, axes, scratch);
    for (let chunk: u32 = 0; chunk < chunks; chunk++) {
      const squares = model + chunk * (1 + axes + outputs) * TILE_BYTES;
      multiplyTile(own, axes, squares + TILE_BYTES, TILE_ROWS, squares, covariances);
      for (let at: u32 = 0; at < TILE_ROWS * TILE_BYTES; at += 16) {
        const square = f64x2.add(v128.load(covariances + at), v128.load(scratch + (at % TILE_BYTES)));
        const distance = f64x2.sqrt(f64x2.abs(f64x2.add(square, f64x2.splat(LEAST_SQUARE))));
        const power = expOfNegative(f64x2.neg(distance));
        v128.store(covariances + at, mulAdd(power, f64x2.mul(factor, distance), power));
      }
      multiplyTile(covariances, TILE_ROWS, squares + (1 + axes) * TILE_BYTES, outputs, zeros, sums);
      for (let at: u32 = 0; at < outputs * TILE_BYTES; at += 16)
        v128.store(totals + at, f64x2.add(v128.load(totals + at), v128.load(sums + at)));
    }
  }
}
