import { addTo, NUMBER_BYTES, sumLanes } from "./matrix";
import { expOfNegative, logOfLarge, logOnePlus, mulAdd } from "./vector-math";

/**
 * Turns margins into weighted residuals, in place, and adds their sum and the loss to `totals`.
 * A row's loss is ln(1 + e^-|m|) + max(m, 0) - label · m.
 */
// @inline
export function logisticResiduals(
  margins: usize,
  labels: usize,
  weights: usize,
  totals: usize,
  weighted: bool,
): void {
  const zero = f64x2.splat(0);
  const one = f64x2.splat(1);
  let loss = zero;
  let sum = zero;
  // Without weights, the sum of logarithms is taken as one logarithm of a product, which stays below 2^512 a lane.
  let product = one;
  for (let at: u32 = 0; at < NUMBER_BYTES; at += 16) {
    const margin = v128.load(margins + at);
    const label = v128.load(labels + at);
    const small = expOfNegative(f64x2.neg(f64x2.abs(margin)));
    const denominator = f64x2.add(one, small);
    const probability = f64x2.div(v128.bitselect(small, one, f64x2.lt(margin, zero)), denominator);
    const linearLoss = f64x2.sub(f64x2.pmax(margin, zero), f64x2.mul(label, margin));
    let residual = f64x2.sub(probability, label);
    if (weighted) {
      const weight = v128.load(weights + at);
      residual = f64x2.mul(residual, weight);
      loss = mulAdd(f64x2.add(linearLoss, logOnePlus(small)), weight, loss);
    } else {
      product = f64x2.mul(product, denominator);
      loss = f64x2.add(loss, linearLoss);
    }
    sum = f64x2.add(sum, residual);
    v128.store(margins + at, residual);
  }
  addTo(totals, sumLanes(sum));
  addTo(totals + 8, sumLanes(f64x2.add(loss, logOfLarge(product))));
}

/** The same for the loss (m - label)² / 2, or with `isHinge` for max(0, 1 - m · sign of the label). */
// @inline
export function plainResiduals(
  margins: usize,
  labels: usize,
  weights: usize,
  totals: usize,
  isHinge: bool,
): void {
  const zero = f64x2.splat(0);
  const one = f64x2.splat(1);
  let loss = zero;
  let sum = zero;
  for (let at: u32 = 0; at < NUMBER_BYTES; at += 16) {
    const margin = v128.load(margins + at);
    const label = v128.load(labels + at);
    const weight = v128.load(weights + at);
    let residual = zero;
    if (isHinge) {
      const negatedSign = f64x2.sub(one, f64x2.add(label, label));
      const shortfall = f64x2.pmax(mulAdd(negatedSign, margin, one), zero);
      residual = v128.and(f64x2.mul(negatedSign, weight), f64x2.gt(shortfall, zero));
      loss = mulAdd(shortfall, weight, loss);
    } else {
      const error = f64x2.sub(margin, label);
      residual = f64x2.mul(error, weight);
      loss = mulAdd(f64x2.mul(error, f64x2.splat(0.5)), residual, loss);
    }
    sum = f64x2.add(sum, residual);
    v128.store(margins + at, residual);
  }
  addTo(totals, sumLanes(sum));
  addTo(totals + 8, sumLanes(loss));
}

/** The same for Huber's loss with the scale σ (Owen, 2007). Returns the loss's derivative by σ. */
export function huberResiduals(
  margins: usize,
  labels: usize,
  weights: usize,
  totals: usize,
  scale: f64,
  epsilon: f64,
): f64 {
  let loss: f64 = 0;
  let sum: f64 = 0;
  let byScale: f64 = 0;
  for (let at: u32 = 0; at < NUMBER_BYTES; at += 8) {
    const error = load<f64>(margins + at) - load<f64>(labels + at);
    const weight = load<f64>(weights + at);
    const slope = min<f64>(max<f64>(error / scale, -epsilon), epsilon);
    const spare = 0.5 * weight * (1 - slope * slope);
    loss += spare * scale + weight * slope * error;
    byScale += spare;
    sum += weight * slope;
    store<f64>(margins + at, weight * slope);
  }
  addTo(totals, sum);
  addTo(totals + 8, loss);
  return byScale;
}

/**
 * The same for the negative log likelihood of Weibull lifetimes. `events` is 1 where the lifetime ended, and 0 where it
 * was censored. Returns the loss's derivative by the scale's logarithm.
 */
export function weibullResiduals(
  margins: usize,
  logTimes: usize,
  events: usize,
  totals: usize,
  logScale: f64,
  rows: u32,
): f64 {
  const scale = Math.exp(logScale);
  let loss: f64 = 0;
  let sum: f64 = 0;
  let byScale: f64 = 0;
  for (let at: u32 = 0; at < rows * 8; at += 8) {
    const event = load<f64>(events + at);
    const error = (load<f64>(logTimes + at) - load<f64>(margins + at)) / scale;
    const hazard = Math.exp(error);
    const residual = (event - hazard) / scale;
    loss += event * (logScale - error) + hazard;
    byScale += event + (event - hazard) * error;
    sum += residual;
    store<f64>(margins + at, residual);
  }
  memory.fill(margins + rows * 8, 0, NUMBER_BYTES - rows * 8);
  addTo(totals, sum);
  addTo(totals + 8, loss);
  return byScale;
}

/** Turns margins, [class][row], into weighted residuals in place, and returns the cross-entropy. */
export function softmaxResiduals(margins: usize, classes: u32, labels: usize, weights: usize): f64 {
  const end = classes * NUMBER_BYTES;
  let loss = f64x2.splat(0);
  for (let at: u32 = 0; at < NUMBER_BYTES; at += 16) {
    const first = margins + at;
    const label = v128.load(labels + at);
    const weight = v128.load(weights + at);
    let largest = v128.load(first);
    for (let step = NUMBER_BYTES; step < end; step += NUMBER_BYTES) {
      largest = f64x2.pmax(largest, v128.load(first + step));
    }
    let total = f64x2.splat(0);
    let labelMargin = total;
    for (let index: u32 = 0; index < classes; index++) {
      const shifted = f64x2.sub(v128.load(first + index * NUMBER_BYTES), largest);
      const power = expOfNegative(shifted);
      labelMargin = v128.bitselect(shifted, labelMargin, f64x2.eq(label, f64x2.splat(<f64>index)));
      total = f64x2.add(total, power);
      v128.store(first + index * NUMBER_BYTES, power);
    }
    loss = mulAdd(f64x2.sub(logOfLarge(total), labelMargin), weight, loss);
    const factor = f64x2.div(weight, total);
    for (let index: u32 = 0; index < classes; index++) {
      const address = first + index * NUMBER_BYTES;
      const target = v128.and(weight, f64x2.eq(label, f64x2.splat(<f64>index)));
      v128.store(address, f64x2.sub(f64x2.mul(v128.load(address), factor), target));
    }
  }
  return sumLanes(loss);
}
