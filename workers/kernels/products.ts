import { addSparse, addTo, Matrix, NUMBER_BYTES, sumLanes } from "./matrix";
import { mulAdd } from "./vector-math";

/** intercept + x · coefficients for each row of a block. Taking four columns at a time saves loads and stores. */
export function blockMargins(
  matrix: Matrix,
  data: usize,
  rows: u32,
  coefficients: usize,
  intercept: f64,
  out: usize,
): void {
  const start = f64x2.splat(intercept);
  for (let at: u32 = 0; at < NUMBER_BYTES; at += 16) v128.store(out + at, start);
  let column: u32 = 0;
  for (; column + 4 <= matrix.numbers; column += 4) {
    const values = data + column * NUMBER_BYTES;
    const first = coefficients + column * 8;
    const c0 = v128.load64_splat(first);
    const c1 = v128.load64_splat(first, 8);
    const c2 = v128.load64_splat(first, 16);
    const c3 = v128.load64_splat(first, 24);
    for (let at: u32 = 0; at < NUMBER_BYTES; at += 16) {
      const x = values + at;
      const low = mulAdd(v128.load(x), c0, f64x2.mul(v128.load(x, NUMBER_BYTES), c1));
      const high = mulAdd(v128.load(x, 2 * NUMBER_BYTES), c2, f64x2.mul(v128.load(x, 3 * NUMBER_BYTES), c3));
      v128.store(out + at, f64x2.add(v128.load(out + at), f64x2.add(low, high)));
    }
  }
  for (; column < matrix.numbers; column++) {
    const values = data + column * NUMBER_BYTES;
    const c = v128.load64_splat(coefficients + column * 8);
    for (let at: u32 = 0; at < NUMBER_BYTES; at += 16) {
      v128.store(out + at, mulAdd(v128.load(values + at), c, v128.load(out + at)));
    }
  }
  for (let index: u32 = 0; index < matrix.categories; index++) {
    const slots = matrix.category(data, index);
    for (let row: u32 = 0; row < rows; row++) {
      addTo(out + row * 8, load<f64>(coefficients + ((<usize>load<u32>(slots + row * 4)) << 3)));
    }
  }
  if (matrix.sparseParts === 0) return;
  const sparse = matrix.sparse(data);
  for (let row: u32 = 0; row < rows; row++) {
    let sum: f64 = 0;
    for (let entry = sparse.start(row), end = sparse.start(row + 1); entry < end; entry++) {
      sum += sparse.value(entry) * load<f64>(coefficients + (sparse.slot(entry) << 3));
    }
    addTo(out + row * 8, sum);
  }
}

/** Adds xᵀ · residuals to `gradient`. */
export function addBlockGradient(
  matrix: Matrix,
  data: usize,
  rows: u32,
  residuals: usize,
  gradient: usize,
): void {
  let column: u32 = 0;
  for (; column + 4 <= matrix.numbers; column += 4) {
    const values = data + column * NUMBER_BYTES;
    let s0 = f64x2.splat(0);
    let s1 = s0;
    let s2 = s0;
    let s3 = s0;
    for (let at: u32 = 0; at < NUMBER_BYTES; at += 16) {
      const x = values + at;
      const residual = v128.load(residuals + at);
      s0 = mulAdd(v128.load(x), residual, s0);
      s1 = mulAdd(v128.load(x, NUMBER_BYTES), residual, s1);
      s2 = mulAdd(v128.load(x, 2 * NUMBER_BYTES), residual, s2);
      s3 = mulAdd(v128.load(x, 3 * NUMBER_BYTES), residual, s3);
    }
    const first = gradient + column * 8;
    addTo(first, sumLanes(s0));
    addTo(first + 8, sumLanes(s1));
    addTo(first + 16, sumLanes(s2));
    addTo(first + 24, sumLanes(s3));
  }
  for (; column < matrix.numbers; column++) {
    const values = data + column * NUMBER_BYTES;
    let even = f64x2.splat(0);
    let odd = even;
    for (let at: u32 = 0; at < NUMBER_BYTES; at += 32) {
      even = mulAdd(v128.load(values + at), v128.load(residuals + at), even);
      odd = mulAdd(v128.load(values + at, 16), v128.load(residuals + at, 16), odd);
    }
    addTo(gradient + column * 8, sumLanes(f64x2.add(even, odd)));
  }
  addSparse(matrix, data, rows, residuals, gradient);
}
