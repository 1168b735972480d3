import { addTo, BLOCK_ROWS, Matrix, sumLanes, weightsOf } from "./matrix";
import { copyNumbers, copyTile, multiplyTile, rowSquares, TILE_BYTES, TILE_ROWS } from "./tiles";
import { mulAdd } from "./vector-math";

/** Spark adds 2^-52 to every component's density. This is its logarithm. */
const LOG_FLOOR: f64 = -52 * Math.LN2;

/** Written by src/compute/cluster/mixture-pass.ts. */
@unmanaged
class Mixture {
  count: u32;
  slots: u32;
  /** The slots, rounded up to a multiple of 4. */
  stride: u32;
  zeros: u32;
  means: u32;
  /** [component][slot][stride]: the matrix that maps a centred row to one of unit covariance. */
  whiteners: u32;
  /** For each component, the logarithm of its weight times its density at the mean. */
  logPeaks: u32;
}

/** Writes a tile with a column for every slot. */
function densify(matrix: Matrix, data: usize, firstRow: u32, rows: u32, mixture: Mixture, tile: usize): void {
  copyNumbers(data, firstRow, matrix.numbers, mixture.zeros, tile);
  memory.fill(tile + matrix.numbers * TILE_BYTES, 0, (mixture.slots - matrix.numbers) * TILE_BYTES);
  const sparse = matrix.sparse(data);
  for (let row: u32 = 0; row < rows; row++) {
    for (let index: u32 = 0; index < matrix.categories; index++) {
      const slot = load<u32>(matrix.category(data, index) + (firstRow + row) * 4);
      store<f64>(tile + slot * TILE_BYTES + row * 8, 1);
    }
    if (matrix.sparseParts === 0) continue;
    for (let entry = sparse.start(firstRow + row); entry < sparse.start(firstRow + row + 1); entry++) {
      store<f64>(tile + sparse.slot(entry) * TILE_BYTES + row * 8, sparse.value(entry));
    }
  }
}

/** Turns a row's squared Mahalanobis distances into weighted responsibilities, and adds to the two totals at `out`. */
function normalizeRow(mixture: Mixture, posteriors: usize, weight: f64, out: usize): void {
  const end = posteriors + mixture.count * TILE_BYTES;
  let highest = LOG_FLOOR;
  for (let at = posteriors, logPeak = mixture.logPeaks; at < end; at += TILE_BYTES, logPeak += 8) {
    store<f64>(at, load<f64>(logPeak) - 0.5 * load<f64>(at));
    highest = max(highest, load<f64>(at));
  }
  const floor = Math.exp(LOG_FLOOR - highest);
  let total: f64 = 0;
  for (let at = posteriors; at < end; at += TILE_BYTES) {
    store<f64>(at, Math.exp(load<f64>(at) - highest) + floor);
    total += load<f64>(at);
  }
  for (let at = posteriors; at < end; at += TILE_BYTES) store<f64>(at, (weight * load<f64>(at)) / total);
  addTo(out, weight * (highest + Math.log(total)));
  if (highest === LOG_FLOOR) addTo(out + 8, 1);
}

function sumOf(column: usize): f64 {
  let sum = f64x2.splat(0);
  for (let at: u32 = 0; at < TILE_BYTES; at += 16) sum = f64x2.add(sum, v128.load(column + at));
  return sumLanes(sum);
}

/** Adds a component's weight, the weighted sums of its centred rows, and the upper triangle of their products. */
function addMoments(centred: usize, slots: u32, posteriors: usize, weighted: usize, out: usize): void {
  addTo(out, sumOf(posteriors));
  for (let first: u32 = 0; first < slots; first++) {
    for (let at: u32 = 0; at < TILE_BYTES; at += 16) {
      v128.store(
        weighted + at,
        f64x2.mul(v128.load(centred + first * TILE_BYTES + at), v128.load(posteriors + at)),
      );
    }
    addTo(out + (1 + first) * 8, sumOf(weighted));
    for (let second = first; second < slots; second++) {
      const other = centred + second * TILE_BYTES;
      let even = f64x2.splat(0);
      let odd = even;
      for (let at: u32 = 0; at < TILE_BYTES; at += 32) {
        even = mulAdd(v128.load(weighted + at), v128.load(other + at), even);
        odd = mulAdd(v128.load(weighted + at, 16), v128.load(other + at, 16), odd);
      }
      addTo(out + (1 + slots * (1 + first) + second) * 8, sumLanes(f64x2.add(even, odd)));
    }
  }
}

/**
 * The E step. The partial result has the log likelihood, the number of rows whose densities are all below the floor,
 * and then each component's moments. With `probabilities`, it writes [component][row] there and no moments.
 */
export function responsibilities(
  stripe: u32,
  scratch: usize,
  stripes: u32,
  partials: usize,
  partialBytes: u32,
  matrix: Matrix,
  weights: Matrix,
  mixture: Mixture,
  bufferOffset: u32,
  probabilities: usize,
  columnBytes: u32,
): void {
  const out = partials + stripe * partialBytes;
  memory.fill(out, 0, bufferOffset);
  const slots = mixture.slots;
  const tile = out + bufferOffset;
  const centred = tile + slots * TILE_BYTES;
  const whitened = centred + slots * TILE_BYTES;
  const posteriors = whitened + mixture.stride * TILE_BYTES;
  const end = matrix.firstBlock(stripe + 1, stripes);
  for (let block = matrix.firstBlock(stripe, stripes); block < end; block++) {
    const blockWeights = weightsOf(matrix, weights, block, scratch);
    for (let firstRow: u32 = 0; firstRow < matrix.rowsIn(block); firstRow += TILE_ROWS) {
      const rows = min(TILE_ROWS, matrix.rowsIn(block) - firstRow);
      densify(matrix, matrix.block(block), firstRow, rows, mixture, tile);
      for (let component: u32 = 0; component < mixture.count; component++) {
        const whitener = mixture.whiteners + component * slots * mixture.stride * 8;
        copyTile(tile, TILE_BYTES, slots, mixture.means + component * slots * 8, centred);
        multiplyTile(centred, slots, whitener, mixture.stride, mixture.zeros, whitened);
        rowSquares(whitened, slots, posteriors + component * TILE_BYTES);
        memory.fill(posteriors + component * TILE_BYTES + rows * 8, 0, TILE_BYTES - rows * 8);
      }
      for (let row: u32 = 0; row < rows; row++) {
        normalizeRow(mixture, posteriors + row * 8, load<f64>(blockWeights + (firstRow + row) * 8), out);
      }
      for (let component: u32 = 0; component < mixture.count; component++) {
        const column = posteriors + component * TILE_BYTES;
        if (probabilities !== 0) {
          memory.copy(
            probabilities + component * columnBytes + (block * BLOCK_ROWS + firstRow) * 8,
            column,
            rows * 8,
          );
          continue;
        }
        copyTile(tile, TILE_BYTES, slots, mixture.means + component * slots * 8, centred);
        addMoments(centred, slots, column, whitened, out + 16 + component * (1 + slots * (1 + slots)) * 8);
      }
    }
  }
}
