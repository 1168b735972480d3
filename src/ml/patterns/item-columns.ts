import { BIGINT, typeName, type NamedType, type SqlType } from "../../data/types.ts";
import type { Field } from "../../frame/expr/scope.ts";
import { requireField, unsuitable } from "../columns.ts";

export type ArrayType = SqlType & { kind: "array" };

export const FREQ: NamedType = { name: "freq", type: BIGINT, nullable: false };
export const FEWER_PATTERNS = "Raise minSupport, so that there are fewer patterns.";

/** The type of a column of arrays. `way` says how to make one. */
export function requireArrays(fields: readonly Field[], name: string, role: string, way: string): ArrayType {
  const { type } = requireField(fields, name, role);
  if (type.kind !== "array")
    throw unsuitable(`${role} must be an array, but "${name}" is ${typeName(type)}. ${way}`);
  if (type.element.kind !== "vector") return type;
  throw unsuitable(
    `${role} holds vectors, which cannot be items. Turn each into an array with vector_to_array.`,
  );
}
