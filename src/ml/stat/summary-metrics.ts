// Summarizer's metrics. DuckDB aggregates a vector's dense numbers. Its one-hot and sparse parts are collected into
// lists, which sparse-summary.ts summarises.
import { arrayOf, DOUBLE, INT, type SqlType } from "../../data/types.ts";
import { partSize, type VectorPart, type VectorType } from "../../data/vector-type.ts";
import { call, type Expr } from "../../frame/expr/expression.ts";
import type { Typed } from "../../frame/expr/scope.ts";
import { rowFunction } from "../../frame/functions/by-row.ts";
import { defineExpr, resolved } from "../../frame/rules.ts";
import { checkedNumber, packVector, partOf, WEIGHT } from "../columns.ts";
import { summariseSparse, type SparseRow } from "./sparse-summary.ts";

export const METRICS = [
  "mean",
  "sum",
  "variance",
  "std",
  "count",
  "numNonZeros",
  "max",
  "min",
  "normL2",
  "normL1",
] as const;
export type Metric = (typeof METRICS)[number];

const ENTRIES = [
  { name: "indices", type: arrayOf(INT) },
  { name: "values", type: arrayOf(DOUBLE) },
];
const SPARSE_ROW: SqlType = { kind: "struct", fields: [...ENTRIES, { name: "weight", type: DOUBLE }] };

/** The SQL of what is aggregated, from a row's weight `w` and one part `x` of its vector. */
const TERMS = {
  value: (x) => x,
  weight: (_, w) => w,
  product: (x, w) => `${w} * ${x}`,
  squaredWeight: (_, w) => `${w} * ${w}`,
  notNaN: (x) => `nullif(${x}, 'nan'::DOUBLE)`,
  isNonZero: (x) => `(${x} <> 0)::DOUBLE`,
  absolute: (x, w) => `${w} * abs(${x})`,
  square: (x, w) => `${w} * ${x} * ${x}`,
  oneHot: (x, w) => `struct_pack(indices := [${x}], "values" := [1::DOUBLE], weight := ${w})`,
  sparse: (x, w) =>
    `struct_pack(indices := struct_extract(${x}, 'indices'), "values" := struct_extract(${x}, 'values'), weight := ${w})`,
} satisfies Record<string, (x: string, w: string) => string>;
type Term = keyof typeof TERMS;

/** A term for the part `at`. It is null in a row that has no vector or no weight. */
const rowTerm = defineExpr("Summarizer term", ([vector, given], scope, term: Term, at: number) => {
  const weight = given ? checkedNumber(given, WEIGHT, scope) : "1::DOUBLE";
  const value = TERMS[term](partOf(vector, at), weight);
  const sql = `(CASE WHEN ${weight} > 0 AND ${vector.sql} IS NOT NULL THEN ${value} END)`;
  return { sql, type: term === "oneHot" || term === "sparse" ? SPARSE_ROW : DOUBLE, name: "" };
});

/** @internal `inputs` are the features and, optionally, the weights. Over no rows, a vector is null. */
export function summarise(
  metrics: readonly Metric[],
  { parts }: VectorType,
  inputs: Expr[],
  resolve: (expr: Expr) => Typed,
): Typed[] {
  const count = resolve(call("count", rowTerm(inputs, "weight", 0)));
  const ofFeatures = metrics.filter((metric) => metric !== "count");
  const values = parts.map((part, at) => {
    if (part.kind === "number" || ofFeatures.length === 0)
      return ofFeatures.map((metric) => ofNumber(metric, at, inputs, resolve));
    const { sql } = resolve(ofSparse(ofFeatures, part, rowTerm(inputs, part.kind, at)));
    return ofFeatures.map((_, index) => `${sql}[${index + 1}]`);
  });
  const summed = parts.map((part): VectorPart => {
    if (part.kind === "number") return { kind: "number", name: part.name };
    return part.kind === "sparse"
      ? part
      : { kind: "sparse", size: part.names.length, name: "", names: part.names };
  });
  return metrics.map((metric) => {
    if (metric === "count") return count;
    const vector = packVector(
      summed,
      values.map((row) => row[ofFeatures.indexOf(metric)]),
      "dense",
    );
    return { ...vector, sql: `(CASE WHEN ${count.sql} > 0 THEN ${vector.sql} END)` };
  });
}

function ofNumber(
  metric: Exclude<Metric, "count">,
  at: number,
  inputs: Expr[],
  resolve: (expr: Expr) => Typed,
): string {
  const of = (aggregate: string, ...terms: Term[]) =>
    resolve(call(aggregate, ...terms.map((term) => rowTerm(inputs, term, at)))).sql;
  const sqrt = (sql: string) => resolve(call("sqrt", resolved({ sql, type: DOUBLE, name: "" }))).sql;
  const mean = () => `(${of("sum", "product")} / ${of("sum", "weight")})::DOUBLE`;
  const variance = () => {
    if (inputs.length === 1) return `(coalesce(${of("var_samp", "value")}, 0))::DOUBLE`;
    const [n, total] = [of("count", "value"), of("sum", "weight")];
    // Σ w (x - mean)² is n (cov(w x, x) - mean cov(w, x)), which avoids cancellation for values far from 0.
    const squares = `${n} * (${of("covar_pop", "product", "value")} - ${mean()} * ${of("covar_pop", "weight", "value")})`;
    const freedom = `${total} - ${of("sum", "squaredWeight")} / ${total}`;
    return `(CASE WHEN ${n} > 1 THEN greatest(${squares}, 0) / (${freedom}) ELSE 0 END)::DOUBLE`;
  };
  const extreme = () => `(coalesce(${of(metric, "notNaN")}, 'nan'::DOUBLE))::DOUBLE`;
  const formulas = {
    mean,
    sum: () => of("sum", "product"),
    variance,
    std: () => sqrt(variance()),
    numNonZeros: () => of("sum", "isNonZero"),
    max: extreme,
    min: extreme,
    normL1: () => of("sum", "absolute"),
    normL2: () => sqrt(of("sum", "square")),
  };
  return formulas[metric]();
}

/** A list with a sparse part for each metric. */
function ofSparse(metrics: Exclude<Metric, "count">[], part: VectorPart, row: Expr): Expr {
  return rowFunction(
    "Summarizer",
    [call("collect_list", row)],
    arrayOf({ kind: "struct", fields: ENTRIES }),
    ([rows]) => summariseSparse(metrics, (rows ?? []) as unknown as SparseRow[], partSize(part)),
  );
}
