import { isFloating, isNested, type SqlType } from "../../data/types.ts";
import { mapList, withValue } from "./lambdas.ts";
import { memberSql } from "./nested.ts";
import { vectorKey } from "./vector-key.ts";

/** SQL that sorts as Spark sorts the value. Inside an array or a struct Spark puts a null first, and DuckDB last. */
export function orderKey({ sql, type }: { sql: string; type: SqlType }): string {
  if (type.kind === "vector") return vectorKey(sql, type);
  if (type.kind === "array") return mapList(sql, (item) => nullsFirst(item, type.element));
  if (type.kind !== "struct") return sql;
  return withValue(sql, (struct) => {
    const members = type.fields.map(
      (field, at) => `m${at} := ${nullsFirst(memberSql(struct, field.name), field.type)}`,
    );
    return `CASE WHEN ${struct} IS NOT NULL THEN struct_pack(${members.join(", ")}) END`;
  });
}

function nullsFirst(sql: string, type: SqlType): string {
  return `struct_pack(present := ${sql} IS NOT NULL, value := ${orderKey({ sql, type })})`;
}

/** `order` is as DuckDB's list_sort takes it, such as `'ASC', 'NULLS LAST'`. */
export function sortedSql(array: string, element: SqlType, order: string): string {
  if (!isNested(element)) return `list_sort(${array}, ${order})`;
  return withValue(
    array,
    (list) =>
      `list_select(${list}, list_grade_up(${mapList(list, (sql) => orderKey({ sql, type: element }))}, ${order}))`,
  );
}

/** A group's key is 0 for both zeros, as in Spark. */
export function groupKey({ sql, type }: { sql: string; type: SqlType }): string {
  return isFloating(type) ? `(${sql} + 0)` : sql;
}
