// Spark's functions between vectors and arrays. Both are user functions there, which is what names their columns.
import { KindlingError } from "../core/errors.ts";
import { arrayOf, DOUBLE, typeName } from "../data/types.ts";
import { partSize, type VectorPart } from "../data/vector-type.ts";
import type { Expr } from "../frame/expr/expression.ts";
import { defineExpr } from "../frame/rules.ts";
import { vectorOfArray } from "../frame/vector-sizes.ts";
import { partOf } from "./columns.ts";

function listOf(part: VectorPart, value: string): string {
  if (part.kind === "number") return `[${value}]`;
  const padded = (list: string, length: number | string) => `list_resize(${list}, ${length}, 0::DOUBLE)`;
  const afterZeros = (zeros: string, item: string) =>
    `list_append(${padded("[]::DOUBLE[]", zeros)}, ${item})`;
  if (part.kind === "oneHot") return padded(afterZeros(value, "1::DOUBLE"), partSize(part));
  const [indices, values] = ["indices", "values"].map((name) => `struct_extract(${value}, '${name}')`);
  const piece = afterZeros(`place - coalesce(${indices}[nth - 1], -1) - 1`, `${values}[nth]`);
  const scattered = padded(`flatten(list_transform(${indices}, lambda place, nth: ${piece}))`, part.size);
  return `CASE WHEN len(${values}) = ${part.size} THEN ${values} ELSE ${scattered} END`;
}

const toArray = defineExpr("vectorToArray", ([vector], scope, isSingle: boolean) => {
  const { type, name } = vector;
  if (type.kind !== "vector")
    throw new KindlingError(`vector_to_array needs a vector, but "${name}" is ${typeName(type)}.`);
  const held = { ...vector, sql: scope.lift(vector.sql) };
  const lists = type.parts.map((part, at) => listOf(part, partOf(held, at)));
  const sql = scope.guarded(
    `flatten([${lists.join(", ")}]::DOUBLE[][])::${isSingle ? "FLOAT" : "DOUBLE"}[]`,
    {
      failsWhen: `${held.sql} IS NULL`,
      explain: () =>
        `vector_to_array cannot read a null, and "${name}" has some. Filter them out with isNotNull().`,
    },
  );
  return {
    sql,
    type: arrayOf(isSingle ? { kind: "float" } : DOUBLE, false),
    name: `UDF(${name})`,
    nullable: false,
  };
});

export function vectorToArray(vector: Expr, dtype: string): Expr {
  if (dtype === "float64" || dtype === "float32") return toArray([vector], dtype === "float32");
  throw new KindlingError(`vector_to_array's dtype must be "float64" or "float32", but it is "${dtype}".`);
}

const asUserFunction = defineExpr("arrayToVector", ([vector]) => ({
  ...vector,
  name: `UDF(${vector.name})`,
}));

export const arrayToVector = (array: Expr): Expr => asUserFunction([vectorOfArray(array)]);
