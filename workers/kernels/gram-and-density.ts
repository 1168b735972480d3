import { addTo, BLOCK_ROWS, Matrix, NUMBER_BYTES, sumLanes, weightsOf } from "./matrix";
import { addBlockGradient, blockMargins } from "./products";
import { expOfNegative, mulAdd } from "./vector-math";

/** For XᵀX · vector. With r = x · vector + shift, the partial result is the sum of r, padding, then the sum of r · x. */
export function gramProduct(
  stripe: u32,
  scratch: usize,
  stripes: u32,
  partials: usize,
  partialBytes: u32,
  matrix: Matrix,
  vector: usize,
  shift: f64,
): void {
  const out = partials + stripe * partialBytes;
  memory.fill(out, 0, partialBytes);
  const end = matrix.firstBlock(stripe + 1, stripes);
  for (let block = matrix.firstBlock(stripe, stripes); block < end; block++) {
    const rows = matrix.rowsIn(block);
    blockMargins(matrix, matrix.block(block), rows, vector, shift, scratch);
    memory.fill(scratch + rows * 8, 0, (BLOCK_ROWS - rows) * 8);
    for (let row: u32 = 0; row < rows; row++) addTo(out, load<f64>(scratch + row * 8));
    addBlockGradient(matrix, matrix.block(block), rows, scratch, out + 16);
  }
}

/** For each of the `count` points, the sum of exp(-z² / 2) over a column's values, with z in bandwidths. */
export function gaussianKernelSums(
  stripe: u32,
  scratch: usize,
  stripes: u32,
  partials: usize,
  partialBytes: u32,
  column: Matrix,
  points: usize,
  count: u32,
  bandwidth: f64,
): void {
  const out = partials + stripe * partialBytes;
  memory.fill(out, 0, partialBytes);
  const inverse = f64x2.splat(1 / bandwidth);
  const end = column.firstBlock(stripe + 1, stripes);
  for (let block = column.firstBlock(stripe, stripes); block < end; block++) {
    const values = column.block(block);
    const isUsed = weightsOf(column, changetype<Matrix>(0), block, scratch);
    for (let index: u32 = 0; index < count; index++) {
      const point = v128.load64_splat(points + index * 8);
      let sum = f64x2.splat(0);
      for (let at: u32 = 0; at < NUMBER_BYTES; at += 16) {
        const z = f64x2.mul(f64x2.sub(v128.load(values + at), point), inverse);
        const exponent = f64x2.mul(f64x2.mul(z, z), f64x2.splat(-0.5));
        const density = v128.and(expOfNegative(exponent), f64x2.gt(exponent, f64x2.splat(-700)));
        sum = mulAdd(density, v128.load(isUsed + at), sum);
      }
      addTo(out + index * 8, sumLanes(sum));
    }
  }
}
