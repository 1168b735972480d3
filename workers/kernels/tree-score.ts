// A block's rows go down each tree together and are partitioned at every node, which avoids a branch for each row.
import { addTo, BLOCK_ROWS, Matrix, NUMBER_BYTES } from "./matrix";
import { writeAtBothEnds } from "./partition";
import { ONE_HOT, SPARSE } from "./tree-layout";

/** Written by src/compute/trees/packed.ts. The left child follows its parent. */
@unmanaged
class Node {
  threshold: f64;
  /** The index of its feature in `sources`, or -1 in a leaf. */
  source: i32;
  /** How many nodes ahead the right child is. In a leaf, the index of its first value. */
  right: u32;
  /** Whether NaN and unknown categories go left. */
  othersLeft: u32;
  /** Above 0 in a split by category, which has a byte for each at `sides`: 1 to go left. */
  levels: u32;
  sides: u32;
  padding: u32;
}

const CATEGORY_TEST: u32 = 0;
const NAN_LEFT: u32 = 1;
const NAN_RIGHT: u32 = 2;
const TWO_TO_52: f64 = 4503599627370496;
const NODE_BYTES: u32 = 32;
const LIST_BYTES: u32 = BLOCK_ROWS * 2;

let matrix = changetype<Matrix>(0);
let data: usize = 0;
let lists: usize = 0;
let sources: usize = 0;
let sides: usize = 0;
let values: usize = 0;
let width: u32 = 0;
let out: usize = 0;
let outBytes: u32 = 0;

/**
 * Adds every tree's leaf values to `scores`, [column][row]. `trees` is [tree][2]: its first node and first column.
 * `givenSources` is [feature][4]: its kind, byte offset in a block, slot and padding.
 */
export function scoreTrees(
  stripe: u32,
  scratch: usize,
  stripes: u32,
  givenMatrix: Matrix,
  givenSources: usize,
  nodes: usize,
  trees: usize,
  count: u32,
  givenSides: usize,
  givenValues: usize,
  givenWidth: u32,
  scores: usize,
  columnBytes: u32,
): void {
  matrix = givenMatrix;
  lists = scratch;
  sources = givenSources;
  sides = givenSides;
  values = givenValues;
  width = givenWidth;
  outBytes = columnBytes;
  // Lists hold each row's offset in a column of doubles.
  const everyRow = scratch + LIST_BYTES * 2;
  for (let row: u32 = 0; row < BLOCK_ROWS; row++) store<u16>(everyRow + row * 2, row * 8);
  const end = matrix.firstBlock(stripe + 1, stripes);
  for (let block = matrix.firstBlock(stripe, stripes); block < end; block++) {
    data = matrix.block(block);
    for (let tree: u32 = 0; tree < count; tree++) {
      out = scores + load<u32>(trees + tree * 8, 4) * columnBytes + block * NUMBER_BYTES;
      descend(nodes + load<u32>(trees + tree * 8) * NODE_BYTES, everyRow, 0, matrix.rowsIn(block) * 2);
    }
  }
}

/** `from` lists the node's rows in `bytes` bytes, and `offset` is where its children's go in the two lists. */
function descend(address: usize, from: usize, offset: u32, bytes: u32): void {
  const node = changetype<Node>(address);
  if (node.source < 0) {
    for (let column: u32 = 0; column < width; column++) {
      const value = load<f64>(values + (node.right + column) * 8);
      const scores = out + column * outBytes;
      for (let at = from; at < from + bytes; at += 2) addTo(scores + load<u16>(at), value);
    }
    return;
  }
  const to = lists + offset;
  const column = columnOf(sources + node.source * 16, from, bytes);
  let leftBytes: u32;
  if (node.levels > 0) leftBytes = partition(node, column, from, to, bytes, CATEGORY_TEST);
  else if (node.othersLeft) leftBytes = partition(node, column, from, to, bytes, NAN_LEFT);
  else leftBytes = partition(node, column, from, to, bytes, NAN_RIGHT);
  const next = offset ^ LIST_BYTES;
  if (leftBytes > 0) descend(address + NODE_BYTES, to, next, leftBytes);
  if (leftBytes < bytes)
    descend(address + node.right * NODE_BYTES, to + leftBytes, next + leftBytes, bytes - leftBytes);
}

// @inline
function partition(node: Node, column: usize, from: usize, to: usize, bytes: u32, test: u32): u32 {
  const threshold = f64x2.splat(node.threshold);
  let low = to;
  let high = to + bytes;
  for (; test !== CATEGORY_TEST && high - low >= 32; from += 16) {
    let mask = pairMask(column, load<u16>(from), load<u16>(from, 2), threshold, test);
    mask = mask * 4 + pairMask(column, load<u16>(from, 4), load<u16>(from, 6), threshold, test);
    mask = mask * 4 + pairMask(column, load<u16>(from, 8), load<u16>(from, 10), threshold, test);
    mask = mask * 4 + pairMask(column, load<u16>(from, 12), load<u16>(from, 14), threshold, test);
    if (test === NAN_RIGHT) mask ^= 255;
    writeAtBothEnds(from, mask, low, high);
    low += 16 - popcnt(mask) * 2;
    high -= popcnt(mask) * 2;
  }
  const levels = node.levels;
  const lefts = sides + node.sides;
  for (; high > low; from += 2) {
    const row: u32 = load<u16>(from);
    const value = load<f64>(column + row);
    let isLeft: u32;
    if (test === NAN_LEFT) isLeft = u32(!(value > node.threshold));
    else if (test === NAN_RIGHT) isLeft = u32(value <= node.threshold);
    else {
      // Adding 2^52 puts an integer from 0 to 2^32 in the low bits.
      const shifted = value + TWO_TO_52;
      const level = reinterpret<u64>(shifted) - reinterpret<u64>(TWO_TO_52);
      const isKnown = level < levels && shifted - TWO_TO_52 === value;
      isLeft = isKnown ? load<u8>(lefts + <u32>level) : node.othersLeft;
    }
    store<u16>(low, row);
    store<u16>(high - 2, row);
    low += isLeft * 2;
    high += isLeft * 2 - 2;
  }
  return <u32>(low - to);
}

/** Two bits, with 1 for the side that NaN does not take. */
// @inline
function pairMask(column: usize, first: u32, second: u32, threshold: v128, test: u32): u32 {
  const pair = v128.load_lane<f64>(column + first, v128.load_zero<f64>(column + second), 1);
  return i64x2.bitmask(test === NAN_LEFT ? f64x2.gt(pair, threshold) : f64x2.le(pair, threshold));
}

/** A feature's values, for the listed rows at least. */
function columnOf(source: usize, from: usize, bytes: u32): usize {
  const kind = load<u32>(source);
  const stored = data + load<u32>(source, 4);
  if (kind !== ONE_HOT && kind !== SPARSE) return stored;
  const slot = load<u32>(source, 8);
  const column = lists + LIST_BYTES * 3;
  for (let at = from; at < from + bytes; at += 2) {
    const row: u32 = load<u16>(at);
    store<f64>(
      column + row,
      kind === ONE_HOT ? f64(load<u32>(stored + row / 2) === slot) : sparseValue(row / 8, slot),
    );
  }
  return column;
}

function sparseValue(row: u32, slot: usize): f64 {
  const sparse = matrix.sparse(data);
  for (let low = sparse.start(row), high = sparse.start(row + 1); low < high;) {
    const middle = (low + high) / 2;
    if (sparse.slot(middle) === slot) return sparse.value(middle);
    if (sparse.slot(middle) < slot) low = middle + 1;
    else high = middle;
  }
  return 0;
}
