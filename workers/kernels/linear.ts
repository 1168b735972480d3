import {
  huberResiduals,
  logisticResiduals,
  plainResiduals,
  softmaxResiduals,
  weibullResiduals,
} from "./losses";
import { addTo, BLOCK_ROWS, Matrix, NUMBER_BYTES, sumLanes, weightsOf } from "./matrix";
import { addBlockGradient, blockMargins } from "./products";

// Indices in LOSSES of src/compute/linear/gradient.ts.
const LOGISTIC: u32 = 0;
const HINGE: u32 = 1;
const SQUARED: u32 = 2;
const HUBER: u32 = 3;

/**
 * A stripe's partial result: the sum of residuals, the loss, then the gradient. For a loss with a `scale`, the
 * derivative by that is at `scaleOffset`.
 */
export function linearGradient(
  stripe: u32,
  scratch: usize,
  stripes: u32,
  partials: usize,
  partialBytes: u32,
  matrix: Matrix,
  labels: Matrix,
  weights: Matrix,
  coefficients: usize,
  intercept: f64,
  loss: u32,
  scale: f64,
  scaleOffset: u32,
  epsilon: f64,
): void {
  const out = partials + stripe * partialBytes;
  memory.fill(out, 0, partialBytes);
  const end = matrix.firstBlock(stripe + 1, stripes);
  for (let block = matrix.firstBlock(stripe, stripes); block < end; block++) {
    const data = matrix.block(block);
    const rows = matrix.rowsIn(block);
    blockMargins(matrix, data, rows, coefficients, intercept, scratch);
    const label = labels.block(block);
    if (loss === LOGISTIC) {
      // An unused row has the label 0, so at this margin it adds nothing.
      for (let row = rows; row < BLOCK_ROWS; row++) store<f64>(scratch + row * 8, -100);
      if (changetype<usize>(weights) === 0) logisticResiduals(scratch, label, 0, out, false);
      else logisticResiduals(scratch, label, weights.block(block), out, true);
    } else {
      const weight = weightsOf(matrix, weights, block, scratch + NUMBER_BYTES);
      if (loss === HINGE) plainResiduals(scratch, label, weight, out, true);
      else if (loss === SQUARED) plainResiduals(scratch, label, weight, out, false);
      else if (loss === HUBER)
        addTo(out + scaleOffset, huberResiduals(scratch, label, weight, out, scale, epsilon));
      else addTo(out + scaleOffset, weibullResiduals(scratch, label, weight, out, scale, rows));
    }
    addBlockGradient(matrix, data, rows, scratch, out + 16);
  }
}

/**
 * `models` is [class][stride]: the intercept, padding, then the coefficients. The partial result has the same shape,
 * with each class laid out as in `linearGradient` and the loss in the first. It ends with working memory.
 */
export function softmaxGradient(
  stripe: u32,
  scratch: usize,
  stripes: u32,
  partials: usize,
  partialBytes: u32,
  matrix: Matrix,
  labels: Matrix,
  weights: Matrix,
  models: usize,
  classes: u32,
  stride: u32,
): void {
  const out = partials + stripe * partialBytes;
  const margins = out + partialBytes - classes * NUMBER_BYTES;
  memory.fill(out, 0, margins - out);
  const end = matrix.firstBlock(stripe + 1, stripes);
  for (let block = matrix.firstBlock(stripe, stripes); block < end; block++) {
    const data = matrix.block(block);
    const rows = matrix.rowsIn(block);
    for (let index: u32 = 0; index < classes; index++) {
      const model = models + index * stride * 8;
      blockMargins(matrix, data, rows, model + 16, load<f64>(model), margins + index * NUMBER_BYTES);
    }
    const weight = weightsOf(matrix, weights, block, scratch);
    addTo(out + 8, softmaxResiduals(margins, classes, labels.block(block), weight));
    for (let index: u32 = 0; index < classes; index++) {
      const residuals = margins + index * NUMBER_BYTES;
      const gradient = out + index * stride * 8;
      let sum = f64x2.splat(0);
      for (let at: u32 = 0; at < NUMBER_BYTES; at += 16) sum = f64x2.add(sum, v128.load(residuals + at));
      addTo(gradient, sumLanes(sum));
      addBlockGradient(matrix, data, rows, residuals, gradient + 16);
    }
  }
}

/** Writes every row's margin to `out`, whose length must be whole blocks. */
export function linearMargins(
  stripe: u32,
  _scratch: usize,
  stripes: u32,
  matrix: Matrix,
  coefficients: usize,
  intercept: f64,
  out: usize,
): void {
  const end = matrix.firstBlock(stripe + 1, stripes);
  for (let block = matrix.firstBlock(stripe, stripes); block < end; block++) {
    const data = matrix.block(block);
    blockMargins(matrix, data, matrix.rowsIn(block), coefficients, intercept, out + block * NUMBER_BYTES);
  }
}
