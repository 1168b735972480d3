import { BLOCK_ROWS, Matrix, NUMBER_BYTES, sumLanes } from "./matrix";
import { hash, rangeStart } from "./worker";
import { HistogramRequest, gatherChunk, flushGathered, GATHER_BYTES } from "./tree-histogram";
import { TreeArena, setRange } from "./tree-layout";
import { HESSIANS, logisticGradients, LOSSES, poissonGradients, GRADIENTS } from "./tree-losses";
import { quantileGradients, softmaxGradients, squaredGradients } from "./tree-losses";

// Indices in LOSSES of src/compute/trees/gradients.ts. Under LABEL, a tree fits the labels themselves.
const LABEL: u32 = 0;
const SQUARED: u32 = 1;
const QUANTILE: u32 = 2;
const LOGISTIC: u32 = 3;
const POISSON: u32 = 4;

/** Adding 1.5 · 2^52 rounds a number below 2^51 to an integer, which is then in the low bits. */
const ROUNDER: f64 = 6755399441055744;

/** The inputs and outputs for each row, which stay in place for all the trees of a fit. */
@unmanaged
class Targets {
  labels: Matrix;
  weights: Matrix;
  /** Unless 0: a byte a row, with 1 for a validation row. */
  isValidation: u32;
  /** [output][row]. If it is 0, rows outside the sample are left out of the tree, as they have no score to update. */
  scores: u32;
  scoreBytes: u32;
  outputs: u32;
  logSumExps: u32;
  /** Unless 0, it receives [row][2]: the unquantized target and weight. */
  exactTargets: u32;
  /** Whether a row's weight is multiplied by its hessian. */
  isNewton: u32;
  /** Unless 0: eight u32. A row is drawn once for each that exceeds its random number. */
  drawThresholds: u32;
  /** [block][4]: the sums of the gradients' absolute values, the weights, the training loss and the validation loss. */
  totals: u32;
}

/** Starts a tree: computes and quantizes every row's gradient, puts the rows in `root`, and builds its histogram. */
export function initRoot(
  stripe: u32,
  scratch: usize,
  stripes: u32,
  arena: TreeArena,
  request: HistogramRequest,
  root: usize,
  targets: Targets,
  loss: u32,
  output: u32,
  seed: u32,
  gradientScale: f64,
  weightScale: f64,
  parameter: f64,
  gradientAtTie: f64,
): void {
  const out = scratch + GATHER_BYTES;
  const isPlain =
    (changetype<usize>(targets.weights) |
      targets.isValidation |
      targets.exactTargets |
      targets.drawThresholds) ===
    0;
  const isBagged =
    loss === LABEL &&
    (changetype<usize>(targets.weights) | targets.isValidation | targets.scores | arena.classes) === 0;
  const end = rangeStart(arena.chunks, stripe + 1, stripes);
  for (let chunk = rangeStart(arena.chunks, stripe, stripes); chunk < end; chunk++) {
    let list = arena.list(chunk, 0);
    const endRow = min(arena.rows, (chunk + 1) * arena.chunkRows);
    for (let first = chunk * arena.chunkRows; first < endRow; first += BLOCK_ROWS) {
      const labels = targets.labels.block(first / BLOCK_ROWS);
      const scores = targets.scores + first * 8;
      const isFullBlock = isPlain && first + BLOCK_ROWS <= endRow;
      if (loss === LABEL) {
        // The labels are centred, so that quantization keeps the small differences between large ones.
        for (let at: u32 = 0; at < NUMBER_BYTES; at += 16) v128.store(out + at, f64x2.splat(parameter));
        squaredGradients(out, labels, out);
      } else if (loss === SQUARED) squaredGradients(scores, labels, out);
      else if (loss === QUANTILE) quantileGradients(scores, labels, out, parameter, gradientAtTie);
      else if (loss === LOGISTIC && isFullBlock) logisticGradients(scores, labels, out, true);
      else if (loss === LOGISTIC) logisticGradients(scores, labels, out, false);
      else if (loss === POISSON) poissonGradients(scores, labels, out);
      else {
        const logSumExps = targets.logSumExps + first * 8;
        softmaxGradients(scores, targets.scoreBytes, targets.outputs, output, logSumExps, labels, out);
      }
      if (isFullBlock) list = writePlainRecords(arena, targets, first, out, list, gradientScale, weightScale);
      else if (isBagged)
        list = writeBaggedRecords(arena, targets, first, out, list, gradientScale, weightScale, seed);
      else list = writeRecords(arena, targets, first, out, list, gradientScale, weightScale, loss, seed);
    }
    setRange(root, chunk, 0, <u32>(list - arena.list(chunk, 0)) / 2);
    if (request.histogram !== 0) gatherChunk(arena, request, root, chunk, scratch);
  }
  if (request.histogram !== 0) flushGathered(arena, request, scratch);
}

/** The fast path for a full block of unweighted rows without sampling. Returns the end of the list. */
function writePlainRecords(
  arena: TreeArena,
  targets: Targets,
  first: u32,
  out: usize,
  list: usize,
  gradientScale: f64,
  weightScale: f64,
): usize {
  const rounder = f64x2.splat(ROUNDER);
  const countBits = arena.countBits;
  let gradients = f64x2.splat(0);
  let weights = gradients;
  let losses = gradients;
  for (let at = out, record = arena.records + first * 16; at < out + NUMBER_BYTES; at += 16, record += 32) {
    const gradient = v128.load(at, GRADIENTS);
    const weight = v128.load(at, HESSIANS);
    gradients = f64x2.add(gradients, f64x2.abs(gradient));
    weights = f64x2.add(weights, weight);
    losses = f64x2.add(losses, v128.load(at, LOSSES));
    const quantizedGradient = i64x2.sub(
      f64x2.add(f64x2.mul(gradient, f64x2.splat(gradientScale)), rounder),
      rounder,
    );
    const scaled = f64x2.pmax(f64x2.mul(weight, f64x2.splat(weightScale)), f64x2.splat(1));
    const quantizedWeight = i64x2.sub(f64x2.add(scaled, rounder), rounder);
    const packed = v128.or(i64x2.shl(quantizedWeight, countBits), i64x2.splat(1));
    v128.store(record, v128.shuffle<i64>(quantizedGradient, packed, 0, 2));
    v128.store(record, v128.shuffle<i64>(quantizedGradient, packed, 1, 3), 16);
  }
  let numbers = i16x8.add(i16x8(0, 1, 2, 3, 4, 5, 6, 7), i16x8.splat(<i16>(first % arena.chunkRows)));
  for (const end = list + BLOCK_ROWS * 2; list < end; list += 16) {
    v128.store(list, numbers);
    numbers = i16x8.add(numbers, i16x8.splat(8));
  }
  writeTotals(targets, first, sumLanes(gradients), sumLanes(weights), sumLanes(losses), 0);
  return list;
}

/** The fast path for an unweighted regression forest. Only the rows that are drawn get a record. */
function writeBaggedRecords(
  arena: TreeArena,
  targets: Targets,
  first: u32,
  out: usize,
  list: usize,
  gradientScale: f64,
  weightScale: f64,
  seed: u32,
): usize {
  const start = list;
  const firstRow = first & ~(arena.chunkRows - 1);
  const draws = out + HESSIANS;
  for (let row = first, end = min(arena.rows, first + BLOCK_ROWS); row < end; row++) {
    const timesDrawn = drawsOf(targets, row, seed);
    store<u16>(list, row - firstRow);
    store<u16>(draws + (list - start), timesDrawn);
    list += <u32>(timesDrawn !== 0) * 2;
  }
  const labels = targets.labels.block(first / BLOCK_ROWS);
  const records = arena.records + firstRow * 16;
  const exactTargets = targets.exactTargets + firstRow * 16;
  const packedOne = (round(weightScale) << arena.countBits) | 1;
  let gradients: f64 = 0;
  let count: i32 = 0;
  for (let at = start; at < list; at += 2) {
    const row: u32 = load<u16>(at);
    const timesDrawn: i32 = load<u16>(draws + (at - start));
    const inBlock = (row % BLOCK_ROWS) * 8;
    const gradient = <f64>timesDrawn * load<f64>(out + inBlock, GRADIENTS);
    gradients += abs(gradient);
    count += timesDrawn;
    store<i64>(records + row * 16, round(gradient * gradientScale));
    store<i64>(records + row * 16, packedOne * timesDrawn, 8);
    store<f64>(exactTargets + row * 16, load<f64>(labels + inBlock));
    store<f64>(exactTargets + row * 16, timesDrawn, 8);
  }
  writeTotals(targets, first, gradients, count, 0, 0);
  return list;
}

function writeRecords(
  arena: TreeArena,
  targets: Targets,
  first: u32,
  out: usize,
  list: usize,
  gradientScale: f64,
  weightScale: f64,
  loss: u32,
  seed: u32,
): usize {
  const labels = targets.labels.block(first / BLOCK_ROWS);
  const given: usize =
    changetype<usize>(targets.weights) === 0 ? 0 : targets.weights.block(first / BLOCK_ROWS);
  let gradients: f64 = 0;
  let weights: f64 = 0;
  let trainingLoss: f64 = 0;
  let validationLoss: f64 = 0;
  for (let row = first, at: u32 = 0, end = min(arena.rows, first + BLOCK_ROWS); row < end; row++, at += 8) {
    const rowWeight = given === 0 ? 1.0 : load<f64>(given + at);
    const label = load<f64>(labels + at);
    let draws = drawsOf(targets, row, seed);
    if (targets.isValidation !== 0 && load<u8>(targets.isValidation + row) !== 0) {
      validationLoss += rowWeight * load<f64>(out + at, LOSSES);
      draws = 0;
    } else trainingLoss += rowWeight * load<f64>(out + at, LOSSES);
    const drawnWeight = rowWeight * <f64>draws;
    const gradient = drawnWeight * load<f64>(out + at, GRADIENTS);
    const weight = targets.isNewton ? drawnWeight * load<f64>(out + at, HESSIANS) : drawnWeight;
    gradients += abs(gradient);
    weights += weight;
    const scaled = weight * weightScale;
    const packed = ((round(scaled) | i64((scaled <= 0.5) & (drawnWeight > 0))) << arena.countBits) | draws;
    const record = arena.records + row * 16;
    if (arena.classes === 2) {
      const isSecond = -(<i64>(label !== 0));
      store<i64>(record, packed & ~isSecond);
      store<i64>(record, packed & isSecond, 8);
    } else {
      store<i64>(record, round(arena.classes > 2 ? label : gradient * gradientScale));
      store<i64>(record, packed, 8);
    }
    if (targets.exactTargets !== 0) {
      let target = loss === LABEL ? label : load<f64>(out + at, GRADIENTS);
      if (targets.isNewton) target = label - load<f64>(targets.scores + row * 8);
      store<f64>(targets.exactTargets + row * 16, target);
      store<f64>(targets.exactTargets + row * 16, drawnWeight, 8);
    }
    store<u16>(list, row & (arena.chunkRows - 1));
    list += <u32>((draws | targets.scores) !== 0) * 2;
  }
  writeTotals(targets, first, gradients, weights, trainingLoss, validationLoss);
  return list;
}

// @inline
function round(value: f64): i64 {
  return reinterpret<i64>(value + ROUNDER) - reinterpret<i64>(ROUNDER);
}

// @inline
function drawsOf(targets: Targets, row: u32, seed: u32): u32 {
  if (targets.drawThresholds === 0) return 1;
  const random = i32x4.splat(hash(hash(row) + seed));
  const low = i32x4.lt_u(random, v128.load(targets.drawThresholds));
  const high = i32x4.lt_u(random, v128.load(targets.drawThresholds, 16));
  return popcnt(i32x4.bitmask(low)) + popcnt(i32x4.bitmask(high));
}

function writeTotals(
  targets: Targets,
  first: u32,
  gradients: f64,
  weights: f64,
  loss: f64,
  validationLoss: f64,
): void {
  const totals = targets.totals + (first / BLOCK_ROWS) * 32;
  v128.store(totals, f64x2(gradients, weights));
  v128.store(totals, f64x2(loss, validationLoss), 16);
}
