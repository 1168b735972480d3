// Parquet's DELTA_BINARY_PACKED: blocks of differences, each with its least one and several groups of bit-packed rests.

/** The fields of a reader's state, which takes 56 bytes. */
const NEXT = 0;
const END = 4;
const GROUPS_IN_BLOCK = 8;
const GROUP_SIZE = 12;
/** How many values the page has left. */
const LEFT = 16;
/** The address of the next group's width, and of the end of the block's widths. */
const WIDTHS = 20;
const WIDTHS_END = 24;
/** The current group: the address of its bits, its width, and the index of its next value. */
const BITS = 28;
const WIDTH = 32;
const INDEX = 36;
const VALUE = 40;
const LEAST = 48;
const MOST_BLOCK_SIZE = 1 << 24;

/** A number that is cut off leaves `NEXT` past `END`. */
function readNumber(state: usize): u64 {
  let from = load<usize>(state, NEXT);
  const end = load<usize>(state, END);
  let value: u64 = 0;
  for (let shift: u64 = 0; from < end && shift < 64; shift += 7) {
    const byte: u64 = load<u8>(from++);
    value |= (byte & 127) << shift;
    if (byte >= 128) continue;
    store<usize>(state, from, NEXT);
    return value;
  }
  store<usize>(state, end + 1, NEXT);
  return 0;
}

function readSigned(state: usize): u64 {
  const folded = readNumber(state);
  return (folded >> 1) ^ (0 - (folded & 1));
}

/** A page whose header makes no sense has no values. */
export function startDeltas(state: usize, from: usize, length: u32): void {
  store<usize>(state, from, NEXT);
  store<usize>(state, from + length, END);
  const blockSize = readNumber(state);
  const groups = readNumber(state);
  const count = readNumber(state);
  store<u64>(state, readSigned(state), VALUE);
  const isSound =
    load<usize>(state, NEXT) <= from + length &&
    blockSize <= u64(MOST_BLOCK_SIZE) &&
    groups > 0 &&
    groups <= blockSize &&
    blockSize % (groups << 3) === 0;
  store<u32>(state, isSound ? u32(count) : 0, LEFT);
  if (!isSound) return;
  const groupSize = u32(blockSize / groups);
  store<u32>(state, u32(groups), GROUPS_IN_BLOCK);
  store<u32>(state, groupSize, GROUP_SIZE);
  // The first value is read as the last of a group whose differences are all 0.
  store<u64>(state, 0, WIDTHS);
  store<usize>(state, from, BITS);
  store<u32>(state, 0, WIDTH);
  store<u32>(state, groupSize - 1, INDEX);
  store<u64>(state, 0, LEAST);
}

function nextGroup(state: usize): bool {
  const end = load<usize>(state, END);
  if (load<usize>(state, WIDTHS) === load<usize>(state, WIDTHS_END)) {
    store<u64>(state, readSigned(state), LEAST);
    const widths = load<usize>(state, NEXT);
    const groups = load<u32>(state, GROUPS_IN_BLOCK);
    if (widths > end || groups > u32(end - widths)) return false;
    store<usize>(state, widths, WIDTHS);
    store<usize>(state, widths + groups, WIDTHS_END);
    store<usize>(state, widths + groups, NEXT);
  }
  const width: u32 = load<u8>(load<usize>(state, WIDTHS));
  const bits = load<usize>(state, NEXT);
  // The last group may lack its padding.
  const bytes = (min(load<u32>(state, GROUP_SIZE), load<u32>(state, LEFT)) * width + 7) >> 3;
  if (width > 64 || bytes > u32(end - bits)) return false;
  store<usize>(state, load<usize>(state, WIDTHS) + 1, WIDTHS);
  store<usize>(state, bits, BITS);
  store<u32>(state, width, WIDTH);
  store<u32>(state, 0, INDEX);
  store<usize>(state, bits + bytes, NEXT);
  return true;
}

/** Writes the next `count` values in `size` bytes each, which is 4 or 8. False if there are fewer. */
export function readDeltas(state: usize, to: usize, size: u32, count: u32): bool {
  if (count > load<u32>(state, LEFT)) return false;
  while (count > 0) {
    const groupSize = load<u32>(state, GROUP_SIZE);
    if (load<u32>(state, INDEX) === groupSize && !nextGroup(state)) return false;
    const index = load<u32>(state, INDEX);
    const taken = min(count, groupSize - index);
    const bits = load<usize>(state, BITS);
    const width = load<u32>(state, WIDTH);
    const mask = width === 0 ? 0 : u64.MAX_VALUE >> u64(64 - width);
    const least = load<u64>(state, LEAST);
    let value = load<u64>(state, VALUE);
    for (let left = taken, bit = index * width; left > 0; left--, bit += width, to += size) {
      const at = bits + (bit >> 3);
      const shift = u64(bit & 7);
      // A wide value reaches into a ninth byte.
      value += least + (((load<u64>(at) >> shift) | ((u64(load<u8>(at, 8)) << 56) << (8 - shift))) & mask);
      if (size === 4) store<u32>(to, u32(value));
      else store<u64>(to, value);
    }
    store<u64>(state, value, VALUE);
    store<u32>(state, index + taken, INDEX);
    store<u32>(state, load<u32>(state, LEFT) - taken, LEFT);
    count -= taken;
  }
  return true;
}
