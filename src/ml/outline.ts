import { nullOf } from "../data/sql-text.ts";
import { vectorSize, type VectorType } from "../data/vector-type.ts";
import type { Field } from "../frame/expr/scope.ts";
import type { Plan } from "../frame/plan/plan.ts";
import { resolved } from "../frame/rules.ts";

/** A column that a stage will add once it is fitted. */
export type Outlined = Pick<Field, "name" | "type" | "levels">;

/** A vector whose size only a fit can tell. Every vector that is assembled from it has the size NaN too. */
export const UNSIZED_VECTOR: VectorType = {
  kind: "vector",
  parts: [{ kind: "sparse", size: NaN, name: "" }],
  storage: "sparse",
};

export function isSized({ parts }: VectorType): boolean {
  return !Number.isNaN(vectorSize(parts));
}

/** The plan with columns that have a type and no values. */
export function withOutlined(input: Plan, columns: readonly Outlined[]): Plan {
  return {
    kind: "withColumns",
    input,
    columns: columns.map((column) => ({
      name: column.name,
      value: resolved({ ...column, sql: nullOf(column.type) }),
    })),
  };
}
