import { workerIndex, rangeStart } from "./worker";
import { binIn, Column, countIn, TreeArena, startIn } from "./tree-layout";

/** Rows are gathered in batches, so that their loads overlap and a few columns' bins stay in the L1 cache. */
const BATCH: u32 = 1024;
// Offsets into the worker's scratch memory.
const RECORDS: u32 = 0;
const ROWS: u32 = BATCH * 16;
/** The address of each gathered row in the row-major copy. */
const ROW_BINS: u32 = ROWS + BATCH * 4 + 64;
/** Where a group's columns start in the histogram. */
const STARTS: u32 = ROW_BINS + BATCH * 4 + 64;
const SINK: u32 = STARTS + 32;
/** How much of the scratch memory this file uses. */
export const GATHER_BYTES: u32 = SINK + 32;
/** How many columns are added in one loop over a batch. */
const GROUP: u32 = 8;

/** Which histogram a pass builds, and from which columns. */
@unmanaged
export class HistogramRequest {
  /** 0 to build none. */
  histogram: u32;
  pass: u32;
  /** Whether to add every one-byte column from the row-major copy, besides the listed columns. */
  isByRow: u32;
  list: u32;
  columns: u32;
}

let gathered: u32 = 0;

/** Adds a node's rows to a histogram. */
export function buildHistogram(
  stripe: u32,
  scratch: usize,
  stripes: u32,
  arena: TreeArena,
  request: HistogramRequest,
  node: usize,
): void {
  const end = rangeStart(arena.chunks, stripe + 1, stripes);
  for (let chunk = rangeStart(arena.chunks, stripe, stripes); chunk < end; chunk++)
    gatherChunk(arena, request, node, chunk, scratch);
  flushGathered(arena, request, scratch);
}

/** Adds a node's rows in one chunk to the batch. Call `flushGathered` after the last chunk. */
export function gatherChunk(
  arena: TreeArena,
  request: HistogramRequest,
  node: usize,
  chunk: u32,
  scratch: usize,
): void {
  let list = arena.list(chunk, startIn(node, chunk));
  for (let left = countIn(node, chunk); left > 0;) {
    const count = min(left, BATCH - gathered);
    const firstRow = i32x4.splat(chunk * arena.chunkRows);
    // It may run a few rows past the end, which the next chunk's then replace.
    for (let from = list, to = scratch + gathered * 4; from < list + count * 2; from += 8, to += 16)
      v128.store(to, i32x4.add(firstRow, v128.load16x4_u(from)), ROWS);
    list += count * 2;
    gathered += count;
    left -= count;
    if (gathered === BATCH) flushGathered(arena, request, scratch);
  }
}

/** Copies the batch's records. It also touches both ends of each row's bins, since WebAssembly has no prefetch. */
function gather(arena: TreeArena, isByRow: bool, scratch: usize, count: u32): void {
  // The loops take several rows at a time, so pad the batch with row 0. Its record is cleared below.
  v128.store(scratch + count * 4, i32x4.splat(0), ROWS);
  const records = arena.records;
  const end = scratch + count * 4;
  for (let at = scratch, to = scratch; at < end; at += 16, to += 64) {
    v128.store(to, v128.load(records + load<u32>(at, ROWS) * 16), RECORDS);
    v128.store(to, v128.load(records + load<u32>(at, ROWS + 4) * 16), RECORDS + 16);
    v128.store(to, v128.load(records + load<u32>(at, ROWS + 8) * 16), RECORDS + 32);
    v128.store(to, v128.load(records + load<u32>(at, ROWS + 12) * 16), RECORDS + 48);
  }
  if (count % 2 === 1) v128.store(scratch + count * 16, i64x2.splat(0), RECORDS);
  if (!isByRow) return;
  const byRow = i32x4.splat(arena.byRow);
  const rowBytes = i32x4.splat(arena.rowBytes);
  for (let at = scratch; at < end; at += 16)
    v128.store(at, i32x4.add(byRow, i32x4.mul(v128.load(at, ROWS), rowBytes)), ROW_BINS);
  const last = arena.rowBytes - 1;
  if (last < GROUP) return;
  let touched: u32 = 0;
  for (let at = scratch; at < end; at += 8) {
    const one = load<u32>(at, ROW_BINS);
    const other = load<u32>(at, ROW_BINS + 4);
    touched += <u32>load<u8>(one) + load<u8>(one + last) + load<u8>(other) + load<u8>(other + last);
  }
  store<u32>(scratch, touched, SINK);
}

export function flushGathered(arena: TreeArena, request: HistogramRequest, scratch: usize): void {
  const count = gathered;
  gathered = 0;
  const histogram = workerHistogram(arena, request);
  if (count === 0) return;
  gather(arena, request.isByRow !== 0, scratch, count);
  const groups = request.isByRow ? (arena.rowBytes + GROUP - 1) / GROUP : 0;
  for (let group: u32 = 0; group < groups; group++) {
    const first = rangeStart(arena.rowBytes, group, groups);
    const width = rangeStart(arena.rowBytes, group + 1, groups) - first;
    // Passing these through memory keeps the additions out of the loop, where V8 would repeat them for every row.
    for (let at: u32 = 0; at < width * 4; at += 4)
      store<u32>(scratch + at, histogram + load<u32>(arena.rowOffsets + first * 4 + at), STARTS);
    if (width === 1) addGroup(first, scratch, count, 1);
    else if (width === 2) addGroup(first, scratch, count, 2);
    else if (width === 3) addGroup(first, scratch, count, 3);
    else if (width === 4) addGroup(first, scratch, count, 4);
    else if (width === 5) addGroup(first, scratch, count, 5);
    else if (width === 6) addGroup(first, scratch, count, 6);
    else if (width === 7) addGroup(first, scratch, count, 7);
    else addGroup(first, scratch, count, 8);
  }
  for (let index: u32 = 0; index < request.columns; index++) {
    const column = Column.at(request.list, index);
    const bins = histogram + column.firstBin * arena.binBytes;
    if (arena.classes > 2) addClasses(column, bins, arena.binBytes, scratch, count);
    else if (column.isWide) addColumn(column.data, bins, scratch, count, true);
    else addColumn(column.data, bins, scratch, count, false);
  }
}

/** The histogram that this worker adds to in this pass. It starts as zeros. */
function workerHistogram(arena: TreeArena, request: HistogramRequest): usize {
  const entry = arena.workerTable + (workerIndex + 1) * 64;
  if (load<u32>(entry) === request.pass) return load<u32>(entry, 4);
  const joined = atomic.add<u32>(arena.workerTable, 1);
  const histogram = joined === 0 ? request.histogram : arena.partials + (joined - 1) * arena.histogramBytes;
  store<u32>(entry, request.pass);
  store<u32>(entry, histogram, 4);
  if (request.isByRow) memory.fill(histogram, 0, arena.histogramBytes);
  else {
    for (let index: u32 = 0; index < request.columns; index++) {
      const column = Column.at(request.list, index);
      memory.fill(histogram + column.firstBin * arena.binBytes, 0, column.bins * arena.binBytes);
    }
  }
  return histogram;
}

// @inline
function add(bins: usize, bin: u32, record: v128): void {
  const address = bins + (bin << 4);
  v128.store(address, i64x2.add(v128.load(address), record));
}

// @inline
function addGroup(first: u32, scratch: usize, count: u32, width: u32): void {
  const a = load<u32>(scratch, STARTS);
  const b = load<u32>(scratch, STARTS + 4);
  const c = load<u32>(scratch, STARTS + 8);
  const d = load<u32>(scratch, STARTS + 12);
  const e = load<u32>(scratch, STARTS + 16);
  const f = load<u32>(scratch, STARTS + 20);
  const g = load<u32>(scratch, STARTS + 24);
  const h = load<u32>(scratch, STARTS + 28);
  for (let at = scratch, from = scratch, end = scratch + count * 4; at < end; at += 8, from += 32) {
    addRow(load<u32>(at, ROW_BINS) + first, v128.load(from, RECORDS), width, a, b, c, d, e, f, g, h);
    addRow(load<u32>(at, ROW_BINS + 4) + first, v128.load(from, RECORDS + 16), width, a, b, c, d, e, f, g, h);
  }
}

// @inline
function addRow(
  bins: usize,
  record: v128,
  width: u32,
  a: usize,
  b: usize,
  c: usize,
  d: usize,
  e: usize,
  f: usize,
  g: usize,
  h: usize,
): void {
  add(a, load<u8>(bins), record);
  if (width > 1) add(b, load<u8>(bins, 1), record);
  if (width > 2) add(c, load<u8>(bins, 2), record);
  if (width > 3) add(d, load<u8>(bins, 3), record);
  if (width > 4) add(e, load<u8>(bins, 4), record);
  if (width > 5) add(f, load<u8>(bins, 5), record);
  if (width > 6) add(g, load<u8>(bins, 6), record);
  if (width > 7) add(h, load<u8>(bins, 7), record);
}

// @inline
function addColumn(data: usize, bins: usize, scratch: usize, count: u32, isWide: bool): void {
  for (let at = scratch, from = scratch, end = scratch + count * 4; at < end; at += 8, from += 32) {
    add(bins, binIn(data, load<u32>(at, ROWS), isWide), v128.load(from, RECORDS));
    add(bins, binIn(data, load<u32>(at, ROWS + 4), isWide), v128.load(from, RECORDS + 16));
  }
}

/** With more than two classes, a row's record is its class and its packed weight. */
function addClasses(column: Column, bins: usize, binBytes: u32, scratch: usize, count: u32): void {
  const data = column.data;
  const isWide = column.isWide;
  for (let at: u32 = 0; at < count; at++) {
    const bin = binIn(data, load<u32>(scratch + at * 4, ROWS), isWide);
    const address = bins + bin * binBytes + load<u32>(scratch + at * 16, RECORDS) * 8;
    store<i64>(address, load<i64>(address) + load<i64>(scratch + at * 16, RECORDS + 8));
  }
}
