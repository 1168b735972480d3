import { engineType } from "../../data/sql-text.ts";
import { isInteger, isNumeric, sameType, widerType, type SqlType } from "../../data/types.ts";
import { castTo } from "./casts.ts";
import { mapList, withValue } from "./lambdas.ts";
import type { Typed } from "./scope.ts";
import { toTextSql } from "./to-text.ts";

/** Spark's `try_cast`: a number that does not fit is null, and so is "1.5" as a whole number. */
export function strictCast(value: Typed, type: SqlType): Typed {
  const { sql, type: from, name } = value;
  if (sameType(from, type)) return value;
  const isLossless = type.kind === "string" || sameType(widerType(from, type) ?? from, type);
  const plain = { ...castTo(value, type), ...(!isLossless && { nullable: true }) };
  if (type.kind === "string") return { ...plain, sql: toTextSql(sql, from, "try") };
  if (from.kind === "array" && type.kind === "array") {
    const castItem = (item: string) => strictCast({ sql: item, type: from.element, name }, type.element).sql;
    return { ...plain, sql: mapList(sql, castItem) };
  }
  if (isInteger(type) && isNumeric(from))
    return { ...plain, sql: `TRY_CAST(trunc(${sql}) AS ${engineType(type)})` };
  if (!isInteger(type) || from.kind !== "string") return plain;
  const whole = withValue(sql, (text) => `CASE WHEN NOT contains(${text}, '.') THEN ${text} END`);
  return castTo({ sql: whole, type: from, name }, type);
}
