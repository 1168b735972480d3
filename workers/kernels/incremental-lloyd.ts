// A fast k-means step for dense rows. It finds each row's nearest centre in f32, at twice the speed of f64. If the two
// nearest are closer than f32 can tell, the row is measured again in f64, so no assignment changes.
import { addTo, BLOCK_ROWS, Matrix, NUMBER_BYTES } from "./matrix";
import { TILE_ROWS } from "./tiles";

const COLUMN_BYTES: u32 = TILE_ROWS * 4;

/** Written by src/compute/cluster/incremental-lloyd.ts. */
@unmanaged
class LloydState {
  count: u32;
  /** The count, rounded up to a multiple of 4. */
  stride: u32;
  /** In f64: the origin that is subtracted before rounding to f32, and the centres as [centre][column]. */
  origins: u32;
  centres: u32;
  /** In f32, [1 + column][stride]: each centre's |c|², then -2 times its values. */
  table: u32;
  /** Each row's current centre, as a u32. It is `count` before the first step. */
  nearest: u32;
  /** The rows in f32, tile by tile, each with a last column of |x|². The first step writes them. */
  tiles: u32;
}

// @inline
function floatsAt(x: usize, origin: v128): v128 {
  const low = f32x4.demote_f64x2_zero(f64x2.sub(v128.load(x), origin));
  const high = f32x4.demote_f64x2_zero(f64x2.sub(v128.load(x, 16), origin));
  return v128.shuffle<u64>(low, high, 0, 2);
}

// @inline
function mulAdd(a: v128, b: v128, c: v128): v128 {
  return f32x4.add(f32x4.mul(a, b), c);
}

function copyAsFloats(from: usize, columns: u32, origins: usize, tile: usize, squares: usize): void {
  for (let at: u32 = 0; at < COLUMN_BYTES; at += 16) v128.store(squares + at, f32x4.splat(0));
  for (let column: u32 = 0; column < columns; column++) {
    const origin = v128.load64_splat(origins + column * 8);
    const source = from + column * NUMBER_BYTES;
    const target = tile + column * COLUMN_BYTES;
    for (let at: u32 = 0; at < COLUMN_BYTES; at += 32) {
      const low = floatsAt(source + 2 * at, origin);
      const high = floatsAt(source + 2 * at + 32, origin);
      v128.store(target + at, low);
      v128.store(target + at, high, 16);
      v128.store(squares + at, mulAdd(low, low, v128.load(squares + at)));
      v128.store(squares + at, mulAdd(high, high, v128.load(squares + at, 16)), 16);
    }
  }
}

/** |c|² - 2 x · c for the 16 rows at `rows` and the two centres at `table`. */
// @inline
function scoreRows(rows: usize, columns: u32, table: usize, lineBytes: u32, out: usize): void {
  let a0 = v128.load32_splat(table);
  let b0 = v128.load32_splat(table, 4);
  let a1 = a0;
  let a2 = a0;
  let a3 = a0;
  let b1 = b0;
  let b2 = b0;
  let b3 = b0;
  let line = table;
  let x = rows;
  const end = rows + columns * COLUMN_BYTES;
  do {
    line += lineBytes;
    const a = v128.load32_splat(line);
    const b = v128.load32_splat(line, 4);
    let values = v128.load(x);
    a0 = mulAdd(values, a, a0);
    b0 = mulAdd(values, b, b0);
    values = v128.load(x, 16);
    a1 = mulAdd(values, a, a1);
    b1 = mulAdd(values, b, b1);
    values = v128.load(x, 32);
    a2 = mulAdd(values, a, a2);
    b2 = mulAdd(values, b, b2);
    values = v128.load(x, 48);
    a3 = mulAdd(values, a, a3);
    b3 = mulAdd(values, b, b3);
    x += COLUMN_BYTES;
  } while (x < end);
  v128.store(out, a0);
  v128.store(out, a1, 16);
  v128.store(out, a2, 32);
  v128.store(out, a3, 48);
  v128.store(out, b0, COLUMN_BYTES);
  v128.store(out, b1, COLUMN_BYTES + 16);
  v128.store(out, b2, COLUMN_BYTES + 32);
  v128.store(out, b3, COLUMN_BYTES + 48);
}

function scoreTile(tile: usize, columns: u32, state: LloydState, scores: usize): void {
  const table = state.table;
  const lineBytes = state.stride * 4;
  for (let centre: u32 = 0, count = state.count; centre < count; centre += 2) {
    for (let at: u32 = 0; at < COLUMN_BYTES; at += 64)
      scoreRows(tile + at, columns, table + centre * 4, lineBytes, scores + centre * COLUMN_BYTES + at);
  }
}

/** Writes each row's distance and centre. The centre is -1 where rounding error could have decided it. */
function chooseNearest(
  scores: usize,
  count: u32,
  columns: u32,
  squares: usize,
  distances: usize,
  chosen: usize,
): void {
  // Twice the bound on a score's rounding error, relative to 9 |x|² + 4 |score|.
  const slack = f32x4.splat(<f32>(columns + 4) * f32.EPSILON);
  for (let at: u32 = 0; at < COLUMN_BYTES; at += 16) {
    let minimum = v128.load(scores + at);
    let second = f32x4.splat(<f32>Infinity);
    let centre = i32x4.splat(0);
    let best = centre;
    for (
      let x = scores + at + COLUMN_BYTES, end = scores + count * COLUMN_BYTES;
      x < end;
      x += COLUMN_BYTES
    ) {
      const score = v128.load(x);
      centre = i32x4.add(centre, i32x4.splat(1));
      best = i32x4.max_u(best, v128.and(centre, f32x4.lt(score, minimum)));
      second = f32x4.pmin(second, f32x4.pmax(minimum, score));
      minimum = f32x4.pmin(minimum, score);
    }
    const square = v128.load(squares + at);
    const size = mulAdd(square, f32x4.splat(9), f32x4.mul(f32x4.abs(second), f32x4.splat(4)));
    const isSure = f32x4.gt(f32x4.sub(second, minimum), mulAdd(size, slack, f32x4.splat(1e-30)));
    v128.store(chosen + at, v128.or(best, v128.not(isSure)));
    v128.store(distances + at, v128.and(f32x4.add(square, minimum), isSure));
  }
}

/** The nearest centre by doubles. It adds the distance to the cost at `out`. */
function nearestExactly(values: usize, columns: u32, state: LloydState, out: usize): u32 {
  let nearest: u32 = 0;
  let minimum: f64 = Infinity;
  for (let centre: u32 = 0; centre < state.count; centre++) {
    let distance: f64 = 0;
    for (let column: u32 = 0; column < columns; column++) {
      const difference =
        load<f64>(values + column * NUMBER_BYTES) -
        load<f64>(state.centres + (centre * columns + column) * 8);
      distance += difference * difference;
    }
    if (distance < minimum) {
      minimum = distance;
      nearest = centre;
    }
  }
  addTo(out, minimum);
  addTo(out + 8, 1);
  return nearest;
}

function addOffsets(
  values: usize,
  columns: u32,
  state: LloydState,
  centre: u32,
  sign: f64,
  out: usize,
): void {
  const record = out + 16 + centre * (columns + 1) * 8;
  const origin = state.centres + centre * columns * 8;
  addTo(record, sign);
  for (let column: u32 = 0; column < columns; column++) {
    const difference = load<f64>(values + column * NUMBER_BYTES) - load<f64>(origin + column * 8);
    addTo(record + 8 + column * 8, sign * difference);
  }
}

/**
 * The partial result has the cost and the number of rows measured again in f64. Then, for each centre, the net change
 * in its rows and in the sum of their offsets from it. Working memory follows at `bufferOffset`.
 */
export function reassignRows(
  stripe: u32,
  scratch: usize,
  stripes: u32,
  partials: usize,
  partialBytes: u32,
  matrix: Matrix,
  state: LloydState,
  bufferOffset: u32,
): void {
  const out = partials + stripe * partialBytes;
  memory.fill(out, 0, bufferOffset);
  const columns = matrix.numbers;
  const scores = out + bufferOffset;
  const chosen = scratch + COLUMN_BYTES;
  let cost: f64 = 0;
  const end = matrix.firstBlock(stripe + 1, stripes);
  for (let block = matrix.firstBlock(stripe, stripes); block < end; block++) {
    for (let firstRow: u32 = 0; firstRow < matrix.rowsIn(block); firstRow += TILE_ROWS) {
      const values = matrix.block(block) + firstRow * 8;
      const nearest = state.nearest + (block * BLOCK_ROWS + firstRow) * 4;
      const tile = state.tiles + (block * BLOCK_ROWS + firstRow) * (columns + 1) * 4;
      const squares = tile + columns * COLUMN_BYTES;
      if (load<u32>(nearest) === state.count) copyAsFloats(values, columns, state.origins, tile, squares);
      scoreTile(tile, columns, state, scores);
      chooseNearest(scores, state.count, columns, squares, scratch, chosen);
      for (let row: u32 = 0, rows = min(TILE_ROWS, matrix.rowsIn(block) - firstRow); row < rows; row++) {
        cost += load<f32>(scratch + row * 4);
        const before = load<u32>(nearest + row * 4);
        let centre = load<u32>(chosen + row * 4);
        if (centre === u32.MAX_VALUE) centre = nearestExactly(values + row * 8, columns, state, out);
        if (centre === before) continue;
        store<u32>(nearest + row * 4, centre);
        addOffsets(values + row * 8, columns, state, centre, 1, out);
        if (before < state.count) addOffsets(values + row * 8, columns, state, before, -1, out);
      }
    }
  }
  addTo(out, cost);
}
