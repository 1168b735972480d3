// jStat's versions of these are accurate to about seven digits and stop after 100 terms, which is not enough for a test
// on a million rows.

/** From this argument up, the asymptotic series are accurate to double precision. */
const LARGE = 15;
const TINY = 1e-300;

export function logGamma(argument: number): number {
  let [x, product] = [argument, 1];
  for (; x < LARGE; x++) product *= x;
  const f = 1 / (x * x);
  const series = (1 / 12 - f * (1 / 360 - f * (1 / 1260 - f * (1 / 1680 - f / 1188)))) / x;
  return (x - 0.5) * Math.log(x) - x + 0.5 * Math.log(2 * Math.PI) + series - Math.log(product);
}

export function digamma(argument: number): number {
  let [x, shift] = [argument, 0];
  for (; x < LARGE; x++) shift -= 1 / x;
  const f = 1 / (x * x);
  return (
    shift + Math.log(x) - 0.5 / x - f * (1 / 12 - f * (1 / 120 - f * (1 / 252 - f * (1 / 240 - f / 132))))
  );
}

export function trigamma(argument: number): number {
  let [x, shift] = [argument, 0];
  for (; x < LARGE; x++) shift += 1 / (x * x);
  const f = 1 / (x * x);
  return shift + f / 2 + (1 + f * (1 / 6 - f * (1 / 30 - f * (1 / 42 - f / 30)))) / x;
}

/** first + a₁ / (b₁ + a₂ / (b₂ + …)), by Lentz's method. */
function continuedFraction(first: number, term: (index: number) => [a: number, b: number]): number {
  let value = first || TINY;
  for (let index = 1, above = value, below = 0, change = 0; Math.abs(change - 1) > 1e-15; index++) {
    const [a, b] = term(index);
    below = 1 / (b + a * below || TINY);
    above = b + a / above || TINY;
    change = above * below;
    value *= change;
  }
  return value;
}

/** The regularised incomplete beta function I(a, b) at x / (x + y). Taking x and y apart keeps precision near 1. */
export function regularizedBeta(x: number, y: number, a: number, b: number): number {
  if (x === 0 || y === Infinity) return 0;
  if (y === 0 || x === Infinity) return 1;
  const point = x / (x + y);
  const isMirrored = point > (a + 1) / (a + b + 2);
  const [at, p, q] = isMirrored ? [y / (x + y), b, a] : [point, a, b];
  const logPrefactor =
    logGamma(a + b) - logGamma(a) - logGamma(b) - a * Math.log1p(y / x) - b * Math.log1p(x / y);
  const fraction = continuedFraction(1, (index) => {
    const m = index >> 1;
    const above = index % 2 ? -(p + m) * (p + q + m) : m * (q - m);
    return [(above * at) / ((p + index - 1) * (p + index)), 1];
  });
  const tail = Math.exp(logPrefactor) / (p * fraction);
  return isMirrored ? 1 - tail : tail;
}

/** The regularised upper incomplete gamma function. */
export function regularizedGammaQ(x: number, a: number): number {
  if (x <= 0 || x === Infinity) return Number(x <= 0);
  const prefactor = Math.exp(a * Math.log(x) - x - logGamma(a));
  if (x > a + 1) return prefactor / continuedFraction(x + 1 - a, (n) => [n * (a - n), x + 2 * n + 1 - a]);
  let total = 0;
  for (let n = 1, term = 1 / a; term > 1e-17 * total; term *= x / (a + n++)) total += term;
  return 1 - prefactor * total;
}
