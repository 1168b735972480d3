import { countOf } from "../../core/errors.ts";
import { INT, INTEGER_BITS, isInteger, isNumeric, typeName } from "../../data/types.ts";
import type { Field } from "../../frame/expr/scope.ts";
import { defineColumn, requireField, unsuitable } from "../columns.ts";

export const [LEAST_ID, MOST_ID] = [-(2 ** 31), 2 ** 31 - 1];
const NUMBER_THEM = "id a number with StringIndexer, which IndexToString can turn back.";

/** `role` is as in "ALS's userCol". */
export function requireIds(fields: readonly Field[], name: string, role: string): void {
  const { type } = requireField(fields, name, role);
  if (isNumeric(type)) return;
  throw unsuitable(
    `${role} must hold whole numbers, but "${name}" is ${typeName(type)}. If its values are digits, use cast("int"). If not, give each ${NUMBER_THEM}`,
  );
}

export function explainIds(name: string, example: string | null, rows: string): string {
  return example === null
    ? `ALS needs an id in every row, but "${name}" is null in ${rows}. Drop those rows with dropna. A cast to int gives null for text that is no number, such as a header line.`
    : `ALS needs ids that are whole numbers from ${LEAST_ID.toLocaleString("en-US")} to ${MOST_ID.toLocaleString("en-US")}, but "${name}" is something else, such as ${example}, in ${rows}. Give each ${NUMBER_THEM}`;
}

/** The column as integers, failing the query when any row has no such id. */
export const checkedIds = defineColumn("checkedIds", ({ sql, type, name, levels }, scope) => {
  const fits = `${sql}::DOUBLE BETWEEN ${LEAST_ID} AND ${MOST_ID}${isInteger(type) ? "" : ` AND ${sql} = floor(${sql})`}`;
  const isSmall = isInteger(type) && INTEGER_BITS[type.kind] <= 32;
  const guarded = scope.guarded(sql, {
    failsWhen: isSmall ? `${sql} IS NULL` : `(${fits}) IS NOT TRUE`,
    example: sql,
    explain: (rows, example) => explainIds(name, example, countOf(rows, "row")),
  });
  return { sql: `(${guarded})::INTEGER`, type: INT, name, levels };
});

/** The place of an id among rising ones, or -1. */
export function placeOf(ids: Int32Array, id: number): number {
  let first = 0;
  for (let left = ids.length; left > 1; left -= left >> 1)
    if (ids[first + (left >> 1)] <= id) first += left >> 1;
  return ids[first] === id ? first : -1;
}
