// Plain numbers: a minus, digits with no leading zero, and a decimal mark between digits.

/** The value of the number that was scanned last is here. */
export const NUMBER_VALUE = memory.data(8, 8);
/** A number's class holds its digits before the mark in 4 bits, those after it in 5, and then these. */
const NEGATIVE = 1 << 9;
const BELOW_ONE = 1 << 10;
/** A whole number that needs 64 bits, or three decimals that end in a zero and so may be thousands. */
const SPECIAL = 1 << 11;
export const NEEDS_DOUBLE = (31 << 4) | SPECIAL;

// prettier-ignore
const POWERS = memory.data<f64>([
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
]);
const EACH_BYTE: u64 = u64.MAX_VALUE / 255;

/** The number's class, or 0 if the text is no plain number. */
// @inline
export function scanNumber(start: usize, end: usize, mark: u32): u32 {
  const isNegative = load<u8>(start) === 45;
  const first = start + usize(isNegative);
  const length = u32(end - first);
  if (length - 1 >= 8) return scanLongNumber(first, end, mark, isNegative);
  // All the digits at once, as a loop would be mispredicted at the end of nearly every number.
  let digits = (load<u64>(end - 8) ^ (EACH_BYTE * 48)) & (u64.MAX_VALUE << (64 - 8 * length));
  const others = ((digits + EACH_BYTE * 118) | digits) & (EACH_BYTE * 128);
  let whole = length;
  let fraction: u32 = 0;
  if (others !== 0) {
    fraction = u32(clz(others)) >> 3;
    whole = length - fraction - 1;
    if ((others & (others - 1)) !== 0 || load<u8>(first + whole) !== mark) return 0;
    if (whole === 0 || fraction === 0) return 0;
    digits = (digits & ~((others << 1) - 1)) | ((digits & ((others >> 7) - 1)) << 8);
  }
  digits = (digits * 10 + (digits >> 8)) & (0xff * (u64.MAX_VALUE / 0xffff));
  digits = (digits * 100 + (digits >> 16)) & ((u64(0xffff) << 32) | 0xffff);
  const units = i32(digits * 10_000 + (digits >> 32));
  return classOf(f64(units) / load<f64>(POWERS + 8 * fraction), first, end, whole, fraction, isNegative);
}

// @inline
function classOf(size: f64, first: usize, end: usize, whole: u32, fraction: u32, isNegative: bool): u32 {
  const isBelowOne = u32(load<u8>(first) === 48);
  // 01 is a code, and -0 is no integer.
  if (isBelowOne & (u32(whole > 1) | (u32(isNegative) & u32(fraction === 0)))) return 0;
  store<u64>(NUMBER_VALUE, reinterpret<u64>(size) | (u64(isNegative) << 63));
  const mayBeThousands = u32(fraction === 3) & u32(load<u8>(end - 1) === 48);
  const flags = u32(isNegative) * NEGATIVE + isBelowOne * BELOW_ONE + mayBeThousands * SPECIAL;
  return whole | (fraction << 4) | flags;
}

function scanLongNumber(first: usize, end: usize, mark: u32, isNegative: bool): u32 {
  let units: u64 = 0;
  let markAt = end;
  for (let at = first; at < end; at++) {
    const digit = u32(load<u8>(at)) - 48;
    if (digit < 10 && units < u64(1e18)) units = units * 10 + digit;
    else if (digit + 48 === mark && markAt === end && at + 1 < end) markAt = at;
    else return 0;
  }
  const whole = u32(markAt - first);
  const fraction = markAt === end ? 0 : u32(end - markAt) - 1;
  if (whole === 0 || whole > 15 || fraction > 22) return 0;
  const power = load<f64>(POWERS + 8 * fraction);
  // One division of two exact doubles rounds correctly.
  const size = units < u64(1e15) ? f64(i64(units)) / power : longQuotient(units, power);
  if (isNaN(size)) return 0;
  const found = classOf(size, first, end, whole, fraction, isNegative);
  return found !== 0 && fraction === 0 && units > u64(i32.MAX_VALUE) + u64(isNegative)
    ? found | SPECIAL
    : found;
}

// @inline
function upperHalf(value: f64): f64 {
  const spread = value * 134_217_729;
  return spread - (spread - value);
}

/** The nearest double, or NaN if it is too close to call, or if that double would not print the same digits again. */
function longQuotient(units: u64, power: f64): f64 {
  const rounded = f64(units);
  const guess = rounded / power;
  // Dekker's product, which gives the rounding error of `guess * power` exactly.
  const product = guess * power;
  const a = upperHalf(guess);
  const b = upperHalf(power);
  const error = a * b - product + a * (power - b) + (guess - a) * b + (guess - a) * (power - b);
  const missed = rounded - product - error + f64(i64(units - u64(rounded)));
  const value = guess + missed / power;
  const step = value - reinterpret<f64>(reinterpret<u64>(value) - 1);
  return abs(missed - (value - guess) * power) < 0.49999 * min(1, step * power) ? value : NaN;
}
