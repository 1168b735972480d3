// The distance between two vectors in SQL, so that a join's candidates stream and only its pairs are kept.
import { doubleLiteral } from "../../data/sql-text.ts";
import { arrayOf, DOUBLE, INT, type SqlType } from "../../data/types.ts";
import type { VectorType } from "../../data/vector-type.ts";
import { computedOnce, filterList, mapList } from "../../frame/expr/lambdas.ts";
import { asListed, denseListSql } from "../../frame/expr/vector-key.ts";
import type { Vector } from "../../frame/vector.ts";

/** How vectors are compared. Each is first put into a form, once, from which every pair's distance follows. */
interface Measure {
  form: SqlType;
  ofColumn(sql: string, type: VectorType): string;
  ofVector(vector: Vector): string;
  between(a: string, b: string): string;
}

/** Up to this size, comparing every value is faster than merging the listed ones. */
const MOST_DENSE_FEATURES = 1024;

export const doubleList = (values: readonly number[]) =>
  `[${values.map(doubleLiteral).join(", ")}]::DOUBLE[]`;

/** A list with an item for each value that is not 0. */
function listed(sql: string, type: VectorType, item: (index: string, value: string) => string): string {
  return computedOnce(`(${asListed(sql, type).sql}).p0`, (own) => {
    const pairs = filterList(`list_zip(${own}.indices, ${own}."values")`, (pair) => `${pair}[2] <> 0`);
    return mapList(pairs, (pair) => item(`${pair}[1]`, `${pair}[2]`));
  });
}

const entriesOf = (vector: Vector) => [...vector.toArray().entries()].filter(([, value]) => value !== 0);

const MEASURES = {
  jaccard: {
    form: arrayOf(INT),
    ofColumn: (sql, type) => listed(sql, type, (index) => index),
    ofVector: (vector) =>
      `[${entriesOf(vector)
        .map(([index]) => index)
        .join(", ")}]::INTEGER[]`,
    between: (a, b) =>
      computedOnce(
        `list_unique(list_concat(${a}, ${b}))::DOUBLE`,
        (either) => `1 - (len(${a}) + len(${b}) - ${either}) / ${either}`,
      ),
  },
  denseEuclidean: {
    form: arrayOf(DOUBLE),
    ofColumn: denseListSql,
    ofVector: (vector) => doubleList(vector.toArray()),
    between: (a, b) => `list_distance(${a}, ${b})`,
  },
  sparseEuclidean: {
    form: arrayOf({
      kind: "struct",
      fields: [
        { name: "i", type: INT },
        { name: "v", type: DOUBLE },
      ],
    }),
    ofColumn: (sql, type) => listed(sql, type, (index, value) => `{i: ${index}, v: ${value}}`),
    ofVector(vector) {
      const entries = entriesOf(vector).map(([index, value]) => `{i: ${index}, v: ${doubleLiteral(value)}}`);
      return `[${entries.join(", ")}]::STRUCT(i INTEGER, v DOUBLE)[]`;
    },
    // Sorted together, the two entries of a shared index are neighbours.
    between: (a, b) =>
      computedOnce(`list_sort(list_concat(${a}, ${b}))`, (all) => {
        const squares = mapList(all, (entry, at) => {
          const [before, after] = [`${all}[${at} - 1]`, `${all}[${at} + 1]`];
          const other = `CASE WHEN ${after}.i = ${entry}.i THEN ${after}.v ELSE 0 END`;
          return `CASE WHEN ${before}.i = ${entry}.i THEN 0 ELSE pow(${entry}.v - ${other}, 2) END`;
        });
        return `sqrt(coalesce(list_sum(${squares}), 0))`;
      }),
  },
} satisfies Record<string, Measure>;

export type MeasureName = keyof typeof MEASURES;

export const measureNamed = (name: MeasureName): Measure => MEASURES[name];

export const euclideanFor = (size: number): MeasureName =>
  size <= MOST_DENSE_FEATURES ? "denseEuclidean" : "sparseEuclidean";
