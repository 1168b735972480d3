// Features from pairs of columns. Trees split on one column at a time, so they miss the gap between two correlated ones.
import { mean, centralMoment, sortedWithoutNaN, quantile } from "../../core/numbers.ts";
import type { Table } from "../../data/memory-columns.ts";
import { take, evenlySpaced } from "../../data/row-lists.ts";
import type { Input } from "../inputs.ts";
import type { Signal } from "./feature-spec.ts";

const SAMPLE_ROWS = 600;
const MOST_COLUMNS = 60;
const MOST_PAIRS = 8;
const MOST_DATES = 4;
const LEAST_CORRELATION = 0.75;
const LEAST_DISTINCT = 20;
const LATITUDE = /(^|[^a-z])lat(itude)?$|Lat(itude)?$/;
const LONGITUDE = /(^|[^a-z])(lon|lng|long|longitude)$|(Lon|Lng|Long|Longitude)$/;

type Named = [name: string, signal: Signal];

const sum = (left: string, right: string, factor: number): Named => [
  `${left} ${factor < 0 ? "−" : "+"} ${Math.abs(factor) === 1 ? "" : `${Math.abs(factor)} × `}${right}`,
  { kind: "sum", left, right, factor },
];

/** The time between dates, a map's diagonals, and the ratio or gap of numbers that are closely correlated. */
export function pairSignals(inputs: readonly Input[], table: Table, rows: Uint32Array): Named[] {
  const named = (role: Input["role"]) =>
    inputs.filter((input) => input.role === role).map(({ name }) => name);
  const [dates, numbers] = [named("date").slice(0, MOST_DATES), named("number")];
  const spans = dates.flatMap((later, at) => dates.slice(0, at).map((earlier) => sum(later, earlier, -1)));
  const [latitudes, longitudes] = [LATITUDE, LONGITUDE].map((pattern) =>
    numbers.filter((name) => pattern.test(name)),
  );
  const diagonals = latitudes
    .slice(0, longitudes.length)
    .flatMap((name, at) => [1, -1].map((sign) => sum(name, longitudes[at], sign)));
  const others = numbers
    .filter((name) => latitudes.length === 0 || !longitudes.includes(name))
    .slice(0, MOST_COLUMNS);
  return [...spans, ...diagonals, ...correlatedPairs(others, table, evenlySpaced(rows, SAMPLE_ROWS))];
}

function correlatedPairs(names: readonly string[], table: Table, rows: Uint32Array): Named[] {
  const columns = names.flatMap((name) => {
    const values = take(table.get(name) as Float64Array, rows);
    const sorted = sortedWithoutNaN(values);
    if (new Set(sorted).size < LEAST_DISTINCT) return [];
    const [low, middle, high] = [0.01, 0.5, 0.99].map((share) => quantile(sorted, share));
    const clipped = values.map((value) =>
      Number.isNaN(value) ? middle : Math.min(high, Math.max(low, value)),
    );
    const [centre, deviation] = [mean(clipped), Math.sqrt(centralMoment(clipped, 2))];
    const isAmount = low > 0 && high > 2 * low;
    return deviation > 0 && Number.isFinite(deviation)
      ? { name, isAmount, deviation, scores: clipped.map((value) => (value - centre) / deviation) }
      : [];
  });
  const pairs = columns.flatMap((left, at) =>
    columns.slice(0, at).map((right) => {
      let products = 0;
      for (let row = 0; row < rows.length; row++) products += left.scores[row] * right.scores[row];
      return { left, right, correlation: products / rows.length };
    }),
  );
  return pairs
    .filter(({ correlation }) => Math.abs(correlation) > LEAST_CORRELATION && Math.abs(correlation) < 0.99999)
    .toSorted((a, b) => Math.abs(b.correlation) - Math.abs(a.correlation))
    .slice(0, MOST_PAIRS)
    .map(({ left, right, correlation }): Named => {
      if (left.isAmount && right.isAmount && correlation > 0)
        return [`${left.name} / ${right.name}`, { kind: "ratio", left: left.name, right: right.name }];
      return sum(
        left.name,
        right.name,
        Number(((-Math.sign(correlation) * left.deviation) / right.deviation).toPrecision(3)),
      );
    });
}
