// Spark's functions between vectors and arrays. Both are user functions there, which is what names their columns.
import { KindlingError } from "../core/errors.ts";
import { arrayOf, DOUBLE, typeName } from "../data/types.ts";
import type { Expr } from "../frame/expr/expression.ts";
import { denseListSql } from "../frame/expr/vector-key.ts";
import { defineExpr } from "../frame/rules.ts";
import { vectorOfArray } from "../frame/vector-sizes.ts";

const toArray = defineExpr("vectorToArray", ([vector], scope, isSingle: boolean) => {
  const { type, name } = vector;
  if (type.kind !== "vector")
    throw new KindlingError(`vector_to_array needs a vector, but "${name}" is ${typeName(type)}.`);
  const held = scope.lift(vector.sql);
  const sql = scope.guarded(`(${denseListSql(held, type)})::${isSingle ? "FLOAT" : "DOUBLE"}[]`, {
    failsWhen: `${held} IS NULL`,
    explain: () =>
      `vector_to_array cannot read a null, and "${name}" has some. Filter them out with isNotNull().`,
  });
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
