// DuckDB's string is 16 bytes: a length, and then up to 12 bytes padded with zeros, or else 4 bytes and the address of all.

const CUT_OFF = -1;
const NOT_UTF8 = -2;

// @inline
function storeText(to: usize, text: usize, length: u32): void {
  const bytes = i32x4.replace_lane(v128.load(text - 4), 0, length);
  if (length > 12) {
    v128.store(to, bytes);
    store<u64>(to, u64(text), 8);
  } else {
    const places = i8x16(-4, -3, -2, -1, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11);
    v128.store(to, v128.and(bytes, i8x16.lt_s(places, i8x16.splat(i8(length)))));
  }
}

function isAscii(from: usize, end: usize): bool {
  let all = i8x16.splat(0);
  for (; from + 16 <= end; from += 16) all = v128.or(all, v128.load(from));
  let rest: u32 = 0;
  for (; from < end; from++) rest |= load<u8>(from);
  return i8x16.bitmask(all) === 0 && rest < 128;
}

function isUtf8(from: usize, end: usize): bool {
  while (from < end) {
    const high = u32(i8x16.bitmask(v128.load(from)));
    from += ctz(high | 0x10000);
    if (high === 0) continue;
    for (let lead: u32; from < end && (lead = load<u8>(from)) >= 0x80;) {
      const size: u32 = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
      if (lead < 0xc2 || lead > 0xf4 || size > u32(end - from)) return false;
      // The second byte's range rules out overlong forms, surrogates, and code points past U+10FFFF.
      const second: u32 = load<u8>(from, 1);
      if (second < (lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80)) return false;
      if (second > (lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf)) return false;
      for (let at: u32 = 2; at < size; at++) if ((load<u8>(from + at) & 0xc0) !== 0x80) return false;
      from += size;
    }
  }
  return true;
}

function areUtf8(texts: usize, count: u32): bool {
  for (; count > 0; count--, texts += 16) {
    const length = load<u32>(texts);
    const text = length > 12 ? load<usize>(texts, 8) : texts + 4;
    if (!isUtf8(text, text + length)) return false;
  }
  return true;
}

/** Strings that each follow their length, as in Parquet. Returns how many bytes they took, or a fault. */
export function textsByLengths(start: usize, size: u32, to: usize, count: u32, isText: bool): i32 {
  const end = start + size;
  let from = start;
  for (let row: u32 = 0; row < count; row++) {
    const length = load<u32>(from);
    from += 4;
    if (from > end || length > u32(end - from)) return CUT_OFF;
    storeText(to + (row << 4), from, length);
    from += length;
  }
  return !isText || isAscii(start, from) || areUtf8(to, count) ? i32(from - start) : NOT_UTF8;
}

/** Strings between offsets, as in Arrow, where `start` holds the byte of the first offset. Returns 0, or a fault. */
export function textsByOffsets(
  start: usize,
  size: u32,
  offsets: usize,
  to: usize,
  count: u32,
  isText: bool,
): i32 {
  const first = load<u32>(offsets);
  let from: u32 = 0;
  for (let row: u32 = 0; row < count; row++) {
    const end = load<u32>(offsets + (row << 2), 4) - first;
    if (end < from || end > size) return CUT_OFF;
    storeText(to + (row << 4), start + from, end - from);
    from = end;
  }
  return !isText || isAscii(start, start + from) || areUtf8(to, count) ? 0 : NOT_UTF8;
}
