import { writeAtBothEnds } from "./partition";
import { rangeStart } from "./worker";
import { HistogramRequest, gatherChunk, flushGathered } from "./tree-histogram";
import { binIn, Column, countIn, TreeArena, setRange, startIn } from "./tree-layout";

/**
 * Partitions a node's rows. Those whose bin has 0 in `sides` stay in `node`, and those with 1 go to `right`. Unless
 * `smallerChild` is 0, it also builds that child's histogram, while the rows are in the cache.
 */
export function splitRows(
  stripe: u32,
  scratch: usize,
  stripes: u32,
  arena: TreeArena,
  request: HistogramRequest,
  node: usize,
  right: usize,
  column: Column,
  sides: usize,
  smallerChild: usize,
): void {
  const end = rangeStart(arena.chunks, stripe + 1, stripes);
  for (let chunk = rangeStart(arena.chunks, stripe, stripes); chunk < end; chunk++) {
    const count = countIn(node, chunk);
    const start = startIn(node, chunk) ^ arena.chunkRows;
    const from = arena.list(chunk, startIn(node, chunk));
    const firstRow = chunk * arena.chunkRows;
    const lefts = column.isWide
      ? splitWide(from, arena.list(chunk, start), count, column.data + firstRow * 2, sides)
      : splitNarrow(from, arena.list(chunk, start), count, column.data + firstRow, sides);
    setRange(node, chunk, start, lefts);
    setRange(right, chunk, start + lefts, count - lefts);
    if (smallerChild !== 0) gatherChunk(arena, request, smallerChild, chunk, scratch);
  }
  if (smallerChild !== 0) flushGathered(arena, request, scratch);
}

function splitNarrow(from: usize, to: usize, count: u32, bins: usize, sides: usize): u32 {
  return splitList(from, to, count, bins, sides, false);
}

function splitWide(from: usize, to: usize, count: u32, bins: usize, sides: usize): u32 {
  return splitList(from, to, count, bins, sides, true);
}

// @inline
function splitList(from: usize, to: usize, count: u32, bins: usize, sides: usize, isWide: bool): u32 {
  let low = to;
  let high = to + count * 2;
  for (; high - low >= 32; from += 16) {
    let mask = sideOf(load<u16>(from), bins, sides, isWide);
    mask = mask * 2 + sideOf(load<u16>(from, 2), bins, sides, isWide);
    mask = mask * 2 + sideOf(load<u16>(from, 4), bins, sides, isWide);
    mask = mask * 2 + sideOf(load<u16>(from, 6), bins, sides, isWide);
    mask = mask * 2 + sideOf(load<u16>(from, 8), bins, sides, isWide);
    mask = mask * 2 + sideOf(load<u16>(from, 10), bins, sides, isWide);
    mask = mask * 2 + sideOf(load<u16>(from, 12), bins, sides, isWide);
    mask = mask * 2 + sideOf(load<u16>(from, 14), bins, sides, isWide);
    writeAtBothEnds(from, mask, low, high);
    low += 16 - popcnt(mask) * 2;
    high -= popcnt(mask) * 2;
  }
  for (; high > low; from += 2) {
    const side = sideOf(load<u16>(from), bins, sides, isWide) * 2;
    store<u16>(low, load<u16>(from));
    store<u16>(high - 2, load<u16>(from));
    low += 2 - side;
    high -= side;
  }
  return <u32>(low - to) / 2;
}

// @inline
function sideOf(row: u32, bins: usize, sides: usize, isWide: bool): u32 {
  return load<u8>(sides + binIn(bins, row, isWide));
}
