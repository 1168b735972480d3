// WebAssembly has no exp or log. These are series for two f64 lanes, accurate to about 1e-16.

// @inline
export function mulAdd(a: v128, b: v128, c: v128): v128 {
  return f64x2.add(f64x2.mul(a, b), c);
}

// @inline
function linear(x: v128, constant: f64, slope: f64): v128 {
  return mulAdd(x, f64x2.splat(slope), f64x2.splat(constant));
}

/** e^x for x <= 0. Below -700 it stays at e^-700, which keeps subnormal numbers away. */
// @inline
export function expOfNegative(exponent: v128): v128 {
  const x = f64x2.pmax(exponent, f64x2.splat(-700));
  // Adding 1.5 * 2^52 rounds x / ln 2 to a whole number k, and leaves k in the low bits.
  const rounder = f64x2.splat(6755399441055744);
  const rounded = mulAdd(x, f64x2.splat(Math.LOG2E), rounder);
  const k = f64x2.sub(rounded, rounder);
  // ln 2 comes in two parts, so that the first product is exact.
  const r = mulAdd(k, f64x2.splat(-1.9082149292705877e-10), mulAdd(k, f64x2.splat(-0.6931471803691238), x));
  const r2 = f64x2.mul(r, r);
  const r4 = f64x2.mul(r2, r2);
  // Taylor's series to r^13, in Estrin's order for short dependency chains.
  const low = mulAdd(r2, linear(r, 1.0 / 24, 1.0 / 120), linear(r, 0.5, 1.0 / 6));
  const middle = mulAdd(r2, linear(r, 1.0 / 40320, 1.0 / 362880), linear(r, 1.0 / 720, 1.0 / 5040));
  const high = mulAdd(
    r2,
    linear(r, 1.0 / 479001600, 1.0 / 6227020800),
    linear(r, 1.0 / 3628800, 1.0 / 39916800),
  );
  const series = f64x2.add(mulAdd(r2, mulAdd(r4, mulAdd(r4, high, middle), low), r), f64x2.splat(1));
  return i64x2.add(series, i64x2.shl(rounded, 52));
}

/** ln(1 + x) for 0 <= x <= 1, as 2 atanh(x / (2 + x)). */
// @inline
export function logOnePlus(x: v128): v128 {
  const z = f64x2.div(x, f64x2.add(x, f64x2.splat(2)));
  const z2 = f64x2.mul(z, z);
  const z4 = f64x2.mul(z2, z2);
  const z8 = f64x2.mul(z4, z4);
  const first = mulAdd(z4, linear(z2, 2.0 / 5, 2.0 / 7), linear(z2, 2.0, 2.0 / 3));
  const second = mulAdd(z4, linear(z2, 2.0 / 13, 2.0 / 15), linear(z2, 2.0 / 9, 2.0 / 11));
  const third = mulAdd(z4, linear(z2, 2.0 / 21, 2.0 / 23), linear(z2, 2.0 / 17, 2.0 / 19));
  const fourth = mulAdd(z4, linear(z2, 2.0 / 29, 2.0 / 31), linear(z2, 2.0 / 25, 2.0 / 27));
  return f64x2.mul(z, mulAdd(z8, mulAdd(z8, mulAdd(z8, fourth, third), second), first));
}

/** ln x for x >= 1. */
// @inline
export function logOfLarge(x: v128): v128 {
  const fraction = v128.or(v128.and(x, i64x2.splat(0x000fffffffffffff)), f64x2.splat(1));
  // The exponent's bits, put under those of 2^52, read as 2^52 + 1023 + the power of two.
  const biased = v128.or(i64x2.shr_u(x, 52), f64x2.splat(4503599627370496));
  const power = f64x2.sub(biased, f64x2.splat(4503599627370496 + 1023));
  return mulAdd(power, f64x2.splat(Math.LN2), logOnePlus(f64x2.sub(fraction, f64x2.splat(1))));
}
