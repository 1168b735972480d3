// Finds the columns that add up to a label, as a fare and its extras do to a total.
import { mean, sum } from "../../core/numbers.ts";

const MOST_TERMS = 8;

export interface Addend {
  name: string;
  values: Float64Array;
}

type Term = Addend & { sign: number };

export interface Sum {
  /** Those that are added come first. */
  terms: { name: string; sign: number }[];
  /** The share of the rows in which it holds. */
  share: number;
  offset: number;
}

export function findSum(labels: Float64Array, columns: readonly Addend[]): Sum | undefined {
  // Amounts in cents add up to within a cent, and those in single precision to about seven digits.
  const tolerance = 0.002 * (scatterOf(labels, 0).spread / labels.length);
  const whole = scatterOf(labels, tolerance);
  const signed = columns.flatMap((column) => [1, -1].map((sign) => ({ ...column, sign })));
  // A greedy search misses a small difference of two large columns, so it also starts from the best such pair.
  for (const start of [[], closestDifference(labels, columns)]) {
    const { terms, share, spread, mode } = extended(labels, start, signed, tolerance);
    const isExact = share >= whole.share + (1 - whole.share) / 3 && spread <= 0.3 * whole.spread;
    if (!isExact || !terms.some(({ sign }) => sign > 0)) continue;
    const ordered = terms.map(({ name, sign }) => ({ name, sign })).toSorted((a, b) => b.sign - a.sign);
    return { terms: ordered, share, offset: Math.abs(mode) > tolerance ? mode : 0 };
  }
  return undefined;
}

const subtract = (rest: Float64Array, { values, sign }: Term) =>
  rest.map((value, at) => value - sign * values[at]);

/** Greedily subtracts from the label the term that leaves the smallest residual. */
function extended(labels: Float64Array, start: readonly Term[], signed: readonly Term[], tolerance: number) {
  const stateOf = (terms: readonly Term[], rest: Float64Array) => ({
    terms,
    rest,
    ...scatterOf(rest, tolerance),
  });
  let now = stateOf(start, start.reduce(subtract, labels));
  while (now.terms.length < MOST_TERMS && now.share < 1) {
    const [best] = signed
      .filter(({ name }) => !now.terms.some((term) => term.name === name))
      .map((term) => stateOf([...now.terms, term], subtract(now.rest, term)))
      .toSorted((a, b) => a.spread - b.spread || b.share - a.share);
    if (!best || (best.spread > 0.97 * now.spread - tolerance && best.share < now.share + 0.02)) break;
    now = best;
  }
  return now;
}

/** The two columns whose difference is most closely correlated with the label. */
function closestDifference(labels: Float64Array, columns: readonly Addend[]): Term[] {
  const labelMean = mean(labels);
  let best = { closeness: 0, terms: [] as Term[] };
  for (const added of columns) {
    for (const taken of columns) {
      let [total, squares, products] = [0, 0, 0];
      for (let at = 0; at < labels.length; at++) {
        const difference = added.values[at] - taken.values[at];
        total += difference;
        squares += difference * difference;
        products += difference * (labels[at] - labelMean);
      }
      const closeness = products / Math.sqrt(squares - (total * total) / labels.length);
      if (closeness > best.closeness)
        best = {
          closeness,
          terms: [
            { ...added, sign: 1 },
            { ...taken, sign: -1 },
          ],
        };
    }
  }
  return best.terms;
}

/** How far values lie from their median, leaving out the furthest twentieth; and the largest share that is equal. */
function scatterOf(values: Float64Array, tolerance: number): { spread: number; share: number; mode: number } {
  const sorted = values.toSorted();
  const distances = sorted.map((value) => Math.abs(value - sorted[sorted.length >> 1])).toSorted();
  let [most, mode] = [0, 0];
  for (let first = 0, last = 0; last < sorted.length; last++) {
    while (sorted[last] - sorted[first] > tolerance) first++;
    if (last - first >= most) [most, mode] = [last - first + 1, sorted[first]];
  }
  return {
    spread: sum(distances.subarray(0, 0.95 * sorted.length)),
    share: most / sorted.length,
    mode,
  };
}
