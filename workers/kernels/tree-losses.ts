import { NUMBER_BYTES, sumLanes } from "./matrix";
import { expOfNegative, logOfLarge, logOnePlus } from "./vector-math";

// Each loss fills three arrays of a block's length at `out`: the rows' gradients, hessians and losses. As everywhere in
// the tree engine, "gradient" is the negative gradient, which points the way that the score should move.
export const GRADIENTS: u32 = 0;
export const HESSIANS: u32 = NUMBER_BYTES;
export const LOSSES: u32 = NUMBER_BYTES * 2;

// @inline
function write(out: usize, gradient: v128, hessian: v128, loss: v128): void {
  v128.store(out, gradient, GRADIENTS);
  v128.store(out, hessian, HESSIANS);
  v128.store(out, loss, LOSSES);
}

export function squaredGradients(scores: usize, labels: usize, out: usize): void {
  for (let at: u32 = 0; at < NUMBER_BYTES; at += 16) {
    const error = f64x2.sub(v128.load(labels + at), v128.load(scores + at));
    write(out + at, error, f64x2.splat(1), f64x2.mul(error, error));
  }
}

/** Twice the pinball loss, so that the median's is the absolute error. `gradientAtTie` is for a residual of 0. */
export function quantileGradients(
  scores: usize,
  labels: usize,
  out: usize,
  quantile: f64,
  gradientAtTie: f64,
): void {
  const zero = f64x2.splat(0);
  for (let at: u32 = 0; at < NUMBER_BYTES; at += 16) {
    const error = f64x2.sub(v128.load(labels + at), v128.load(scores + at));
    const upward = v128.bitselect(
      f64x2.splat(2 * quantile),
      f64x2.splat(gradientAtTie),
      f64x2.gt(error, zero),
    );
    const gradient = v128.bitselect(f64x2.splat(2 * quantile - 2), upward, f64x2.lt(error, zero));
    write(out + at, gradient, f64x2.splat(1), f64x2.mul(gradient, error));
  }
}

/** With `isTotalEnough`, only the block's total loss is right: one logarithm of a product is added to its first row. */
// @inline
export function logisticGradients(scores: usize, labels: usize, out: usize, isTotalEnough: bool): void {
  const zero = f64x2.splat(0);
  const one = f64x2.splat(1);
  let product = one;
  for (let at: u32 = 0; at < NUMBER_BYTES; at += 16) {
    const score = v128.load(scores + at);
    const label = v128.load(labels + at);
    const small = expOfNegative(f64x2.neg(f64x2.abs(score)));
    const denominator = f64x2.add(one, small);
    const larger = f64x2.div(one, denominator);
    const smaller = f64x2.mul(small, larger);
    const probability = v128.bitselect(smaller, larger, f64x2.lt(score, zero));
    let loss = f64x2.sub(f64x2.pmax(score, zero), f64x2.mul(label, score));
    if (isTotalEnough) product = f64x2.mul(product, denominator);
    else loss = f64x2.add(loss, logOnePlus(small));
    write(out + at, f64x2.sub(label, probability), f64x2.mul(smaller, larger), loss);
  }
  if (isTotalEnough) store<f64>(out, load<f64>(out, LOSSES) + sumLanes(logOfLarge(product)), LOSSES);
}

/** The hessian is doubled, which limits the step of a leaf whose counts are all 0. */
export function poissonGradients(scores: usize, labels: usize, out: usize): void {
  for (let at: u32 = 0; at < NUMBER_BYTES; at += 16) {
    const score = f64x2.pmin(v128.load(scores + at), f64x2.splat(300));
    const label = v128.load(labels + at);
    // The series holds for positive exponents too, as long as the result is finite.
    const mean = expOfNegative(score);
    write(out + at, f64x2.sub(label, mean), f64x2.add(mean, mean), f64x2.sub(mean, f64x2.mul(label, score)));
  }
}

/**
 * For one class. `scores` is [class][row], with `stride` bytes a class. The call for class 0 also computes the loss,
 * and saves each row's log-sum-exp in `logSumExps` for the round's other classes.
 */
export function softmaxGradients(
  scores: usize,
  stride: u32,
  classes: u32,
  classIndex: u32,
  logSumExps: usize,
  labels: usize,
  out: usize,
): void {
  const factor = f64x2.splat(<f64>classes / <f64>(classes - 1));
  for (let at: u32 = 0; at < NUMBER_BYTES; at += 16) {
    const label = v128.load(labels + at);
    let loss = f64x2.splat(0);
    if (classIndex === 0) {
      let largest = v128.load(scores + at);
      for (let index: u32 = 1; index < classes; index++)
        largest = f64x2.pmax(largest, v128.load(scores + index * stride + at));
      let total = f64x2.splat(0);
      for (let index: u32 = 0; index < classes; index++) {
        const score = v128.load(scores + index * stride + at);
        total = f64x2.add(total, expOfNegative(f64x2.sub(score, largest)));
        loss = v128.bitselect(score, loss, f64x2.eq(label, f64x2.splat(<f64>index)));
      }
      v128.store(logSumExps + at, f64x2.add(largest, logOfLarge(total)));
      loss = f64x2.sub(v128.load(logSumExps + at), loss);
    }
    const probability = expOfNegative(
      f64x2.sub(v128.load(scores + classIndex * stride + at), v128.load(logSumExps + at)),
    );
    const target = v128.and(f64x2.splat(1), f64x2.eq(label, f64x2.splat(<f64>classIndex)));
    const hessian = f64x2.mul(f64x2.mul(probability, f64x2.sub(f64x2.splat(1), probability)), factor);
    write(out + at, f64x2.sub(target, probability), hessian, loss);
  }
}
