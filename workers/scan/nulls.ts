// A row's level is a word: 1 if it has a value, and 0 if it is null.

/** Clears the bits of null rows in a bitmap, from bit `first` on, if there is one. Returns how many rows have a value. */
export function markNulls(levels: usize, count: u32, bitmap: usize, first: u32): u32 {
  let nulls: u32 = 0;
  for (let row: u32 = 0; row < count; row += 8) {
    const eight = i16x8.narrow_i32x4_u(v128.load(levels + (row << 2)), v128.load(levels + (row << 2), 16));
    const missing =
      u32(i16x8.bitmask(i16x8.eq(eight, i16x8.splat(0)))) & ((1 << min<u32>(count - row, 8)) - 1);
    nulls += popcnt(missing);
    if (!bitmap) continue;
    const byte = bitmap + ((first + row) >> 3);
    store<u8>(byte, load<u8>(byte) & ~(missing << (first & 7)));
    // The byte after may lie outside the bitmap, unless it has a bit to clear.
    const rest = missing >> (8 - (first & 7));
    if (rest) store<u8>(byte, load<u8>(byte, 1) & ~rest, 1);
  }
  return count - nulls;
}

// @inline
function spreadAs<T>(values: usize, present: u32, levels: usize, count: u32, filler: T): void {
  while (count > present) {
    const level = load<u32>(levels + (--count << 2));
    present -= level;
    store<T>(values + count * sizeof<T>(), select<T>(load<T>(values + present * sizeof<T>()), filler, level));
  }
}

/** Moves the `present` values at the start of `values` to their rows. Null rows get `filler`. */
export function spread(
  values: usize,
  width: u32,
  present: u32,
  levels: usize,
  count: u32,
  filler: u32,
): void {
  if (width === 1) spreadAs<u8>(values, present, levels, count, u8(filler));
  else if (width === 2) spreadAs<u16>(values, present, levels, count, u16(filler));
  else if (width === 4) spreadAs<u32>(values, present, levels, count, filler);
  else if (width === 8) spreadAs<u64>(values, present, levels, count, filler);
  else spreadAs<v128>(values, present, levels, count, i64x2(filler, 0));
}

/** Replaces the codes of null rows, which may be anything. */
export function pointNullsAt(codes: usize, levels: usize, count: u32, code: u32): void {
  for (let at: u32 = 0; at < count << 2; at += 4)
    store<u32>(codes + at, select<u32>(load<u32>(codes + at), code, load<u32>(levels + at)));
}
