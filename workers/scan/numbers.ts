// Each writes exactly `count` values, since `to` may be one of DuckDB's vectors, which has no spare bytes.

const JULIAN_DAY_OF_1970: i64 = 2440588;
const DAY_MICROSECONDS: i64 = 86400000000;
const MOST_MILLISECONDS: i64 = i64.MAX_VALUE / 1000;

export function countUp(to: usize, first: f64, count: u32): void {
  for (let row: u32 = 0; row < count; row++) store<i64>(to + (row << 3), i64(first) + row);
}

// @inline
function gatherAs<T>(values: usize, codes: usize, to: usize, count: u32): void {
  const end = codes + (count << 2);
  for (; codes + 16 <= end; codes += 16, to += 4 * sizeof<T>()) {
    store<T>(to, load<T>(values + load<u32>(codes) * sizeof<T>()));
    store<T>(to, load<T>(values + load<u32>(codes, 4) * sizeof<T>()), sizeof<T>());
    store<T>(to, load<T>(values + load<u32>(codes, 8) * sizeof<T>()), 2 * sizeof<T>());
    store<T>(to, load<T>(values + load<u32>(codes, 12) * sizeof<T>()), 3 * sizeof<T>());
  }
  for (; codes < end; codes += 4, to += sizeof<T>())
    store<T>(to, load<T>(values + load<u32>(codes) * sizeof<T>()));
}

/** Looks up codes that are known to lie within the dictionary. */
export function gather(values: usize, codes: usize, to: usize, width: u32, count: u32): void {
  if (width === 1) gatherAs<u8>(values, codes, to, count);
  else if (width === 2) gatherAs<u16>(values, codes, to, count);
  else if (width === 4) gatherAs<u32>(values, codes, to, count);
  else if (width === 8) gatherAs<u64>(values, codes, to, count);
  else gatherAs<v128>(values, codes, to, count);
}

// @inline
function storeInteger(to: usize, width: u32, low: i64, high: i64): void {
  if (width === 4) store<i32>(to, i32(low));
  else if (width === 1) store<i8>(to, i8(low));
  else if (width === 2) store<i16>(to, i16(low));
  else {
    store<i64>(to, low);
    if (width === 16) store<i64>(to, high, 8);
  }
}

/** Copies integers to another width. Those of one or two bytes widen without a sign. */
export function resize(from: usize, stored: u32, to: usize, width: u32, count: u32): void {
  if (stored === width) return memory.copy(to, from, count * width);
  for (; count > 0; count--, from += stored, to += width) {
    const value: i64 =
      stored === 4
        ? load<i32>(from)
        : stored > 4
          ? load<i64>(from)
          : stored === 1
            ? load<u8>(from)
            : load<u16>(from);
    storeInteger(to, width, value, value >> 63);
  }
}

/** Decimals of 1 to 16 bytes, the highest first. */
export function fromBigEndian(from: usize, stored: u32, to: usize, width: u32, count: u32): void {
  for (; count > 0; count--, from += stored, to += width) {
    const top = bswap<i64>(load<i64>(from));
    if (stored <= 8) storeInteger(to, width, top >> (64 - 8 * stored), top >> 63);
    else storeInteger(to, width, bswap<i64>(load<i64>(from + stored - 8)), top >> (128 - 8 * stored));
  }
}

/** Times as the nanoseconds of a day and then its Julian number, to microseconds. */
export function fromInt96(from: usize, to: usize, count: u32): void {
  for (; count > 0; count--, from += 12, to += 8)
    store<i64>(
      to,
      (i64(load<i32>(from, 8)) - JULIAN_DAY_OF_1970) * DAY_MICROSECONDS + load<i64>(from) / 1000,
    );
}

/** False if a time does not fit. The two that DuckDB takes for infinities stay as they are. */
export function fromMilliseconds(from: usize, to: usize, count: u32): bool {
  for (; count > 0; count--, from += 8, to += 8) {
    const time = load<i64>(from);
    if (u64(time + MOST_MILLISECONDS) <= u64(MOST_MILLISECONDS) << 1) store<i64>(to, time * 1000);
    else if (abs(time) === i64.MAX_VALUE) store<i64>(to, time);
    else return false;
  }
  return true;
}

/** Rounds down to microseconds. True if a value had finer digits. */
export function fromNanoseconds(from: usize, to: usize, count: u32): bool {
  let rests: i64 = 0;
  for (; count > 0; count--, from += 8, to += 8) {
    const whole = load<i64>(from) / 1000;
    const rest = load<i64>(from) - whole * 1000;
    store<i64>(to, whole + (rest >> 63));
    rests |= rest;
  }
  return rests !== 0;
}
