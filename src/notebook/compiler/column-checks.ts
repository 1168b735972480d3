// JavaScript lets no class define &&, ||, ! or ===, so compiled cells pass their operands through these checks.
import { KindlingError } from "../../core/errors.ts";
import { Column } from "../../frame/column.ts";
import { type ColumnOperator, operatorAdvice } from "./habits.ts";

function truth<T>(value: T, operator: ColumnOperator): T {
  if (value instanceof Column) throw new KindlingError(operatorAdvice(operator));
  return value;
}

const isComparable = (value: unknown) =>
  value instanceof Column || value instanceof Date || /^(string|number|bigint|boolean)$/.test(typeof value);

export const COLUMN_CHECKS = {
  truth,

  /** Where a condition is wanted, even a comparison with null is meant for the rows. */
  compare(
    operator: "===" | "!==" | "==" | "!=",
    isCondition: boolean,
    left: unknown,
    right: unknown,
  ): boolean {
    if (left instanceof Column || right instanceof Column) {
      const other = left instanceof Column ? right : left;
      if (isComparable(other)) throw new KindlingError(operatorAdvice(operator));
      if (isCondition) throw new KindlingError(operatorAdvice("=== null"));
    }
    // oxlint-disable-next-line eqeqeq -- the user's own operator
    const isEqual = operator.length === 3 ? left === right : left == right;
    return isEqual === (operator[0] === "=");
  },

  second: (_checked: unknown, value: unknown): unknown => value,

  /** Stands for `owner` in `owner[key()] &&= value`, whose key must be computed only once. */
  watched: (owner: Record<PropertyKey, unknown>, operator: ColumnOperator): object =>
    new Proxy(
      {},
      {
        get: (_, key) => truth(owner[key], operator),
        set: (_, key, value) => Reflect.set(owner, key, value),
      },
    ),
};
