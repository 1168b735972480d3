import { countOf } from "../../core/errors.ts";
import { shownTypeName } from "../../data/dialect.ts";
import { DOUBLE, INT, sameType, type SqlType } from "../../data/types.ts";
import { listedType, vectorSize } from "../../data/vector-type.ts";
import { alias, columnAt, type Expr } from "../expr/expression.ts";
import { select, type Plan } from "../plan/plan.ts";
import { defineExpr } from "../rules.ts";
import type { Run } from "../run.ts";
import { rowFunction } from "../functions/by-row.ts";
import { SparseVector, type Vector } from "../vector.ts";
import { vectorTypeOf } from "./infer-type.ts";
import { withNestedVectorsRestored, withNestedVectorsStored } from "./nested-vectors.ts";

/** How Spark keeps a vector in a file. `type` is 0 for sparse and 1 for dense. */
export const STORED: SqlType = {
  kind: "struct",
  fields: [
    { name: "type", type: { kind: "tinyint" } },
    { name: "size", type: INT },
    { name: "indices", type: { kind: "array", element: INT } },
    { name: "values", type: { kind: "array", element: DOUBLE } },
  ],
};

const SPARK_NAMES: Record<string, string> = {
  tinyint: "byte",
  smallint: "short",
  int: "integer",
  bigint: "long",
  void: "integer",
};

/** A type in the JSON by which Spark recognises vectors in a Parquet file. */
export function sparkJsonType(type: SqlType): unknown {
  switch (type.kind) {
    case "vector":
      return {
        type: "udt",
        class: "org.apache.spark.ml.linalg.VectorUDT",
        pyClass: "pyspark.ml.linalg.VectorUDT",
        sqlType: sparkJsonType(STORED),
      };
    case "struct":
      return {
        type: "struct",
        fields: type.fields.map(({ name, type: inner }) => ({
          name,
          type: sparkJsonType(inner),
          nullable: true,
          metadata: {},
        })),
      };
    case "array":
      return { type: "array", elementType: sparkJsonType(type.element), containsNull: true };
    case "map":
      return {
        type: "map",
        keyType: sparkJsonType(type.key),
        valueType: sparkJsonType(type.value),
        valueContainsNull: true,
      };
    default:
      return SPARK_NAMES[type.kind] ?? shownTypeName(type);
  }
}

/** The plan with each vector column as Spark stores it. */
export async function withVectorsStored(plan: Plan, run: Run): Promise<Plan> {
  const store = ([vector]: unknown[]) => {
    if (vector instanceof SparseVector) return [0, vector.size, vector.indices, vector.values];
    return vector && [1, null, null, (vector as Vector).values];
  };
  const { fields } = await run.analyze(plan);
  return select(
    await withNestedVectorsStored(plan, run, STORED),
    fields.map(({ name, type }, at) =>
      type.kind === "vector" ? alias(rowFunction(name, [columnAt(at)], STORED, store), name) : columnAt(at),
    ),
  );
}

/** The plan with each stored vector as a vector. The first row gives its size, which every row must have. */
export async function withVectorsRestored(rows: Plan, run: Run): Promise<Plan> {
  const plan = await withNestedVectorsRestored(rows, run, STORED);
  const { fields } = await run.analyze(plan);
  if (!fields.some(({ type }) => sameType(type, STORED))) return plan;
  const items: Expr[] = [];
  for (const [at, { name, type }] of fields.entries()) {
    const query = sameType(type, STORED) && (await run.select(select(plan, [columnAt(at)]))).sql;
    const [[size, kinds] = []] = query
      ? await run.queries.values<[number | null, string]>(
          `SELECT any_value(${sizeOf("a0")}), ${KINDS} FROM (${query})`,
        )
      : [];
    items.push(size ? alias(restore([columnAt(at)], size, kinds), name) : columnAt(at));
  }
  return select(plan, items);
}

const sizeOf = (stored: string) => `coalesce(${stored}.size, len(${stored}."values"))`;

/** The lowest and the highest stored `type`, or "own" for a mix in which some row is not in its smaller form. */
const KINDS = `CASE WHEN min(a0.type) < max(a0.type)
  AND bool_or((a0.type = 0) <> (1.5 * len(list_filter(a0."values", lambda v: v <> 0)) + 2 < ${sizeOf("a0")}))
  THEN 'own' ELSE min(a0.type) || max(a0.type)::VARCHAR END`;

const restore = defineExpr("storedVector", ([{ sql, name }], scope, size: number, kinds?: string) => {
  const storage = kinds === "11" ? "dense" : kinds === "00" ? "sparse" : "smaller";
  const type = kinds === "own" ? listedType(size) : vectorTypeOf(size, storage);
  const listed = `p0 := {indices: coalesce(${sql}.indices, range(${size})::INTEGER[]), "values": ${sql}."values"}`;
  const parts =
    type.parts[0].kind === "sparse"
      ? [listed, ...(kinds === "own" ? [`p1 := ${sql}.type::INTEGER`] : [])]
      : type.parts.map((_, at) => `p${at} := ${sql}."values"[${at + 1}]`);
  const explain = (rows: number, other: string | null) =>
    `The vectors in "${name}" have ${vectorSize(type.parts)} values, but ${other} in ${countOf(rows, "row")}. Save vectors of one size.`;
  const vector = scope.guarded(`struct_pack(${parts.join(", ")})`, {
    failsWhen: `${sizeOf(sql)} <> ${size}`,
    example: sizeOf(sql),
    explain,
  });
  return { sql: `CASE WHEN ${sql} IS NOT NULL THEN ${vector} END`, type, name };
});
