// The distribution of the Kolmogorov-Smirnov statistic. It follows Spark, except in the far tail, where Spark loses
// precision.
import { dot } from "../optimize/vectors.ts";
import { logGamma } from "../special-functions.ts";

const MAX_EXACT_ROWS = 140;

/** The two-sided p-value for a sample of size `n`. */
export function kolmogorovP(statistic: number, n: number): number {
  const square = n * statistic ** 2;
  if (n * statistic <= 0.5) return 1;
  if (statistic >= 1 || square > 370) return 0;
  // In the far tail, a sample almost never exceeds the bound on both sides.
  if (statistic >= 0.5 || square > (n <= MAX_EXACT_ROWS ? 4 : 7)) return 2 * oneSidedP(statistic, n);
  const below = n <= MAX_EXACT_ROWS ? durbinCdf(statistic, n) : pelzGoodCdf(Math.sqrt(square), n);
  return Math.max(0, Math.min(1, 1 - below));
}

/** Birnbaum and Tingey's sum. */
function oneSidedP(statistic: number, n: number): number {
  const logFactorial = logGamma(n + 1);
  let total = 0;
  for (let j = 0; statistic + j / n < 1; j++) {
    const [point, logChoose] = [statistic + j / n, logFactorial - logGamma(j + 1) - logGamma(n - j + 1)];
    total += Math.exp(logChoose + (n - j) * Math.log1p(-point) + (j - 1) * Math.log(point));
  }
  return statistic * total;
}

/** Exact: the middle entry of the n-th power of Durbin's matrix, times n! / nⁿ. */
function durbinCdf(statistic: number, n: number): number {
  const k = Math.ceil(n * statistic);
  const [size, h] = [2 * k - 1, k - n * statistic];
  const matrix = Array.from({ length: size }, (_, row) =>
    new Float64Array(size).map((_zero, column) => {
      const order = row - column + 1;
      if (order < 0) return 0;
      const [isFirst, isLast] = [column === 0, row === size - 1];
      const corner = isFirst && isLast ? Math.max(2 * h - 1, 0) ** size : 0;
      return (1 - (Number(isFirst) + Number(isLast)) * h ** order + corner) / Math.exp(logGamma(order + 1));
    }),
  );
  let vector = new Float64Array(size).fill(1, k - 1, k);
  for (let step = 1; step <= n; step++) {
    const before = vector;
    vector = before.map((_, row) => (dot(matrix[row], before) * step) / n);
  }
  return vector[k - 1];
}

/** Pelz and Good's series in 1 / √n, for z = √n times the statistic. */
function pelzGoodCdf(z: number, n: number): number {
  const [z2, terms] = [z * z, [0, 0, 0, 0]];
  for (let k = 1; k <= 20; k++) {
    const [half, whole] = [(Math.PI * (k - 0.5)) ** 2, (Math.PI * k) ** 2];
    const [halfExp, wholeExp] = [Math.exp(-half / (2 * z2)), Math.exp(-whole / (2 * z2))];
    const second = 6 * z2 ** 3 + 2 * z2 ** 2 + (2 * z2 ** 2 - 5 * z2) * half + (1 - 2 * z2) * half ** 2;
    const third =
      (5 - 30 * z2) * half ** 3 +
      (212 * z2 ** 2 - 60 * z2) * half ** 2 +
      (135 * z2 ** 2 - 96 * z2 ** 3) * half -
      (30 * z2 ** 3 + 90 * z2 ** 4);
    terms[0] += halfExp / z;
    terms[1] += ((half - z2) * halfExp) / (6 * z ** 4);
    terms[2] += (second * halfExp) / (72 * z ** 7) - (whole * wholeExp) / (36 * z ** 3);
    terms[3] += (third * halfExp) / (6480 * z ** 10) + ((3 * z2 - whole) * whole * wholeExp) / (216 * z ** 6);
  }
  return Math.sqrt(2 * Math.PI) * terms.reduce((total, term, order) => total + term / n ** (order / 2), 0);
}
