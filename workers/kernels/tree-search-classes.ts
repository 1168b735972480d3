// The split search of classification trees. It adds in Spark's order, so that near ties are decided as in Spark.
import { hash } from "./worker";
import { CATEGORY, Column, ONE_HOT, TreeArena } from "./tree-layout";
import { binAtRank, isEmptyBin, SplitInfo, randomCut, Rules, setRank, sortRanks } from "./tree-split-info";

let rules = changetype<Rules>(0);
let info = changetype<SplitInfo>(0);
let binBytes: u32 = 0;
let countBits: i64 = 0;
/** The addresses of three bins in the scratch memory. */
let total: usize = 0;
let left: usize = 0;
let right: usize = 0;
let parentImpurity: f64 = 0;

export function searchClasses(
  givenInfo: SplitInfo,
  column: Column,
  bins: usize,
  order: usize,
  allowed: usize,
  givenRules: Rules,
  arena: TreeArena,
  seed: u32,
  scratch: usize,
): void {
  rules = givenRules;
  info = givenInfo;
  binBytes = arena.binBytes;
  countBits = arena.countBits;
  total = scratch;
  left = total + binBytes;
  right = left + binBytes;
  clear(total);
  for (let bin: u32 = 0; bin < column.bins; bin++) addBin(total, bins + bin * binBytes);
  parentImpurity = impurityOf(total);
  clear(left);

  const levels = column.bins - 1;
  const isMulticlass = arena.classes > 2;
  if (column.kind === ONE_HOT) searchOneVsRest(bins, levels, order, allowed, isMulticlass);
  else if (column.kind !== CATEGORY) searchNumbers(bins, levels, seed);
  else if (isMulticlass && !rules.isRandom && <f64>levels <= rules.maxUnordered)
    searchSubsets(bins, levels, order);
  else searchRanked(bins, levels, order, isMulticlass, seed);
}

// @inline
function clear(sum: usize): void {
  for (let at: u32 = 0; at < binBytes; at += 16) v128.store(sum + at, i64x2.splat(0));
}

// @inline
function addBin(sum: usize, bin: usize): void {
  for (let at: u32 = 0; at < binBytes; at += 16)
    v128.store(sum + at, i64x2.add(v128.load(sum + at), v128.load(bin + at)));
}

// @inline
function subtractFromTotal(rest: usize, bin: usize): void {
  for (let at: u32 = 0; at < binBytes; at += 16)
    v128.store(rest + at, i64x2.sub(v128.load(total + at), v128.load(bin + at)));
}

// @inline
function packedSum(bin: usize): i64 {
  let sum: i64 = 0;
  for (let at: u32 = 0; at < binBytes; at += 8) sum += load<i64>(bin + at);
  return sum;
}

function impurityOf(bin: usize): f64 {
  const weight = <f64>(packedSum(bin) >> countBits);
  let impurity: f64 = rules.isEntropy ? 0 : 1;
  for (let at: u32 = 0; at < binBytes; at += 8) {
    const fraction = <f64>(load<i64>(bin + at) >> countBits) / weight;
    if (fraction > 0) impurity -= fraction * (rules.isEntropy ? Math.log(fraction) / Math.LN2 : fraction);
  }
  return impurity;
}

/** Keeps the split whose left child has the sums in `left`, if it is allowed and the best so far. */
function trySplit(): bool {
  subtractFromTotal(right, left);
  const mask = ((<i64>1) << countBits) - 1;
  const leftSum = packedSum(left);
  const rightSum = packedSum(right);
  const leftWeight = <f64>(leftSum >> countBits);
  const rightWeight = <f64>(rightSum >> countBits);
  if (<f64>min(leftSum & mask, rightSum & mask) < rules.minCount) return false;
  if (leftWeight < rules.minWeight || rightWeight < rules.minWeight) return false;
  const weight = leftWeight + rightWeight;
  const leftImpurity = impurityOf(left);
  const rightImpurity = impurityOf(right);
  const gain = parentImpurity - (leftWeight / weight) * leftImpurity - (rightWeight / weight) * rightImpurity;
  if (!(gain > info.gain)) return false;
  info.gain = gain;
  info.leftWeight = leftWeight;
  info.leftCount = <f64>(leftSum & mask);
  info.leftIsPure = f64(leftImpurity === 0);
  info.rightWeight = rightWeight;
  info.rightCount = <f64>(rightSum & mask);
  info.rightIsPure = f64(rightImpurity === 0);
  return true;
}

function searchNumbers(bins: usize, count: u32, seed: u32): void {
  const cut = rules.isRandom ? randomCut(bins, count, binBytes, seed) : 0;
  for (let bin: u32 = 0; bin < count - 1; bin++) {
    addBin(left, bins + bin * binBytes);
    const isTried = rules.isRandom ? bin === cut : !isEmptyBin(bins + bin * binBytes, binBytes);
    if (isTried && trySplit()) info.position = bin;
  }
}

/** Each one-hot slot is a binary feature. With two classes, the value that has less weight of class 1 goes left. */
function searchOneVsRest(bins: usize, levels: u32, order: usize, allowed: usize, isMulticlass: bool): void {
  for (let bin: u32 = 0; bin < levels; bin++) {
    const ones = bins + bin * binBytes;
    if ((allowed !== 0 && load<u8>(allowed + bin) === 0) || isEmptyBin(ones, binBytes)) continue;
    const isZeroLeft =
      isMulticlass || (load<i64>(ones, 8) >> countBits) * 2 >= load<i64>(total, 8) >> countBits;
    clear(left);
    if (isZeroLeft) subtractFromTotal(left, ones);
    else addBin(left, ones);
    if (!trySplit()) continue;
    setRank(order, 0, 0, bin);
    info.isFlipped = f64(isZeroLeft);
  }
}

function searchSubsets(bins: usize, levels: u32, order: usize): void {
  for (let subset: u32 = 1; subset < (<u32>1) << (levels - 1); subset++) {
    clear(left);
    for (let rest = subset; rest !== 0; rest &= rest - 1) addBin(left, bins + ctz(rest) * binBytes);
    if (!trySplit()) continue;
    for (let rest = subset, rank: u32 = 0; rest !== 0; rest &= rest - 1) setRank(order, rank++, 0, ctz(rest));
    info.position = popcnt(subset) - 1;
  }
}

/** Spark orders categories by their weight of class 1, or with more classes by their impurity. */
function searchRanked(bins: usize, levels: u32, order: usize, isMulticlass: bool, seed: u32): void {
  let count: u32 = 0;
  for (let bin: u32 = 0; bin < levels; bin++) {
    const address = bins + bin * binBytes;
    if (packedSum(address) >> countBits === 0) continue;
    const key = isMulticlass ? impurityOf(address) : <f64>(load<i64>(address, 8) >> countBits);
    setRank(order, count++, rules.isRandom ? <f64>hash(seed + bin) : key, bin);
  }
  if (count < 2) return;
  sortRanks(order, count);
  const cut = hash(~seed) % (count - 1);
  for (let rank: u32 = 0; rank < count - 1; rank++) {
    addBin(left, bins + binAtRank(order, rank) * binBytes);
    if ((!rules.isRandom || rank === cut) && trySplit()) info.position = rank;
  }
}
