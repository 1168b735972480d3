// The layout that src/compute/matrix.ts writes. A block holds BLOCK_ROWS rows, column by column: first the dense
// numbers as f64, then each one-hot part as the u32 slot of its 1. Unused rows hold zeros. If there are sparse parts, a
// `SparseRows` ends the block.

export const BLOCK_ROWS: u32 = 1024;
export const NUMBER_BYTES: u32 = BLOCK_ROWS * 8;
export const CATEGORY_BYTES: u32 = BLOCK_ROWS * 4;

/** A block's sparse values in CSR form: the addresses of its u32 slots and f64 values, then the row pointers. */
@unmanaged
export class SparseRows {
  slots: u32;
  values: u32;

  // @inline
  start(row: u32): u32 {
    return load<u32>(changetype<usize>(this) + row * 4, 8);
  }

  // @inline
  slot(entry: u32): usize {
    return load<u32>(this.slots + entry * 4);
  }

  // @inline
  value(entry: u32): f64 {
    return load<f64>(this.values + entry * 8);
  }
}

/** A matrix starts with four u32 counts, followed by the address of each block. */
@unmanaged
export class Matrix {
  rows: u32;
  numbers: u32;
  categories: u32;
  sparseParts: u32;

  // @inline
  block(index: u32): usize {
    return load<u32>(changetype<usize>(this) + index * 4, 16);
  }

  // @inline
  rowsIn(block: u32): u32 {
    return min<u32>(BLOCK_ROWS, this.rows - block * BLOCK_ROWS);
  }

  /** The first block of a stripe. Stripes divide the blocks evenly. */
  // @inline
  firstBlock(stripe: u32, stripes: u32): u32 {
    const blocks = <u64>((this.rows + BLOCK_ROWS - 1) / BLOCK_ROWS);
    return <u32>((blocks * stripe) / stripes);
  }

  // @inline
  category(block: usize, index: u32): usize {
    return block + this.numbers * NUMBER_BYTES + index * CATEGORY_BYTES;
  }

  // @inline
  sparse(block: usize): SparseRows {
    return changetype<SparseRows>(this.category(block, this.categories));
  }
}

/** The block's weights, or ones if `weights` is null. Unused rows have the weight 0. */
export function weightsOf(matrix: Matrix, weights: Matrix, block: u32, scratch: usize): usize {
  if (changetype<usize>(weights) !== 0) return weights.block(block);
  const rows = matrix.rowsIn(block);
  for (let row: u32 = 0; row < BLOCK_ROWS; row++) store<f64>(scratch + row * 8, row < rows ? 1 : 0);
  return scratch;
}

// @inline
export function addTo(address: usize, value: f64): void {
  store<f64>(address, load<f64>(address) + value);
}

// @inline
export function sumLanes(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

/** For the one-hot and sparse parts: adds each value, times its row's factor, to its slot's total. */
export function addSparse(matrix: Matrix, data: usize, rows: u32, factors: usize, totals: usize): void {
  for (let index: u32 = 0; index < matrix.categories; index++) {
    const slots = matrix.category(data, index);
    for (let row: u32 = 0; row < rows; row++) {
      addTo(totals + ((<usize>load<u32>(slots + row * 4)) << 3), load<f64>(factors + row * 8));
    }
  }
  if (matrix.sparseParts === 0) return;
  const sparse = matrix.sparse(data);
  for (let row: u32 = 0; row < rows; row++) {
    const factor = load<f64>(factors + row * 8);
    for (let entry = sparse.start(row), end = sparse.start(row + 1); entry < end; entry++) {
      addTo(totals + (sparse.slot(entry) << 3), factor * sparse.value(entry));
    }
  }
}
