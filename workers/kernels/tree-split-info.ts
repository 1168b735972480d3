import { hash } from "./worker";

/** The constraints on a split. Weights and gradients are in the quantized units of the rows' records. */
@unmanaged
export class Rules {
  minCount: f64;
  minWeight: f64;
  l1: f64;
  l2: f64;
  /** LightGBM's `cat_smooth` and `cat_l2` in one. It is above 0 exactly in second-order boosting. */
  smoothing: f64;
  /** LightGBM's `min_data_per_group`: the fewest rows between two candidate splits of categories. */
  minGroupCount: f64;
  isEntropy: f64;
  /** With more than two classes, every subset is tried for up to this many categories. */
  maxUnordered: f64;
  /** Whether each column has one random candidate split, as in extra trees. */
  isRandom: f64;
}

/** The best split of one column in one node. */
@unmanaged
export class SplitInfo {
  /** 0 where there is none. */
  gain: f64;
  /** The last bin that goes left. For categories, the last rank in their order that does. */
  position: f64;
  /** For numbers, whether missing values go left. For categories, whether the two sides are swapped. */
  isFlipped: f64;
  /** What is added to the L2 penalty of the two children. */
  extraL2: f64;
  leftGradient: f64;
  leftWeight: f64;
  leftCount: f64;
  leftIsPure: f64;
  rightGradient: f64;
  rightWeight: f64;
  rightCount: f64;
  rightIsPure: f64;
}

export const SPLIT_INFO_BYTES: u32 = 128;

/** An entry in the order of a column's categories: an f64 sort key, and the bin as an f64. */
export const RANK_BYTES: u32 = 16;

// @inline
export function setRank(order: usize, rank: u32, key: f64, bin: u32): void {
  store<f64>(order + rank * RANK_BYTES, key);
  store<f64>(order + rank * RANK_BYTES, bin, 8);
}

// @inline
export function binAtRank(order: usize, rank: u32): u32 {
  return <u32>load<f64>(order + rank * RANK_BYTES, 8);
}

/** Shellsort, by key and then by bin. */
export function sortRanks(order: usize, count: u32): void {
  let gap: u32 = 1;
  while (gap < count / 9) gap = gap * 3 + 1;
  for (; gap > 0; gap /= 3) {
    const step = gap * RANK_BYTES;
    for (let next = order + step; next < order + count * RANK_BYTES; next += RANK_BYTES) {
      const key = load<f64>(next);
      const bin = load<f64>(next, 8);
      let at = next;
      for (; at >= order + step; at -= step) {
        const other = load<f64>(at - step);
        if (other < key || (other === key && load<f64>(at - step, 8) < bin)) break;
        v128.store(at, v128.load(at - step));
      }
      v128.store(at, f64x2(key, bin));
    }
  }
}

export function reverseRanks(order: usize, count: u32): void {
  for (let low = order, high = order + (count - 1) * RANK_BYTES; low < high; low += 16, high -= 16) {
    const entry = v128.load(low);
    v128.store(low, v128.load(high));
    v128.store(high, entry);
  }
}

// @inline
export function isEmptyBin(bin: usize, binBytes: u32): bool {
  let bits = v128.load(bin);
  for (let at: u32 = 16; at < binBytes; at += 16) bits = v128.or(bits, v128.load(bin + at));
  return !v128.any_true(bits);
}

/** A random bin from the first that has rows to the one before the last. */
export function randomCut(bins: usize, count: u32, binBytes: u32, seed: u32): u32 {
  let first: u32 = 0;
  let last = count - 1;
  while (first < last && isEmptyBin(bins + first * binBytes, binBytes)) first++;
  while (first < last && isEmptyBin(bins + last * binBytes, binBytes)) last--;
  return first === last ? first : first + (hash(seed) % (last - first));
}
