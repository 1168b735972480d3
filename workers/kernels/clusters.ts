import { Centres, Tile, tileAt } from "./distances";
import { addTo, BLOCK_ROWS, Matrix, NUMBER_BYTES, weightsOf } from "./matrix";
import { TILE_BYTES, TILE_ROWS } from "./tiles";
import { mulAdd } from "./vector-math";

/** Writes each row's centre with the lowest score, as a u64. A tie goes to the first. */
function findLowest(tile: Tile, out: usize): void {
  const one = i64x2.splat(1);
  const scores = tile.scores;
  const count = tile.centres.count;
  for (let at: u32 = 0; at < TILE_BYTES; at += 32) {
    let low = v128.load(scores + at);
    let high = v128.load(scores + at, 16);
    let centre = i64x2.splat(0);
    let lowCentre = centre;
    let highCentre = centre;
    for (let x = scores + at + TILE_BYTES, end = scores + count * TILE_BYTES; x < end; x += TILE_BYTES) {
      centre = i64x2.add(centre, one);
      const a = v128.load(x);
      const b = v128.load(x, 16);
      // The centre's index only increases, so the maximum is the latest one that improved.
      lowCentre = i32x4.max_u(lowCentre, v128.and(centre, f64x2.lt(a, low)));
      highCentre = i32x4.max_u(highCentre, v128.and(centre, f64x2.lt(b, high)));
      low = f64x2.pmin(low, a);
      high = f64x2.pmin(high, b);
    }
    v128.store(out + at, lowCentre);
    v128.store(out + at, highCentre, 16);
  }
}

function nearestAmong(tile: Tile, row: u32, first: u32, end: u32): u32 {
  let nearest = first;
  let minimum = tile.distance(row, first);
  for (let centre = first + 1; centre < end; centre++) {
    const distance = tile.distance(row, centre);
    if (distance < minimum) {
      minimum = distance;
      nearest = centre;
    }
  }
  return nearest;
}

// @inline
function addNumbers(values: usize, columns: u32, weight: f64, sums: usize): void {
  const factor = f64x2.splat(weight);
  let x = values;
  let y = sums;
  for (const end = sums + (columns & ~1) * 8; y < end; y += 16, x += 2 * TILE_BYTES) {
    const pair = v128.load64_lane(x, v128.load64_zero(x), 1, TILE_BYTES);
    v128.store(y, mulAdd(pair, factor, v128.load(y)));
  }
  if (columns & 1) addTo(y, load<f64>(x) * weight);
}

/**
 * Assigns each row to its nearest centre. The partial result has `recordLength` doubles a centre: its weight, rows,
 * cost and, if the record is longer, each slot's weighted sum. Working memory follows at `bufferOffset`.
 *
 * With `centresPerGroup`, a row of group g in `groups` chooses among that many centres from g · centresPerGroup, and is
 * skipped if there are none. `nearest` (u32) and `distances` (f64) are optional outputs, with a value a row.
 */
export function nearestCentres(
  stripe: u32,
  scratch: usize,
  stripes: u32,
  partials: usize,
  partialBytes: u32,
  matrix: Matrix,
  weights: Matrix,
  centres: Centres,
  recordLength: u32,
  bufferOffset: u32,
  centresPerGroup: u32,
  groups: usize,
  nearest: usize,
  distances: usize,
): void {
  const out = partials + stripe * partialBytes;
  memory.fill(out, 0, bufferOffset);
  const tile = tileAt(out + bufferOffset, matrix, centres);
  const lowest = scratch + NUMBER_BYTES;
  const numbers = tile.numbers;
  const columns = matrix.numbers;
  const hasSparse = tile.hasSparse;
  const end = matrix.firstBlock(stripe + 1, stripes);
  for (let block = matrix.firstBlock(stripe, stripes); block < end; block++) {
    const blockWeights = weightsOf(matrix, weights, block, scratch);
    for (let firstRow: u32 = 0; firstRow < matrix.rowsIn(block); firstRow += TILE_ROWS) {
      const rows = min(TILE_ROWS, matrix.rowsIn(block) - firstRow);
      tile.measure(block, firstRow, rows);
      if (centresPerGroup === 0) findLowest(tile, lowest);
      for (let row: u32 = 0; row < rows; row++) {
        const tableRow = block * BLOCK_ROWS + firstRow + row;
        let centre = load<u32>(lowest + row * 8);
        if (centresPerGroup > 0) {
          const first = load<u32>(groups + tableRow * 4) * centresPerGroup;
          if (first >= centres.count) continue;
          centre = nearestAmong(tile, row, first, first + centresPerGroup);
        }
        let distance = tile.fastDistance(row, centre);
        if (tile.isCancelled(row, distance)) {
          if (centresPerGroup === 0) centre = nearestAmong(tile, row, 0, centres.count);
          distance = tile.distance(row, centre);
        }
        if (nearest !== 0) store<u32>(nearest + tableRow * 4, centre);
        if (distances !== 0) store<f64>(distances + tableRow * 8, distance);
        const weight = load<f64>(blockWeights + (firstRow + row) * 8);
        const record = out + centre * recordLength * 8;
        addTo(record, weight);
        addTo(record + 8, 1);
        addTo(record + 16, weight * distance);
        if (recordLength === 3) continue;
        addNumbers(numbers + row * 8, columns, weight, record + 24);
        if (!hasSparse) continue;
        for (let at = tile.list, last = tile.gatherSparse(row); at < last; at += 16) {
          addTo(record + 24 + load<u32>(at) * 8, weight * load<f64>(at, 8));
        }
      }
    }
  }
}

/**
 * Each cluster's weighted sum of silhouettes. The centres are the clusters' means, and `clusterStats` is [cluster][2]:
 * the weight and the mean squared distance. These give a row's mean squared distance to a whole cluster.
 */
export function silhouettes(
  stripe: u32,
  scratch: usize,
  stripes: u32,
  partials: usize,
  partialBytes: u32,
  matrix: Matrix,
  weights: Matrix,
  centres: Centres,
  bufferOffset: u32,
  groups: usize,
  clusterStats: usize,
): void {
  const out = partials + stripe * partialBytes;
  memory.fill(out, 0, bufferOffset);
  const tile = tileAt(out + bufferOffset, matrix, centres);
  const end = matrix.firstBlock(stripe + 1, stripes);
  for (let block = matrix.firstBlock(stripe, stripes); block < end; block++) {
    const blockWeights = weightsOf(matrix, weights, block, scratch);
    for (let firstRow: u32 = 0; firstRow < matrix.rowsIn(block); firstRow += TILE_ROWS) {
      tile.measure(block, firstRow, min(TILE_ROWS, matrix.rowsIn(block) - firstRow));
      for (let row: u32 = 0; row < tile.rows; row++) {
        const cluster = load<u32>(groups + (block * BLOCK_ROWS + firstRow + row) * 4);
        const weight = load<f64>(blockWeights + (firstRow + row) * 8);
        const clusterWeight = load<f64>(clusterStats + cluster * 16);
        if (clusterWeight <= weight) continue;
        let within: f64 = 0;
        let between: f64 = Infinity;
        for (let centre: u32 = 0; centre < centres.count; centre++) {
          const mean = tile.distance(row, centre) + load<f64>(clusterStats + centre * 16, 8);
          if (centre === cluster) within = (mean * clusterWeight) / (clusterWeight - weight);
          else if (load<f64>(clusterStats + centre * 16) > 0) between = min(between, mean);
        }
        if (within !== between)
          addTo(out + cluster * 8, (weight * (between - within)) / max(between, within));
      }
    }
  }
}
