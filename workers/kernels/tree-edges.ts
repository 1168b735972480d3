import { addTo, BLOCK_ROWS, Matrix } from "./matrix";
import { workerIndex } from "./worker";
import { Column, SPARSE } from "./tree-layout";

/** Finds one column's bin edges from the sampled rows, and sets its number of bins. Each stripe is one column. */
export function findEdges(
  index: u32,
  scratch: usize,
  _stripes: u32,
  list: usize,
  matrix: Matrix,
  weights: Matrix,
  sampleRows: usize,
  sampleCount: u32,
  maxBins: u32,
  isSparkRule: bool,
  buffers: usize,
  workers: u32,
): void {
  const column = Column.at(list, index);
  const buffer = buffers + (workerIndex % workers) * sampleCount * 16;
  const isSparse = column.kind === SPARSE;
  const stored = isSparse ? column.sampleCount : sampleCount;
  let count: u32 = 0;
  for (let at: u32 = 0; at < stored; at++) {
    const value = isSparse
      ? load<f64>(column.sample + at * 8)
      : sampled(matrix, column.byteOffset, sampleRows, at);
    if (!isNaN(value)) store<u64>(buffer + count++ * 8, sortKey(value));
  }
  // A single 0 stands for all the zeros that a sparse feature does not store.
  const zeros = sampleCount - stored;
  let total = <f64>(count + zeros);
  if (zeros > 0) store<u64>(buffer + count++ * 8, sortKey(0));

  const values = sortKeys(buffer, buffer + sampleCount * 8, count, scratch);
  const counts = values === buffer ? buffer + sampleCount * 8 : buffer;
  let distinct: u32 = 0;
  for (let at: u32 = 0; at < count; distinct++) {
    const key = load<u64>(values + at * 8);
    const first = at;
    while (at < count && load<u64>(values + at * 8) === key) at++;
    store<f64>(counts + distinct * 8, at - first + (zeros > 0 && key === sortKey(0) ? zeros - 1 : 0));
    store<f64>(values + distinct * 8, valueOf(key));
  }

  if (changetype<usize>(weights) !== 0 && !isSparse && distinct > maxBins) {
    memory.fill(counts, 0, distinct * 8);
    total = 0;
    for (let at: u32 = 0; at < sampleCount; at++) {
      const weight = sampled(weights, 0, sampleRows, at);
      addTo(
        counts + indexOf(sampled(matrix, column.byteOffset, sampleRows, at), values, distinct) * 8,
        weight,
      );
      total += weight;
    }
  }

  column.bins = 2;
  if (distinct <= maxBins) for (let at: u32 = 1; at < distinct; at++) addEdge(column, values, at);
  else if (isSparkRule) sparkEdges(column, values, counts, distinct, total, maxBins);
  else greedyEdges(column, values, counts, distinct, total, maxBins);
}

// @inline
function sampled(matrix: Matrix, byteOffset: u32, sampleRows: usize, at: u32): f64 {
  const row = load<u32>(sampleRows + at * 4);
  return load<f64>(matrix.block(row / BLOCK_ROWS) + byteOffset + (row % BLOCK_ROWS) * 8);
}

function indexOf(value: f64, values: usize, count: u32): u32 {
  let low: u32 = 0;
  for (let high = count - 1; low < high;) {
    const middle = (low + high) / 2;
    if (load<f64>(values + middle * 8) < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** An integer that sorts as the double does. */
// @inline
function sortKey(value: f64): u64 {
  const bits = reinterpret<i64>(value === 0 ? 0.0 : value);
  return bits ^ ((bits >> 63) | i64.MIN_VALUE);
}

// @inline
function valueOf(key: i64): f64 {
  return reinterpret<f64>(key ^ ((~key >> 63) | i64.MIN_VALUE));
}

/** A radix sort that alternates between two buffers. Returns the one that holds the result. */
function sortKeys(keys: usize, other: usize, count: u32, offsets: usize): usize {
  let differing: u64 = 0;
  for (let at: u32 = 1; at < count; at++) differing |= load<u64>(keys + at * 8) ^ load<u64>(keys);
  for (let byte: u32 = 0; byte < 8; byte++) {
    if (((differing >> (byte * 8)) & 255) === 0) continue;
    const end = keys + count * 8;
    memory.fill(offsets, 0, 1024);
    for (let at = keys; at < end; at += 8) {
      const offset = offsets + <u32>load<u8>(at + byte) * 4;
      store<u32>(offset, load<u32>(offset) + 8);
    }
    for (let offset = offsets, next = other; offset < offsets + 1024; offset += 4) {
      const bytes = load<u32>(offset);
      store<u32>(offset, next);
      next += bytes;
    }
    for (let at = keys; at < end; at += 8) {
      const offset = offsets + <u32>load<u8>(at + byte) * 4;
      const target = load<u32>(offset);
      store<u64>(target, load<u64>(at));
      store<u32>(offset, target + 8);
    }
    const sorted = other;
    other = keys;
    keys = sorted;
  }
  return keys;
}

/** An edge halfway between a value and the one before. */
function addEdge(column: Column, values: usize, at: u32): void {
  const before = load<f64>(values + at * 8 - 8);
  const after = load<f64>(values + at * 8);
  const middle = (before + after) / 2;
  store<f64>(column.edges + (column.bins++ - 2) * 8, middle >= before && middle < after ? middle : before);
}

/** Spark's rule: an edge wherever the running count comes closest to the next multiple of a stride. */
function sparkEdges(
  column: Column,
  values: usize,
  counts: usize,
  distinct: u32,
  total: f64,
  maxBins: u32,
): void {
  const stride = total / maxBins;
  let running = load<f64>(counts);
  for (let at: u32 = 1, target = stride; at < distinct && column.bins <= maxBins; at++) {
    const before = running;
    running += load<f64>(counts + at * 8);
    if (abs(before - target) >= abs(running - target)) continue;
    addEdge(column, values, at);
    target += stride;
  }
}

/** Like LightGBM's greedy binning: a frequent value gets its own bin, and the other bins share the rest evenly. */
function greedyEdges(
  column: Column,
  values: usize,
  counts: usize,
  distinct: u32,
  total: f64,
  maxBins: u32,
): void {
  const frequent = total / maxBins;
  let rowsLeft = total;
  let binsLeft = <f64>maxBins;
  for (let at: u32 = 0; at < distinct; at++) {
    const count = load<f64>(counts + at * 8);
    if (count < frequent) continue;
    rowsLeft -= count;
    binsLeft--;
  }
  let inBin: f64 = 0;
  for (let at: u32 = 1; at < distinct && column.bins <= maxBins; at++) {
    const count = load<f64>(counts + at * 8 - 8);
    const binSize = rowsLeft / max(binsLeft, 1);
    const isFrequent = count >= frequent;
    if (!isFrequent) inBin += count;
    const enough = load<f64>(counts + at * 8) >= frequent ? binSize / 2 : binSize;
    if (!isFrequent && inBin < enough) continue;
    addEdge(column, values, at);
    rowsLeft -= inBin;
    if (!isFrequent) binsLeft--;
    inBin = 0;
  }
}
