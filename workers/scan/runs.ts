// Parquet's mix of repeated and bit-packed runs, in which it stores levels, dictionary codes and booleans.

/** The fields of a reader's state, which takes 32 bytes. */
const NEXT = 0;
const END = 4;
const WIDTH = 8;
/** How many values the current run has left. */
const LEFT = 12;
/** The address of the current run's bits, or 0 if it repeats a value. */
const BITS = 16;
/** The repeated value, or the index of the next packed one. */
const VALUE = 20;

/** `width` is at most 32. */
export function startRuns(state: usize, from: usize, length: u32, width: u32): void {
  store<usize>(state, from, NEXT);
  store<usize>(state, from + length, END);
  store<u32>(state, width, WIDTH);
  store<u32>(state, 0, LEFT);
}

/** Reads a plain bitmap as one packed run, of the bits from `first` up to `end`. */
export function startBits(state: usize, from: usize, first: u32, end: u32): void {
  startRuns(state, from, 0, 1);
  store<u32>(state, end - first, LEFT);
  store<usize>(state, from, BITS);
  store<u32>(state, first, VALUE);
}

function nextRun(state: usize): bool {
  let from = load<usize>(state, NEXT);
  const end = load<usize>(state, END);
  const width = load<u32>(state, WIDTH);
  let header: u32 = 0;
  for (let shift: u32 = 0; ; shift += 7) {
    if (from >= end || shift > 28) return false;
    const byte: u32 = load<u8>(from++);
    header |= (byte & 127) << shift;
    if (byte < 128) break;
  }
  if (header & 1) {
    let bytes = u64(header >> 1) * width;
    let count = u64(header >> 1) << 3;
    // Some writers leave out the padding of the last group.
    if (bytes > u64(end - from)) {
      bytes = u64(end - from);
      count = (bytes << 3) / width;
    }
    store<u32>(state, u32(min<u64>(count, u32.MAX_VALUE)), LEFT);
    store<usize>(state, from, BITS);
    store<u32>(state, 0, VALUE);
    store<usize>(state, from + usize(bytes), NEXT);
    return true;
  }
  const size = (width + 7) >> 3;
  if (size > u32(end - from)) return false;
  store<u32>(state, header >> 1, LEFT);
  store<usize>(state, 0, BITS);
  store<u32>(state, load<u32>(from) & u32((u64(1) << u64(8 * size)) - 1), VALUE);
  store<usize>(state, from + size, NEXT);
  return true;
}

/** Passes over the next `count` values if they lie in one run of ones, as the levels of rows without nulls do. */
export function skipOnes(state: usize, count: u32): bool {
  if (load<u32>(state, LEFT) === 0 && !nextRun(state)) return false;
  const left = load<u32>(state, LEFT);
  if (left < count || load<usize>(state, BITS) !== 0 || load<u32>(state, VALUE) !== 1) return false;
  store<u32>(state, left - count, LEFT);
  return true;
}

/** Writes the next `count` values as 32-bit words. False if there are fewer. */
export function readRuns(state: usize, to: usize, count: u32): bool {
  while (count > 0) {
    const left = load<u32>(state, LEFT);
    if (left === 0) {
      if (!nextRun(state)) return false;
      continue;
    }
    const taken = min(left, count);
    const bits = load<usize>(state, BITS);
    const value = load<u32>(state, VALUE);
    if (bits) {
      unpack(bits, value, load<u32>(state, WIDTH), to, taken);
      store<u32>(state, value + taken, VALUE);
    } else {
      const four = i32x4.splat(value);
      for (let at: u32 = 0; at < taken; at += 4) v128.store(to + (at << 2), four);
    }
    store<u32>(state, left - taken, LEFT);
    to += taken << 2;
    count -= taken;
  }
  return true;
}

/** For four values that start at these bits: the shuffle that brings each one's four bytes into its lane. */
// @inline
function bytesAt(starts: v128): v128 {
  return i32x4.add(i32x4.mul(i32x4.shr_u(starts, 3), i32x4.splat(0x01010101)), i32x4.splat(0x03020100));
}

/** Lanes cannot shift by different amounts, so each is multiplied until its value starts at bit 7. */
// @inline
function factorsAt(starts: v128): v128 {
  const powers = i8x16(-128, 64, 32, 16, 8, 4, 2, 1, 0, 0, 0, 0, 0, 0, 0, 0);
  return i8x16.swizzle(powers, v128.or(v128.and(starts, i32x4.splat(7)), i32x4.splat(0x08080800)));
}

function unpack(bits: usize, first: u32, width: u32, to: usize, count: u32): void {
  const mask = u32((u64(1) << u64(width)) - 1);
  const end = to + (count << 2);
  for (; to < end && (first & 7 || width > 25); to += 4) {
    const bit = u64(first++) * width;
    store<u32>(to, u32(load<u64>(bits + usize(bit >> 3)) >> (bit & 7)) & mask);
  }
  const lowStarts = i32x4.mul(i32x4(0, 1, 2, 3), i32x4.splat(width));
  const highStarts = i32x4.add(lowStarts, i32x4.splat((width << 2) & 7));
  const lowBytes = bytesAt(lowStarts);
  const highBytes = bytesAt(highStarts);
  const lowFactors = factorsAt(lowStarts);
  const highFactors = factorsAt(highStarts);
  const masks = i32x4.splat(mask);
  for (let from = bits + (first >> 3) * width; to < end; from += width, to += 32) {
    const low = i32x4.mul(i8x16.swizzle(v128.load(from), lowBytes), lowFactors);
    const high = i32x4.mul(i8x16.swizzle(v128.load(from + (width >> 1)), highBytes), highFactors);
    v128.store(to, v128.and(i32x4.shr_u(low, 7), masks));
    v128.store(to, v128.and(i32x4.shr_u(high, 7), masks), 16);
  }
}

/** The largest of some unsigned words. */
export function largest(from: usize, count: u32): u32 {
  const end = from + (count << 2);
  let four = i32x4.splat(0);
  for (; from + 16 <= end; from += 16) four = i32x4.max_u(four, v128.load(from));
  let most = max(
    max<u32>(i32x4.extract_lane(four, 0), i32x4.extract_lane(four, 1)),
    max<u32>(i32x4.extract_lane(four, 2), i32x4.extract_lane(four, 3)),
  );
  for (; from < end; from += 4) most = max(most, load<u32>(from));
  return most;
}
