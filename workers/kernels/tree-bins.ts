import { BLOCK_ROWS, Matrix } from "./matrix";
import { CATEGORY, Column, NUMBER, ONE_HOT } from "./tree-layout";

/** Writes every row's bins by column. Unless `byRow` is 0, it also writes the row-major copy of the one-byte columns. */
export function binBlocks(
  stripe: u32,
  _scratch: usize,
  stripes: u32,
  matrix: Matrix,
  list: usize,
  columns: u32,
  columnBySlot: usize,
  byRow: usize,
  rowBytes: u32,
): void {
  const end = matrix.firstBlock(stripe + 1, stripes);
  for (let block = matrix.firstBlock(stripe, stripes); block < end; block++) {
    const data = matrix.block(block);
    const first = block * BLOCK_ROWS;
    for (let index: u32 = 0; index < columns; index++) {
      const column = Column.at(list, index);
      const values = data + column.byteOffset;
      if (column.kind === NUMBER) binNumbers(column, values, first);
      else if (column.kind === CATEGORY) binCategories(column, values, first);
      else if (column.kind === ONE_HOT) {
        for (let row: u32 = 0; row < BLOCK_ROWS; row++)
          put(column, first + row, load<u32>(values + row * 4) - column.firstSlot);
      } else {
        const zero = binOf(column, 0);
        for (let row: u32 = 0; row < BLOCK_ROWS; row++) put(column, first + row, zero);
      }
    }
    if (matrix.sparseParts > 0) binSparse(matrix, block, columnBySlot);
    if (byRow !== 0) copyByRow(list, columns, first, byRow + first * rowBytes, rowBytes);
  }
}

// @inline
function put(column: Column, row: u32, bin: u32): void {
  if (column.isWide) store<u16>(column.data + row * 2, bin);
  else store<u8>(column.data + row, bin);
}

/** The first step of a branchless binary search: half the bytes of the padded edges. */
// @inline
function firstStep(column: Column): u32 {
  return (4 << (32 - clz(column.bins - 2))) & ~7;
}

// @inline
function stepPast(edge: usize, step: u32, value: f64): usize {
  return edge + (step & -(<u32>(load<f64>(edge + step - 8) < value)));
}

// @inline
function binAt(column: Column, edge: usize, value: f64): u32 {
  if (!isNaN(value)) return (<u32>(edge - column.edges)) >> 3;
  column.hasMissing = 1;
  return column.bins - 1;
}

function binOf(column: Column, value: f64): u32 {
  let edge: usize = column.edges;
  for (let step = firstStep(column); step >= 8; step >>= 1) edge = stepPast(edge, step, value);
  return binAt(column, edge, value);
}

/** Interleaves four binary searches, since each step of one must wait for the step before. */
function binNumbers(column: Column, values: usize, first: u32): void {
  const widest = firstStep(column);
  for (let row = first; row < first + BLOCK_ROWS; row += 4, values += 32) {
    let a: usize = column.edges;
    let b = a;
    let c = a;
    let d = a;
    for (let step = widest; step >= 8; step >>= 1) {
      a = stepPast(a, step, load<f64>(values));
      b = stepPast(b, step, load<f64>(values, 8));
      c = stepPast(c, step, load<f64>(values, 16));
      d = stepPast(d, step, load<f64>(values, 24));
    }
    put(column, row, binAt(column, a, load<f64>(values)));
    put(column, row + 1, binAt(column, b, load<f64>(values, 8)));
    put(column, row + 2, binAt(column, c, load<f64>(values, 16)));
    put(column, row + 3, binAt(column, d, load<f64>(values, 24)));
  }
}

function binCategories(column: Column, values: usize, first: u32): void {
  const missing = column.bins - 1;
  for (let row: u32 = 0; row < BLOCK_ROWS; row++) {
    const value = load<f64>(values + row * 8);
    const level = <u32>value;
    const isKnown = <f64>level === value && level < missing;
    if (!isKnown) column.hasMissing = 1;
    put(column, first + row, isKnown ? level : missing);
  }
}

function binSparse(matrix: Matrix, block: u32, columnBySlot: usize): void {
  const sparse = matrix.sparse(matrix.block(block));
  for (let row: u32 = 0, rows = matrix.rowsIn(block); row < rows; row++) {
    for (let entry = sparse.start(row), end = sparse.start(row + 1); entry < end; entry++) {
      const column = Column.at(columnBySlot, <u32>sparse.slot(entry));
      if (changetype<usize>(column) !== 0)
        put(column, block * BLOCK_ROWS + row, binOf(column, sparse.value(entry)));
    }
  }
}

function copyByRow(list: usize, columns: u32, first: u32, target: usize, rowBytes: u32): void {
  for (let index: u32 = 0; index < columns; index++) {
    const column = Column.at(list, index);
    if (column.isWide) continue;
    const end = column.data + first + BLOCK_ROWS;
    for (let from = column.data + first, to = target++; from < end; from += 2, to += rowBytes * 2) {
      store<u8>(to, load<u8>(from));
      store<u8>(to + rowBytes, load<u8>(from, 1));
    }
  }
}
