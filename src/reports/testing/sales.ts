// A seeded table, tiles for each aggregate of it, and their figures by plain arithmetic.
import fc from "fast-check";
import { expect } from "vitest";
import { REST } from "../../charts/builder/request.ts";
import type { Results } from "../results.ts";

export type Row = Record<string, string | number | null>;

function seeded(seed: number): (count: number) => number {
  const numbers = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: 20_000 });
  return (count) => numbers.pop()! % count;
}

const DAY = 86_400_000;
const dayText = (time: number) => new Date(time).toISOString().slice(0, 10);

/** Simulated sales from 1 January to 12 March 2024, with missing values in most columns. */
export function sales(seed: number, count: number): Row[] {
  const next = seeded(seed);
  const maybe = <T>(value: T) => (next(15) === 0 ? null : value);
  return Array.from({ length: count }, (_, at) => ({
    day: dayText(Date.UTC(2024, 0, 1 + (at % 72))),
    region: maybe(["north", "south", "east"][next(3)]),
    size: 1 + next(4),
    product: `product ${String.fromCharCode(97 + Math.min(next(20), next(20)))}`,
    customer: maybe(`secret-${next(90)}`),
    "net.amount": maybe((next(20_000) - 2000) / 100),
  }));
}

export const marksOf = (results: Results, id: string): any[] =>
  (results.tiles[id] as any).chart?.spec.data.values ?? [];

export const AMOUNT = "net.amount";
export const known = (rows: Row[], column = AMOUNT) => rows.flatMap((row) => row[column] ?? []) as number[];
export const sum = (values: number[]) =>
  values.reduce((total, value) => total + Math.round(100 * value), 0) / 100;
export function quantile(values: number[], share: number): number {
  const [sorted, place] = [values.toSorted((a, b) => a - b), share * (values.length - 1)];
  return sorted[Math.floor(place)] * (1 - (place % 1)) + sorted[Math.ceil(place)] * (place % 1);
}
const ifAny = (figure: (values: number[]) => number) => (rows: Row[]) =>
  known(rows).length > 0 ? figure(known(rows)) : null;
const ARITHMETIC = {
  count: (rows: Row[]) => rows.length,
  sum: ifAny(sum),
  mean: ifAny((values) => sum(values) / values.length),
  min: ifAny((values) => Math.min(...values)),
  max: ifAny((values) => Math.max(...values)),
  share: ifAny((values) => values.filter((value) => value > 50).length / values.length),
  median: ifAny((values) => quantile(values, 0.5)),
  distinct: (rows: Row[]) => new Set(known(rows, "customer")).size,
};
type Aggregate = keyof typeof ARITHMETIC;

export function figure(aggregate: Aggregate) {
  if (aggregate === "count") return {};
  const share = aggregate === "share" ? { test: "above", value: "50" } : undefined;
  return { aggregate, column: aggregate === "distinct" ? "customer" : AMOUNT, share };
}

export function expectNear(found: number | null, expected: number | null, digits = 9): void {
  if (expected === null) expect(found).toBeNull();
  else expect(found).toBeCloseTo(expected, digits);
}

export function groupsOf(rows: Row[], keyOf: (row: Row) => unknown): Map<unknown, Row[]> {
  const groups = new Map<unknown, Row[]>();
  for (const row of rows) groups.set(keyOf(row), [...(groups.get(keyOf(row)) ?? []), row]);
  return groups;
}

export function tilesFor(aggregates: Aggregate[]): Record<string, object> {
  const chart = (aggregate: Aggregate, settings: object) => {
    const { column, ...rest } = figure(aggregate) as any;
    return { kind: "chart", settings: { y: column, ...rest, ...settings } };
  };
  return Object.fromEntries([
    ["histogram", { kind: "chart", settings: { type: "histogram", x: AMOUNT } }],
    ["pie", chart("count", { type: "pie", x: "product" })],
    ...aggregates.flatMap((aggregate) => [
      [`number ${aggregate}`, { kind: "number", measure: figure(aggregate) }],
      [`line ${aggregate}`, chart(aggregate, { type: "line", x: "day", timeUnit: "week", color: "size" })],
      [`top ${aggregate}`, chart(aggregate, { type: "bar", x: "product", limit: 4, order: "largest" })],
      [
        `table ${aggregate}`,
        {
          kind: "table",
          groupBy: [{ column: "product" }],
          measures: [{}, { ...figure(aggregate), format: { style: "plain", decimals: 6 } }],
          limit: 3,
        },
      ],
    ]),
  ]);
}

const mondayOf = ({ day }: Row) =>
  Date.parse(day as string) - ((new Date(day as string).getUTCDay() + 6) % 7) * DAY;

export function checkTiles(
  results: Results,
  rows: Row[],
  aggregates: Aggregate[],
  pieNames: Set<unknown>,
): void {
  expect(results.tables[0].rows).toBe(rows.length);
  if (rows.length === 0) return expect(results.tiles.pie.kind).toBe("empty");
  const products = groupsOf(rows, (row) => row.product);
  const slices = marksOf(results, "pie");
  for (const { xKey, value } of slices) {
    const isOwn = (row: Row) => (xKey === REST ? !pieNames.has(row.product) : row.product === xKey);
    expect(value).toBe(rows.filter(isOwn).length);
  }
  expect(sum(slices.map(({ value }) => value))).toBe(rows.length);
  const bins = marksOf(results, "histogram");
  for (const { xKey, to, value } of bins)
    expect(value).toBe(known(rows).filter((own) => own >= xKey && own < to).length);
  expect(sum(bins.map(({ value }) => value))).toBe(known(rows).length);

  for (const aggregate of aggregates) {
    const compute = ARITHMETIC[aggregate];
    expectNear((results.tiles[`number ${aggregate}`] as any).value, compute(rows));

    const cells = groupsOf(rows, (row) => `${mondayOf(row)} ${row.size}`);
    const points = new Map(
      marksOf(results, `line ${aggregate}`).map((mark) => [`${mark.xKey} ${mark.colorKey}`, mark.value]),
    );
    for (const [key, own] of cells)
      if (compute(own) !== null) expectNear(points.get(key as string), compute(own));
    for (const [key, value] of points) if (!cells.has(key)) expect(value ?? 0).toBe(0);

    const bars = marksOf(results, `top ${aggregate}`);
    const largest = [...products.values()].flatMap((own) => compute(own) ?? []).sort((a, b) => b - a);
    expect(bars).toHaveLength(Math.min(4, largest.length));
    bars.forEach(({ xKey, value }, at) => {
      expectNear(value, compute(products.get(xKey)!));
      expectNear(value, largest[at]);
    });

    const table = results.tiles[`table ${aggregate}`] as any;
    const named = table.rows.slice(0, 3).map(([name]: string[]) => name);
    expect(table.rows).toHaveLength(Math.min(4, products.size));
    for (const [name, count, text] of [...table.rows, table.total]) {
      const own =
        name === "All" ? rows : (products.get(name) ?? rows.filter((row) => !named.includes(row.product)));
      expect(Number(count.replace(",", ""))).toBe(own.length);
      expectNear(text === "–" ? null : Number(text), compute(own), 5);
    }
    const counts = [...products.values()].map((own) => own.length).sort((a, b) => b - a);
    expect(named.map((name: string) => products.get(name)!.length)).toEqual(counts.slice(0, 3));
  }
}
