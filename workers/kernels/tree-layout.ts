// The structs that src/compute/trees writes for the kernels. The fields must be in the same order on both sides.

// What a column holds.
export const NUMBER: u32 = 0;
export const CATEGORY: u32 = 1;
export const ONE_HOT: u32 = 2;
export const SPARSE: u32 = 3;

/** One binned column. Its last bin is for missing values, or in a one-hot column for all zeros. */
@unmanaged
export class Column {
  kind: u32;
  bins: u32;
  /** Where its bins start in a histogram. */
  firstBin: u32;
  /** A bin for each row: a byte, or two where there are more than 256 bins. */
  data: u32;
  /** Where its values lie in a block of the matrix. */
  byteOffset: u32;
  firstSlot: u32;
  /** Each bin's upper edge, padded with infinity to a power of two. */
  edges: u32;
  /** For a sparse feature: its sampled values that are not 0. */
  sample: u32;
  sampleCount: u32;
  hasMissing: u32;

  // @inline
  static at(list: usize, index: u32): Column {
    return changetype<Column>(load<u32>(list + index * 4));
  }

  // @inline
  get isWide(): bool {
    return this.bins > 256;
  }
}

/**
 * The working memory in which trees are grown.
 *
 * The table's rows are divided into chunks. Each chunk has two lists of u16 row numbers, and a node owns one range of a
 * list in every chunk, stored as a u16 start and count. A split partitions that range into the same range of the other
 * list.
 *
 * Histograms hold integers, so that their sums do not depend on the order in which workers add them. A row's record is
 * two i64: its quantized gradient, and its "packed" weight, which is shifted above `countBits` bits of row count. A bin
 * is a sum of records. In a classification tree, it is a packed weight for each class.
 */
@unmanaged
export class TreeArena {
  rows: u32;
  chunkRows: u32;
  chunks: u32;
  /** [chunk][2][chunkRows] of u16. */
  lists: u32;
  /** [row][2] of i64. */
  records: u32;
  countBits: u32;
  classes: u32;
  binBytes: u32;
  histogramBytes: u32;
  /** The row-major copy of the one-byte columns, [row][rowBytes], and each column's byte offset in a histogram. */
  byRow: u32;
  rowBytes: u32;
  rowOffsets: u32;
  /** A partial histogram for each worker but the first to join a pass, which adds straight to the node's. */
  partials: u32;
  /** How many workers have joined this pass. Then, a cache line each, every worker's last pass and its histogram. */
  workerTable: u32;

  // @inline
  list(chunk: u32, start: u32): usize {
    return this.lists + chunk * this.chunkRows * 4 + start * 2;
  }
}

// @inline
export function binIn(data: usize, row: u32, isWide: bool): u32 {
  return isWide ? <u32>load<u16>(data + row * 2) : <u32>load<u8>(data + row);
}

// @inline
export function startIn(node: usize, chunk: u32): u32 {
  return load<u16>(node + chunk * 4);
}

// @inline
export function countIn(node: usize, chunk: u32): u32 {
  return load<u16>(node + chunk * 4, 2);
}

// @inline
export function setRange(node: usize, chunk: u32, start: u32, count: u32): void {
  store<u32>(node + chunk * 4, start | (count << 16));
}
