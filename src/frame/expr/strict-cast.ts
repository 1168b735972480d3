// The casts that neither truncate nor wrap: `try_cast`, which gives null instead, and that of ANSI mode, which fails.
import { analysis, KindlingError, type FailureKind } from "../../core/errors.ts";
import { dialect } from "../../data/dialect.ts";
import { engineType } from "../../data/sql-text.ts";
import {
  identicalType,
  isFloating,
  isInteger,
  isNumeric,
  isTime,
  sameType,
  typeName,
  widerType,
  type SqlType,
} from "../../data/types.ts";
import { castTo, castWith } from "./casts.ts";
import { failingOnNull, OR_WITHOUT_ANSI, orFailing, raising, type Failure } from "./failures.ts";
import { withValue } from "./lambdas.ts";
import type { Typed } from "./scope.ts";
import { toTextSql } from "./to-text.ts";

const isLossless = (from: SqlType, to: SqlType) =>
  to.kind === "string" || sameType(widerType(from, to) ?? from, to);

function tried(sql: string, from: SqlType, to: SqlType, lenient: (sql: string) => string): string {
  if (!isInteger(to) || isLossless(from, to)) return lenient(sql);
  if (from.kind === "string")
    return lenient(withValue(sql, (text) => `CASE WHEN NOT contains(${text}, '.') THEN ${text} END`));
  if (!isNumeric(from)) return lenient(sql);

  // The largest long is no double, and Java takes the double next to it.
  return isFloating(from) && to.kind === "bigint"
    ? withValue(sql, (x) => `CASE WHEN abs(${x}) <= pow(2, 63) THEN ${lenient(x)} END`)
    : `TRY_CAST(trunc(${sql}) AS ${engineType(to)})`;
}

/** Spark's `try_cast`: a number that does not fit is null, and so is "1.5" as a whole number. */
export function strictCast(value: Typed, type: SqlType): Typed {
  if (identicalType(value.type, type)) return value;
  const cast = castWith(value, type, (sql, from, to, lenient) =>
    to.kind === "string" ? toTextSql(sql, from, "try") : tried(sql, from, to, lenient),
  );
  return isLossless(value.type, type) ? cast : { ...cast, nullable: true };
}

function failureOf(from: SqlType, to: SqlType): Failure {
  const advice = `Use try_cast to get null, ${OR_WITHOUT_ANSI}`;
  if (from.kind === "string" || to.kind === "timestamp") {
    const kind: FailureKind = isNumeric(to) ? "numberFormat" : isTime(to) ? "dateTime" : "execution";
    const message = `The value '{}' cannot be cast to ${typeName(to)}. Correct it. ${advice}`;
    return { kind, condition: "CAST_INVALID_INPUT", message };
  }
  return {
    kind: "arithmetic",
    condition: to.kind === "decimal" ? "NUMERIC_VALUE_OUT_OF_RANGE.WITH_SUGGESTION" : "CAST_OVERFLOW",
    message: `The value {} does not fit ${typeName(to)}. Cast to a wider type. ${advice}`,
  };
}

function requireAllowed({ name }: Typed, from: SqlType, to: SqlType): void {
  const pair = [from, to];
  const isBarred =
    (from.kind === "date" && (isNumeric(to) || to.kind === "boolean")) ||
    (isInteger(from) && to.kind === "binary") ||
    ["timestamp", "boolean"].every((kind) => pair.some((own) => own.kind === kind));
  if (!isBarred) return;
  const isDays = from.kind === "date" && isNumeric(to);
  throw new KindlingError(
    `"${name}" is ${typeName(from)}, which ANSI mode does not cast to ${typeName(to)}. ${isDays ? "Use unix_date" : "Convert it with a function"}, ${OR_WITHOUT_ANSI}`,
    analysis(`DATATYPE_MISMATCH.CAST_WITH_${isDays ? "FUNC" : "CONF"}_SUGGESTION`),
  );
}

/** The cast that the user's expressions get, written or implicit. In ANSI mode, a value that does not convert fails. */
export function dialectCast(value: Typed, type: SqlType): Typed {
  if (!dialect().isAnsi) return castTo(value, type);
  return castWith(value, type, (sql, from, to, lenient) => {
    requireAllowed(value, from, to);
    if (to.kind === "string") return toTextSql(sql, from, "plain");
    const cannotFail =
      isLossless(from, to) ||
      (isTime(from) && isTime(to)) ||
      (from.kind !== "string" &&
        (isFloating(to) || to.kind === "boolean" || (isInteger(from) && isTime(to))));
    if (cannotFail) return lenient(sql);
    const failure = failureOf(from, to);
    if (to.kind !== "decimal") return failingOnNull(failure, [sql], (own) => tried(own, from, to, lenient));
    return withValue(sql, (own) => orFailing(own, lenient(own), decimalFailure(own, from, to)));
  });
}

/** NaN and the infinities become null, and text that is a number fails as one. */
function decimalFailure(sql: string, from: SqlType, to: SqlType): string {
  const tooLarge = raising(failureOf(to, to), sql);
  if (isFloating(from)) return `CASE WHEN isfinite(${sql}) THEN ${tooLarge} END`;
  if (from.kind !== "string") return tooLarge;
  const isNumber = String.raw`regexp_full_match(${sql}, '\s*[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?\s*')`;
  return `CASE WHEN ${isNumber} THEN ${tooLarge} ELSE ${raising(failureOf(from, to), sql)} END`;
}
