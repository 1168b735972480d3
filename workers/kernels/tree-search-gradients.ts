// The split search of regression and boosted trees. A node scores G² / (H + l2), where G is its sum of gradients shrunk
// by l1, and H its sum of hessians or weights. A split's gain is its children's scores minus the parent's: see Chen and
// Guestrin, "XGBoost" (2016). Without penalties, and with plain weights, that is the fall in squared error.
import { hash } from "./worker";
import { CATEGORY, Column, ONE_HOT } from "./tree-layout";
import { binAtRank, SplitInfo, randomCut, reverseRanks, Rules, setRank, sortRanks } from "./tree-split-info";

// The defaults of LightGBM's `max_cat_to_onehot` and `max_cat_threshold`.
const MAX_ONE_VS_REST: u32 = 4;
const MAX_SUBSET: u32 = 32;
const MIN_RANKED_COUNT: i64 = 10;

let rules = changetype<Rules>(0);
let countBits: i64 = 0;
let totalGradient: i64 = 0;
let totalPacked: i64 = 0;
let bestScore: f64 = 0;
let bestGradient: i64 = 0;
let bestPacked: i64 = 0;

export function searchGradients(
  info: SplitInfo,
  column: Column,
  bins: usize,
  order: usize,
  allowed: usize,
  givenRules: Rules,
  givenCountBits: u32,
  seed: u32,
): void {
  rules = givenRules;
  countBits = givenCountBits;
  let total = i64x2.splat(0);
  for (let bin: u32 = 0; bin < column.bins; bin++) total = i64x2.add(total, v128.load(bins + bin * 16));
  totalGradient = i64x2.extract_lane(total, 0);
  totalPacked = i64x2.extract_lane(total, 1);
  const gradient = softThreshold(totalGradient, rules.l1);
  const parentScore = (gradient * gradient) / (weightOf(totalPacked) + rules.l2);
  bestScore = parentScore;

  const levels = column.bins - 1;
  const isNewton = rules.smoothing > 0;
  if (column.kind === ONE_HOT) searchOneVsRest(info, bins, levels, order, allowed);
  else if (column.kind !== CATEGORY) searchNumbers(info, bins, levels, seed);
  else if (!isNewton) searchByMean(info, bins, levels, order, seed);
  else if (levels <= MAX_ONE_VS_REST) searchOneVsRest(info, bins, levels, order, 0);
  else searchSmoothed(info, bins, levels, order);
  if (!(bestScore > parentScore)) return;

  if (
    column.kind === ONE_HOT &&
    (isNewton || meanOf(bestGradient, bestPacked) >= meanOf(totalGradient, totalPacked))
  ) {
    info.isFlipped = 1;
    bestGradient = totalGradient - bestGradient;
    bestPacked = totalPacked - bestPacked;
  }
  info.leftGradient = <f64>bestGradient;
  info.leftWeight = weightOf(bestPacked);
  info.leftCount = <f64>countOf(bestPacked);
  info.rightGradient = <f64>(totalGradient - bestGradient);
  info.rightWeight = weightOf(totalPacked - bestPacked);
  info.rightCount = <f64>countOf(totalPacked - bestPacked);
  // Quantization can make equal means differ by this much.
  const mean = meanOf(totalGradient, totalPacked);
  const noise = (info.leftCount / info.leftWeight + info.rightCount / info.rightWeight) * (1 + abs(mean));
  const difference = info.leftGradient / info.leftWeight - info.rightGradient / info.rightWeight;
  if (abs(difference) > noise) info.gain = bestScore - parentScore;
}

// @inline
function weightOf(packed: i64): f64 {
  return <f64>(packed >> countBits);
}

// @inline
function countOf(packed: i64): i64 {
  return packed & (((<i64>1) << countBits) - 1);
}

// @inline
function meanOf(gradient: i64, packed: i64): f64 {
  return <f64>gradient / weightOf(packed);
}

// @inline
function softThreshold(gradient: i64, l1: f64): f64 {
  const size = abs(<f64>gradient) - l1;
  return (size + abs(size)) * 0.5;
}

/** Keeps the split that sends these sums left, if it is allowed and the best so far. */
// @inline
function trySplit(gradient: i64, packed: i64, l2: f64): bool {
  const left = softThreshold(gradient, rules.l1);
  const right = softThreshold(totalGradient - gradient, rules.l1);
  const leftWeight = weightOf(packed);
  const rightWeight = weightOf(totalPacked - packed);
  // One fraction, so that most candidates fail without a division.
  const numerator = left * left * (rightWeight + l2) + right * right * (leftWeight + l2);
  const denominator = (leftWeight + l2) * (rightWeight + l2);
  if (!(numerator > bestScore * denominator)) return false;
  if (leftWeight < rules.minWeight || rightWeight < rules.minWeight) return false;
  if (<f64>min(countOf(packed), countOf(totalPacked - packed)) < rules.minCount) return false;
  if (!(numerator / denominator > bestScore)) return false;
  bestScore = numerator / denominator;
  bestGradient = gradient;
  bestPacked = packed;
  return true;
}

function searchNumbers(info: SplitInfo, bins: usize, count: u32, seed: u32): void {
  if (rules.isRandom) {
    const cut = randomCut(bins, count, 16, seed);
    let sum = i64x2.splat(0);
    for (let bin: u32 = 0; bin <= cut; bin++) sum = i64x2.add(sum, v128.load(bins + bin * 16));
    if (trySplit(i64x2.extract_lane(sum, 0), i64x2.extract_lane(sum, 1), rules.l2)) info.position = cut;
    return;
  }
  const missing = bins + count * 16;
  const hasMissing = load<i64>(missing, 8) !== 0;
  scanNumbers(info, bins, count, 0, 0);
  const withoutMissing = bestScore;
  if (hasMissing) scanNumbers(info, bins, count - 1, load<i64>(missing), load<i64>(missing, 8));
  // If training saw no missing values, boosting sends them to the larger child.
  const isLeftLarger = rules.smoothing > 0 && countOf(bestPacked) * 2 > countOf(totalPacked);
  info.isFlipped = f64(hasMissing ? bestScore > withoutMissing : isLeftLarger);
}

function scanNumbers(info: SplitInfo, bins: usize, count: u32, gradient: i64, packed: i64): void {
  const l2 = rules.l2;
  // An empty bin repeats the last split. Skipping it pays only when most are empty, so that the branch is predictable.
  const isSparse = countOf(totalPacked) * 2 < <i64>count && packed === 0;
  for (let bin: u32 = 0; bin < count && packed !== totalPacked; bin++) {
    if (isSparse && load<i64>(bins + bin * 16, 8) === 0) continue;
    gradient += load<i64>(bins + bin * 16);
    packed += load<i64>(bins + bin * 16, 8);
    if (trySplit(gradient, packed, l2)) info.position = bin;
  }
}

/** One category against the rest. */
function searchOneVsRest(info: SplitInfo, bins: usize, levels: u32, order: usize, allowed: usize): void {
  for (let bin: u32 = 0; bin < levels; bin++) {
    if (allowed !== 0 && load<u8>(allowed + bin) === 0) continue;
    if (trySplit(load<i64>(bins + bin * 16), load<i64>(bins + bin * 16, 8), rules.l2))
      setRank(order, 0, 0, bin);
  }
  info.position = 0;
}

/** As in Spark: with the categories sorted by their means, the best subset is a prefix (Fisher, 1958). */
function searchByMean(info: SplitInfo, bins: usize, levels: u32, order: usize, seed: u32): void {
  let count: u32 = 0;
  for (let bin: u32 = 0; bin < levels; bin++) {
    const packed = load<i64>(bins + bin * 16, 8);
    if (weightOf(packed) === 0) continue;
    setRank(
      order,
      count++,
      rules.isRandom ? <f64>hash(seed + bin) : meanOf(load<i64>(bins + bin * 16), packed),
      bin,
    );
  }
  if (count < 2) return;
  sortRanks(order, count);
  const cut = hash(~seed) % (count - 1);
  let gradient: i64 = 0;
  let packed: i64 = 0;
  for (let rank: u32 = 0; rank < count - 1; rank++) {
    gradient += load<i64>(bins + binAtRank(order, rank) * 16);
    packed += load<i64>(bins + binAtRank(order, rank) * 16, 8);
    if ((!rules.isRandom || rank === cut) && trySplit(gradient, packed, 0)) info.position = rank;
  }
}

/** As in LightGBM: to limit overfitting, a subset has only a few frequent categories, from either end of their order. */
function searchSmoothed(info: SplitInfo, bins: usize, levels: u32, order: usize): void {
  const minRanked = min(MIN_RANKED_COUNT, <i64>rules.minGroupCount);
  let count: u32 = 0;
  for (let bin: u32 = 0; bin < levels; bin++) {
    const packed = load<i64>(bins + bin * 16, 8);
    if (countOf(packed) >= minRanked)
      setRank(order, count++, <f64>load<i64>(bins + bin * 16) / (weightOf(packed) + rules.smoothing), bin);
  }
  if (count === 0) return;
  sortRanks(order, count);
  info.extraL2 = rules.smoothing;
  scanEnd(info, bins, order, count, false);
  const fromLow = bestScore;
  scanEnd(info, bins, order, count, true);
  if (bestScore > fromLow) reverseRanks(order, count);
}

function scanEnd(info: SplitInfo, bins: usize, order: usize, count: u32, isFromHigh: bool): void {
  const minGroupCount = <i64>rules.minGroupCount;
  let gradient: i64 = 0;
  let packed: i64 = 0;
  let tried: i64 = 0;
  for (let rank: u32 = 0; rank < min(MAX_SUBSET, (count + 1) / 2); rank++) {
    const bin = bins + binAtRank(order, isFromHigh ? count - 1 - rank : rank) * 16;
    gradient += load<i64>(bin);
    packed += load<i64>(bin, 8);
    if (countOf(totalPacked - packed) < minGroupCount) return;
    if (countOf(packed) - tried < minGroupCount) continue;
    tried = countOf(packed);
    if (trySplit(gradient, packed, rules.l2 + rules.smoothing)) info.position = rank;
  }
}
