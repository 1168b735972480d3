import { analysis, KindlingError } from "../../core/errors.ts";
import { dialect, isUtc, shownTypeName } from "../../data/dialect.ts";
import { castMayGiveNull, isNullable, withNullsOf } from "../../data/nullability.ts";
import { engineType, nullOf } from "../../data/sql-text.ts";
import {
  DOUBLE,
  identicalType,
  INTEGER_BITS,
  isFloating,
  isInteger,
  isNested,
  isNtz,
  isNumeric,
  isTime,
  sameType,
  type IntegerKind,
  type SqlType,
} from "../../data/types.ts";
import { atClock, clockOf } from "./clocks.ts";
import { castInterval } from "./intervals.ts";
import { mapList, withValue } from "./lambdas.ts";
import { mapEntries, memberSql, structSql } from "./nested.ts";
import type { Typed } from "./scope.ts";
import { textToDecimal, textToFloating } from "./text-to-number.ts";
import { namedTime, textToDate, textToTimestamp, timestampFrom } from "./text-to-time.ts";
import { toTextSql } from "./to-text.ts";

const BLANKS = `' ' || chr(9) || chr(10) || chr(11) || chr(12) || chr(13)`;

/** Keeps an integer's low bits, as Java does where DuckDB would fail. `sql` must be of a wider type. */
export function wrapInteger(sql: string, kind: IntegerKind): string {
  const half = 1n << BigInt(INTEGER_BITS[kind] - 1);
  const wide = kind === "bigint" ? "HUGEINT" : "BIGINT";
  return `(xor((${sql}) & ${2n * half - 1n}::${wide}, ${half}::${wide}) - ${half}::${wide})::${engineType({ kind })}`;
}

/** Writes the cast of a value that holds no other. `lenient` writes it as `castTo` does. */
export type LeafCast = (sql: string, from: SqlType, to: SqlType, lenient: (sql: string) => string) => string;

/** Spark's cast with ANSI off: what does not convert becomes null, and numbers truncate or wrap. */
export function castTo(value: Typed, type: SqlType): Typed {
  return castWith(value, type, undefined);
}

export function castWith(value: Typed, type: SqlType, leaf: LeafCast | undefined): Typed {
  if (identicalType(value.type, type)) return value;
  if (isUtc(dialect().zone) && sameType(value.type, type))
    return { ...value, type: withNullsOf(type, [value.type]), field: undefined };
  const named = isTime(type) && namedTime(value.constant?.value, type);
  if (named) return { sql: named, type, name: value.name };
  // A void value need not be a null literal: raise_error() is void too, and must still run.
  const ofVoid = () =>
    value.constant || type.kind === "vector"
      ? nullOf(type)
      : `CAST(${value.sql}::VARCHAR AS ${engineType(type)})`;
  const sql = value.type.kind === "void" ? ofVoid() : castSql(value.sql, value.type, type, leaf);
  if (sql === undefined) {
    throw new KindlingError(
      `"${value.name}" is ${shownTypeName(value.type)}, which cannot be cast to ${shownTypeName(type)}.`,
      analysis("DATATYPE_MISMATCH.CAST_WITHOUT_SUGGESTION"),
    );
  }
  return { sql, type, name: value.name, nullable: isNullable(value) || castMayGiveNull(value.type, type) };
}

/** Spark leaves a cast to an array, map or struct out of the column's name. */
export function castLabel(name: string, type: SqlType, word = "CAST"): string {
  return isNested(type) ? name : `${word}(${name} AS ${shownTypeName(type).toUpperCase()})`;
}

function castSql(sql: string, from: SqlType, to: SqlType, leaf?: LeafCast): string | undefined {
  if (from.kind === to.kind && isNested(to)) return castParts(sql, from, to, leaf);
  const lenient = castLeaf(sql, from, to);
  return lenient && leaf ? leaf(sql, from, to, (own) => castLeaf(own, from, to)!) : lenient;
}

function castLeaf(sql: string, from: SqlType, to: SqlType): string | undefined {
  const plain = `CAST(${sql} AS ${engineType(to)})`;
  if (to.kind === "string") return toTextSql(sql, from, "cast");
  if (from.kind === "string") return fromText(sql, to);
  if (from.kind === "interval" || to.kind === "interval") return castInterval(sql, from, to);
  if (isTime(from) && isTime(to)) {
    const clock = clockOf({ sql, type: from });
    return atClock(from.kind === to.kind ? clock : `CAST(${clock} AS ${engineType(to)})`, to);
  }
  // A clock time is a number of seconds only in UTC.
  if ([from, to].some(isNtz) && !isUtc(dialect().zone)) return undefined;
  if (from.kind === "date") return isNumeric(to) || to.kind === "boolean" ? nullOf(to) : undefined;
  if (from.kind === "timestamp") {
    if (to.kind === "boolean") return `(epoch_us(${sql}) <> 0)`;
    const seconds = `(epoch_us(${sql}) / 1e6)`;
    if (isInteger(to)) return `TRY_CAST(floor(${seconds}) AS ${engineType(to)})`;
    return isNumeric(to) ? castSql(seconds, DOUBLE, to) : undefined;
  }
  if (!isNumeric(from) && from.kind !== "boolean") return undefined;
  if (to.kind === "boolean") return `(${sql} <> 0)`;
  if (to.kind === "binary" && isInteger(from)) {
    const digits = INTEGER_BITS[from.kind] / 4;
    return `unhex(right(lpad(hex(${sql}::BIGINT), 16, '0'), ${digits}))`;
  }
  if (to.kind === "timestamp") {
    const microseconds =
      from.kind === "boolean"
        ? `${sql}::BIGINT`
        : from.kind === "decimal"
          ? `TRY_CAST(${sql} AS DECIMAL(30,${Math.min(from.scale, 12)})) * 1000000`
          : `${sql}::DOUBLE * 1e6`;
    return timestampFrom(isInteger(from) ? `${sql}::HUGEINT * 1000000` : `trunc(${microseconds})`);
  }
  if (isInteger(to)) return toInteger(sql, from, to.kind);
  if (to.kind === "float" && from.kind === "double") {
    return withValue(sql, (x) => `coalesce(TRY_CAST(${x} AS FLOAT), (sign(${x}) * 'inf'::DOUBLE)::FLOAT)`);
  }
  // DuckDB divides a wide decimal's digits by a power of ten, which rounds twice.
  if (isFloating(to) && from.kind === "decimal" && (from.precision > 15 || to.kind === "float"))
    return `CAST(${sql}::VARCHAR AS ${engineType(to)})`;
  if (isFloating(to)) return plain;
  // When DuckDB drops places, it rounds to a whole number to see what fits, and so refuses 99.50 as a decimal(3,1).
  if (to.kind === "decimal" && from.kind === "decimal" && to.scale < from.scale)
    return `TRY_CAST(CAST(${sql} AS DECIMAL(38,${to.scale})) AS ${engineType(to)})`;
  // Spark rounds a double's shortest digits, and not its binary value.
  if (to.kind === "decimal")
    return isFloating(from)
      ? textToDecimal(`${sql}::DOUBLE::VARCHAR`, to)
      : `TRY_CAST(${sql} AS ${engineType(to)})`;
  return undefined;
}

/** DuckDB's own cast would round the parts, and match a struct's fields by name where Spark goes by position. */
function castParts(sql: string, from: SqlType, to: SqlType, leaf?: LeafCast): string | undefined {
  let isPossible = true;
  const part = (value: string, own: SqlType, wanted: SqlType) => {
    if (identicalType(own, wanted)) return value;
    const cast = own.kind === "void" ? nullOf(wanted) : castSql(value, own, wanted, leaf);
    isPossible &&= cast !== undefined;
    return cast ?? "";
  };
  let cast: string | undefined;
  if (from.kind === "array" && to.kind === "array") {
    cast = mapList(sql, (item) => part(item, from.element, to.element));
  } else if (from.kind === "map" && to.kind === "map") {
    cast = mapEntries(sql, (key, value) => [part(key, from.key, to.key), part(value, from.value, to.value)]);
  } else if (from.kind === "struct" && to.kind === "struct" && from.fields.length === to.fields.length) {
    cast = withValue(sql, (struct) => {
      const members = from.fields.map(({ name, type }, at) =>
        part(memberSql(struct, name), type, to.fields[at].type),
      );
      return `CASE WHEN ${struct} IS NOT NULL THEN ${structSql(to.fields, members)} END`;
    });
  }
  return cast && isPossible ? `CAST(${cast} AS ${engineType(to)})` : undefined;
}

function toInteger(sql: string, from: SqlType, kind: IntegerKind): string {
  if (from.kind === "decimal") return wrapInteger(`trunc(${sql})::HUGEINT`, kind);
  if (!isFloating(from)) {
    const narrows = isInteger(from) && INTEGER_BITS[from.kind] > INTEGER_BITS[kind];
    return narrows ? wrapInteger(`${sql}::BIGINT`, kind) : `CAST(${sql} AS ${engineType({ kind })})`;
  }
  // Java clamps a double to the range of an int or long, and gives 0 for NaN.
  const [limit, name] = kind === "bigint" ? [2n ** 63n, "BIGINT"] : [2n ** 31n, "INTEGER"];
  const clamped = withValue(
    sql,
    (x) =>
      `coalesce(TRY_CAST(trunc(${x}::DOUBLE) AS ${name}), ` +
      `CASE WHEN isnan(${x}) THEN 0 WHEN ${x} > 0 THEN ${limit - 1n} WHEN ${x} < 0 THEN ${-limit} END::${name})`,
  );
  return INTEGER_BITS[kind] < 32 ? wrapInteger(`${clamped}::BIGINT`, kind) : clamped;
}

/** DuckDB takes spellings that Spark does not, such as `1_000` and `0x1F`, so the text is matched first. */
function fromText(sql: string, to: SqlType): string | undefined {
  const text = `trim(${sql}, ${BLANKS})`;
  if (isInteger(to)) {
    const whole = String.raw`regexp_replace(${text}, '^([-+]?)\.', '\10.')`;
    return String.raw`TRY_CAST(regexp_extract(${whole}, '^([-+]?\d+)(\.\d*)?$', 1) AS ${engineType(to)})`;
  }
  if (isFloating(to)) return textToFloating(sql, to);
  if (to.kind === "decimal") return textToDecimal(sql, to);
  if (to.kind === "binary") return `encode(${sql})`;
  if (to.kind === "boolean") {
    const word = `lower(${text})`;
    return `CASE WHEN ${word} IN ('t', 'true', 'y', 'yes', '1') THEN true WHEN ${word} IN ('f', 'false', 'n', 'no', '0') THEN false END`;
  }
  if (to.kind === "date") return textToDate(sql);
  return to.kind === "timestamp" ? textToTimestamp(sql, to) : undefined;
}
