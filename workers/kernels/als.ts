// Alternating least squares. A row of factors is `width` floats: `rank` of them, then at least one 0, up to a multiple
// of 4. A system is the lower triangle of a square of `width` doubles, with its right-hand side as row number `rank`.
import { sumLanes } from "./matrix";
import { mulAdd } from "./vector-math";
import { rangeStart, workerIndex } from "./worker";

/** How many ratings are gathered at a time. Must agree with src/compute/recommend/als.ts. */
const CHUNK: u32 = 64;
/** A pivot that is this small a share of its diagonal is rounding error. */
const LEAST_PIVOT: f64 = 1e-14;

// @inline
function widthOf(rank: u32): u32 {
  return (rank + 4) & ~3;
}

// @inline
function widen(factors: usize, out: usize, width: u32): void {
  for (let at: u32 = 0; at < width * 4; at += 16) {
    v128.store(out + at * 2, f64x2.promote_low_f32x4(v128.load64_zero(factors + at)));
    v128.store(out + at * 2, f64x2.promote_low_f32x4(v128.load64_zero(factors + at, 8)), 16);
  }
}

// @inline
function addPair(out: usize, low: v128, high: v128): void {
  v128.store(out, f64x2.add(v128.load(out), low));
  v128.store(out, f64x2.add(v128.load(out, 16), high), 16);
}

/** A tile of 4 by 4, less the values above the diagonal and any last row that is only padding. */
// @inline
function addTile(
  out: usize,
  down: usize,
  across: usize,
  count: u32,
  rowBytes: u32,
  isWhole: bool,
  hasLastRow: bool,
): void {
  let a0 = f64x2.splat(0);
  let a1 = a0;
  let b0 = a0;
  let b1 = a0;
  let c0 = a0;
  let c1 = a0;
  let d0 = a0;
  let d1 = a0;
  const end = down + count * rowBytes;
  do {
    const low = v128.load(across);
    const high = v128.load(across, 16);
    let value = v128.load64_splat(down);
    a0 = mulAdd(value, low, a0);
    if (isWhole) a1 = mulAdd(value, high, a1);
    value = v128.load64_splat(down, 8);
    b0 = mulAdd(value, low, b0);
    if (isWhole) b1 = mulAdd(value, high, b1);
    value = v128.load64_splat(down, 16);
    c0 = mulAdd(value, low, c0);
    c1 = mulAdd(value, high, c1);
    if (hasLastRow) {
      value = v128.load64_splat(down, 24);
      d0 = mulAdd(value, low, d0);
      d1 = mulAdd(value, high, d1);
    }
    down += rowBytes;
    across += rowBytes;
  } while (down < end);
  addPair(out, a0, a1);
  addPair(out + rowBytes, b0, b1);
  addPair(out + 2 * rowBytes, c0, c1);
  if (hasLastRow) addPair(out + 3 * rowBytes, d0, d1);
}

/** Adds the outer product of each of `count` rows of `left` with its row of `right`. */
function addProducts(system: usize, left: usize, right: usize, count: u32, rank: u32): void {
  const rowBytes = widthOf(rank) * 8;
  for (let row: u32 = 0; row <= rank; row += 4) {
    for (let column: u32 = 0; column <= row && column < rank; column += 4) {
      const out = system + row * rowBytes + column * 8;
      const down = left + row * 8;
      const across = right + column * 8;
      // Constant flags give each shape a loop of its own.
      if (row + 3 <= rank) {
        if (column < row) addTile(out, down, across, count, rowBytes, true, true);
        else addTile(out, down, across, count, rowBytes, false, true);
      } else if (column < row) addTile(out, down, across, count, rowBytes, true, false);
      else addTile(out, down, across, count, rowBytes, false, false);
    }
  }
}

// @inline
function dot(first: usize, second: usize, count: u32): f64 {
  let sums = f64x2.splat(0);
  let at: u32 = 0;
  for (; at + 8 < count * 8; at += 16) sums = mulAdd(v128.load(first + at), v128.load(second + at), sums);
  return sumLanes(sums) + (count & 1 ? load<f64>(first + at) * load<f64>(second + at) : 0);
}

/** Cholesky's method, in place: row number `size` becomes the solution. False if the system is singular. */
function solve(system: usize, size: u32, rowBytes: u32): bool {
  for (let column: u32 = 0; column < size; column++) {
    const own = system + column * rowBytes;
    const diagonal = load<f64>(own + column * 8);
    const pivot = diagonal - dot(own, own, column);
    if (!(pivot > diagonal * LEAST_PIVOT)) return false;
    const inverse = 1 / Math.sqrt(pivot);
    store<f64>(own + column * 8, inverse);
    for (let row = own + rowBytes; row <= system + size * rowBytes; row += rowBytes)
      store<f64>(row + column * 8, (load<f64>(row + column * 8) - dot(row, own, column)) * inverse);
  }
  const solution = system + size * rowBytes;
  for (let column = size; column-- > 0;) {
    const own = system + column * rowBytes;
    const value = load<f64>(solution + column * 8) * load<f64>(own + column * 8);
    store<f64>(solution + column * 8, value);
    for (let at: u32 = 0; at < column * 8; at += 8)
      store<f64>(solution + at, load<f64>(solution + at) - value * load<f64>(own + at));
  }
  return true;
}

/**
 * The best solution with no value below 0, by block principal pivoting: solve for the free values alone, then swap all
 * that break a condition, or only the last once that stops helping. It starts from the values of `out` above 0.
 */
function solveNonnegative(system: usize, rank: u32, part: usize, lists: usize, out: usize): bool {
  const rowBytes = widthOf(rank) * 8;
  const free = lists;
  const broken = lists + rowBytes;
  const isFree = lists + 2 * rowBytes;
  const wanted = system + rank * rowBytes;
  const slack = 1e-11 * Math.sqrt(dot(wanted, wanted, rank));
  for (let at: u32 = 0; at < rank; at++) store<bool>(isFree + at, load<f32>(out + at * 4) > 0);
  let fewest = rank + 1;
  let chances = 0;
  for (let round: u32 = 0; round < 100 * rank; round++) {
    let size: u32 = 0;
    for (let at: u32 = 0; at < rank; at++) if (load<bool>(isFree + at)) store<u32>(free + 4 * size++, at);
    store<u32>(free + 4 * size, rank);
    for (let row: u32 = 0; row <= size; row++) {
      const from = system + load<u32>(free + row * 4) * rowBytes;
      for (let column: u32 = 0; column <= row; column++)
        store<f64>(part + row * rowBytes + column * 8, load<f64>(from + load<u32>(free + column * 4) * 8));
    }
    if (!solve(part, size, rowBytes)) return false;
    const solution = part + size * rowBytes;
    let count: u32 = 0;
    for (let at: u32 = 0, place: u32 = 0; at < rank; at++) {
      let value: f64 = 0;
      let slope = slack;
      if (load<bool>(isFree + at)) value = load<f64>(solution + 8 * place++);
      else {
        slope -= load<f64>(wanted + at * 8);
        for (let own: u32 = 0; own < size; own++) {
          const other = load<u32>(free + own * 4);
          const cell = system + max(at, other) * rowBytes + min(at, other) * 8;
          slope += load<f64>(cell) * load<f64>(solution + own * 8);
        }
      }
      if (value < 0 || slope < 0) store<u32>(broken + 4 * count++, at);
      store<f32>(out + at * 4, <f32>max(value, 0));
    }
    if (count === 0) break;
    chances = count < fewest ? 3 : chances - 1;
    fewest = min(fewest, count);
    for (let at: u32 = chances > 0 ? 0 : count - 1; at < count; at++) {
      const flag = isFree + load<u32>(broken + at * 4);
      store<bool>(flag, !load<bool>(flag));
    }
  }
  return true;
}

/** Each stripe's sum of the outer products of its rows of factors. */
export function factorProducts(
  stripe: u32,
  _scratch: usize,
  stripes: u32,
  buffers: usize,
  factors: usize,
  rows: u32,
  rank: u32,
  partials: usize,
): void {
  const width = widthOf(rank);
  const gathered = <usize>load<u32>(buffers + workerIndex * 4);
  const system = partials + stripe * width * width * 8;
  memory.fill(system, 0, width * width * 8);
  const end = rangeStart(rows, stripe + 1, stripes);
  for (let first = rangeStart(rows, stripe, stripes); first < end; first += CHUNK) {
    const count = min(CHUNK, end - first);
    for (let at: u32 = 0; at < count; at++)
      widen(factors + (first + at) * width * 4, gathered + at * width * 8, width);
    addProducts(system, gathered, gathered, count, rank);
  }
}

/**
 * Solves for the rows of `target` between the stripe's `bounds`, given those of `source`. A rating is a row of `source`
 * and a float. For implicit preferences, `common` is the sum of `factorProducts`. A singular system sets `failed`.
 */
export function solveFactors(
  stripe: u32,
  _scratch: usize,
  _stripes: u32,
  buffers: usize,
  bounds: usize,
  starts: usize,
  ratings: usize,
  source: usize,
  target: usize,
  rank: u32,
  common: usize,
  alpha: f64,
  regParam: f64,
  isNonnegative: u32,
  failed: usize,
): void {
  const width = widthOf(rank);
  const rowBytes = width * 8;
  const gathered = <usize>load<u32>(buffers + workerIndex * 4);
  const weighted = gathered + CHUNK * rowBytes;
  const system = weighted + CHUNK * rowBytes;
  const wanted = system + rank * rowBytes;
  for (let row = load<u32>(bounds + stripe * 4); row < load<u32>(bounds + stripe * 4, 4); row++) {
    if (common) memory.copy(system, common, width * rowBytes);
    else memory.fill(system, 0, width * rowBytes);
    const end = load<u32>(starts + row * 4, 4);
    let counted: u32 = 0;
    for (let first = load<u32>(starts + row * 4); first < end; first += CHUNK) {
      const count = min(CHUNK, end - first);
      for (let at: u32 = 0; at < count; at++) {
        const rating = ratings + (first + at) * 8;
        const value = <f64>load<f32>(rating, 4);
        const own = gathered + at * rowBytes;
        widen(source + load<u32>(rating) * width * 4, own, width);
        if (!common) {
          store<f64>(own + rank * 8, value);
          counted++;
          continue;
        }
        const confidence = alpha * abs(value);
        const scaled = weighted + at * rowBytes;
        for (let byte: u32 = 0; byte < rowBytes; byte += 16)
          v128.store(scaled + byte, f64x2.mul(v128.load(own + byte), f64x2.splat(confidence)));
        store<f64>(scaled + rank * 8, value > 0 ? 1 + confidence : 0);
        counted += u32(value > 0);
      }
      addProducts(system, common ? weighted : gathered, gathered, count, rank);
    }

    const out = target + row * width * 4;
    if (dot(wanted, wanted, rank) === 0) {
      memory.fill(out, 0, width * 4);
      continue;
    }
    let penalty = regParam * counted;
    // Without a penalty there may be many best solutions, and Spark's nonnegative solver then gives one of them.
    if (isNonnegative && regParam === 0)
      for (let at: u32 = 0; at < rank; at++) penalty += 1e-9 * load<f64>(system + at * (rowBytes + 8));
    for (let cell = system; cell < wanted; cell += rowBytes + 8) store<f64>(cell, load<f64>(cell) + penalty);
    const isSolved = isNonnegative
      ? solveNonnegative(system, rank, system + width * rowBytes, gathered, out)
      : solve(system, rank, rowBytes);
    if (!isSolved) store<u32>(failed, 1);
    if (!isNonnegative)
      for (let at: u32 = 0; at < rank; at++) store<f32>(out + at * 4, <f32>load<f64>(wanted + at * 8));
  }
}
