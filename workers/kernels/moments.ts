import { addSparse, addTo, Matrix, NUMBER_BYTES, sumLanes, weightsOf } from "./matrix";
import { mulAdd } from "./vector-math";

// @inline
function addPowers(
  matrix: Matrix,
  data: usize,
  weight: usize,
  centres: usize,
  out: usize,
  square: bool,
): void {
  for (let column: u32 = 0; column < matrix.numbers; column++) {
    const values = data + column * NUMBER_BYTES;
    const centre = v128.load64_splat(centres + column * 8);
    let even = f64x2.splat(0);
    let odd = f64x2.splat(0);
    for (let at: u32 = 0; at < NUMBER_BYTES; at += 32) {
      const a = f64x2.sub(v128.load(values + at), centre);
      const b = f64x2.sub(v128.load(values + at, 16), centre);
      even = mulAdd(square ? f64x2.mul(a, a) : a, v128.load(weight + at), even);
      odd = mulAdd(square ? f64x2.mul(b, b) : b, v128.load(weight + at, 16), odd);
    }
    addTo(out + column * 8, sumLanes(f64x2.add(even, odd)));
  }
}

/** Weighted sums by slot. Dense numbers are centred first. */
export function columnSums(
  stripe: u32,
  scratch: usize,
  stripes: u32,
  partials: usize,
  partialBytes: u32,
  matrix: Matrix,
  weights: Matrix,
  centres: usize,
): void {
  const out = partials + stripe * partialBytes;
  memory.fill(out, 0, partialBytes);
  const end = matrix.firstBlock(stripe + 1, stripes);
  for (let block = matrix.firstBlock(stripe, stripes); block < end; block++) {
    const data = matrix.block(block);
    const weight = weightsOf(matrix, weights, block, scratch);
    addPowers(matrix, data, weight, centres, out, false);
    addSparse(matrix, data, matrix.rowsIn(block), weight, out);
  }
}

/** Weighted sums of the stored values' squares about `centres`, then each sparse slot's stored weight. */
export function columnSquares(
  stripe: u32,
  scratch: usize,
  stripes: u32,
  partials: usize,
  partialBytes: u32,
  matrix: Matrix,
  weights: Matrix,
  centres: usize,
  slotCount: u32,
): void {
  const out = partials + stripe * partialBytes;
  memory.fill(out, 0, partialBytes);
  const end = matrix.firstBlock(stripe + 1, stripes);
  for (let block = matrix.firstBlock(stripe, stripes); block < end; block++) {
    const weight = weightsOf(matrix, weights, block, scratch);
    addPowers(matrix, matrix.block(block), weight, centres, out, true);
    if (matrix.sparseParts === 0) continue;
    const sparse = matrix.sparse(matrix.block(block));
    for (let row: u32 = 0; row < matrix.rowsIn(block); row++) {
      const rowWeight = load<f64>(weight + row * 8);
      for (let entry = sparse.start(row); entry < sparse.start(row + 1); entry++) {
        const offset = sparse.slot(entry) << 3;
        const difference = sparse.value(entry) - load<f64>(centres + offset);
        addTo(out + offset, rowWeight * difference * difference);
        addTo(out + slotCount * 8 + offset, rowWeight);
      }
    }
  }
}
