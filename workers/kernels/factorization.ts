// Factorization machines. A model is [slot][width + 2]: a feature's factors, padded with 0 to the even `width`, then its
// linear weight and a spare place. A gradient has the same layout. A row's sums are kept in the scratch memory.
import { addTo, Matrix, NUMBER_BYTES } from "./matrix";
import { mulAdd } from "./vector-math";

/** `sums` is [2][width]: each factor's sum over the row, then its sum of squares. Returns the linear term. */
// @inline
function addValue(own: usize, value: f64, bytes: u32, sums: usize): f64 {
  const both = f64x2.splat(value);
  for (let at: u32 = 0; at < bytes; at += 16) {
    const product = f64x2.mul(v128.load(own + at), both);
    v128.store(sums + at, f64x2.add(v128.load(sums + at), product));
    v128.store(sums + bytes + at, mulAdd(product, product, v128.load(sums + bytes + at)));
  }
  return load<f64>(own + bytes) * value;
}

/** Leaves the row's sums in `sums`, for its gradient. */
function marginOf(
  matrix: Matrix,
  data: usize,
  row: u32,
  model: usize,
  bytes: u32,
  intercept: f64,
  sums: usize,
): f64 {
  const stride = bytes + 16;
  for (let at: u32 = 0; at < 2 * bytes; at += 16) v128.store(sums + at, f64x2.splat(0));
  let margin = intercept;
  for (let slot: u32 = 0; slot < matrix.numbers; slot++) {
    const value = load<f64>(data + slot * NUMBER_BYTES + row * 8);
    if (value !== 0) margin += addValue(model + slot * stride, value, bytes, sums);
  }
  for (let index: u32 = 0; index < matrix.categories; index++)
    margin += addValue(model + load<u32>(matrix.category(data, index) + row * 4) * stride, 1, bytes, sums);
  if (matrix.sparseParts > 0) {
    const sparse = matrix.sparse(data);
    for (let entry = sparse.start(row), end = sparse.start(row + 1); entry < end; entry++)
      margin += addValue(model + sparse.slot(entry) * stride, sparse.value(entry), bytes, sums);
  }
  for (let at: u32 = 0; at < bytes; at += 8) {
    const sum = load<f64>(sums + at);
    margin += 0.5 * (sum * sum - load<f64>(sums + bytes + at));
  }
  return margin;
}

// @inline
function addSlopes(gradient: usize, own: usize, value: f64, residual: f64, bytes: u32, sums: usize): void {
  const both = f64x2.splat(value);
  const residuals = f64x2.splat(residual);
  for (let at: u32 = 0; at < bytes; at += 16) {
    const itself = f64x2.mul(f64x2.mul(v128.load(own + at), both), both);
    const slope = f64x2.sub(f64x2.mul(v128.load(sums + at), both), itself);
    v128.store(gradient + at, mulAdd(slope, residuals, v128.load(gradient + at)));
  }
  addTo(gradient + bytes, residual * value);
}

/**
 * A stripe's partial result: the sum of residuals, the loss, then the gradient. `batch`, if there is one, holds 0 for
 * the rows to pass over.
 */
export function factorizationGradient(
  stripe: u32,
  sums: usize,
  stripes: u32,
  partials: usize,
  partialBytes: u32,
  matrix: Matrix,
  labels: Matrix,
  batch: Matrix,
  model: usize,
  width: u32,
  intercept: f64,
  isLogistic: bool,
): void {
  const out = partials + stripe * partialBytes;
  const bytes = width * 8;
  const stride = bytes + 16;
  const gradient = out + 16;
  memory.fill(out, 0, partialBytes);
  const end = matrix.firstBlock(stripe + 1, stripes);
  for (let block = matrix.firstBlock(stripe, stripes); block < end; block++) {
    const data = matrix.block(block);
    for (let row: u32 = 0, rows = matrix.rowsIn(block); row < rows; row++) {
      if (changetype<usize>(batch) !== 0 && load<f64>(batch.block(block) + row * 8) === 0) continue;
      const margin = marginOf(matrix, data, row, model, bytes, intercept, sums);
      const label = load<f64>(labels.block(block) + row * 8);
      let residual = 2 * (margin - label);
      if (isLogistic) {
        const wrong = label > 0 ? -margin : margin;
        residual = 1 / (1 + Math.exp(-margin)) - label;
        addTo(out + 8, max<f64>(wrong, 0) + Math.log1p(Math.exp(-abs<f64>(wrong))));
      } else addTo(out + 8, (margin - label) * (margin - label));
      addTo(out, residual);

      for (let slot: u32 = 0; slot < matrix.numbers; slot++) {
        const value = load<f64>(data + slot * NUMBER_BYTES + row * 8);
        if (value !== 0)
          addSlopes(gradient + slot * stride, model + slot * stride, value, residual, bytes, sums);
      }
      for (let index: u32 = 0; index < matrix.categories; index++) {
        const offset = load<u32>(matrix.category(data, index) + row * 4) * stride;
        addSlopes(gradient + offset, model + offset, 1, residual, bytes, sums);
      }
      if (matrix.sparseParts === 0) continue;
      const sparse = matrix.sparse(data);
      for (let entry = sparse.start(row), last = sparse.start(row + 1); entry < last; entry++) {
        const offset = sparse.slot(entry) * stride;
        addSlopes(gradient + offset, model + offset, sparse.value(entry), residual, bytes, sums);
      }
    }
  }
}

/** Writes every row's margin to `out`. */
export function factorizationMargins(
  stripe: u32,
  scratch: usize,
  stripes: u32,
  matrix: Matrix,
  model: usize,
  width: u32,
  intercept: f64,
  out: usize,
): void {
  const end = matrix.firstBlock(stripe + 1, stripes);
  for (let block = matrix.firstBlock(stripe, stripes); block < end; block++) {
    for (let row: u32 = 0, rows = matrix.rowsIn(block); row < rows; row++) {
      const margin = marginOf(matrix, matrix.block(block), row, model, width * 8, intercept, scratch);
      store<f64>(out + block * NUMBER_BYTES + row * 8, margin);
    }
  }
}
