import { dialect } from "../../data/dialect.ts";
import type { DecimalType, SqlType } from "../../data/types.ts";
import { vectorSize, type VectorType } from "../../data/vector-type.ts";
import { withClock } from "./clocks.ts";
import { intervalTextSql } from "./intervals.ts";
import { computedOnce, mapList, withValue } from "./lambdas.ts";
import { memberSql } from "./nested.ts";
import { byForm, denseListSql } from "./vector-key.ts";

/**
 * `show` spells nulls and bytes differently from a cast. `plain` is a cast that gives no decimal an exponent, and `try`
 * one that gives null for bytes that are not UTF-8. `csv` writes bytes as `show` does, and `NULL_MARK` for a null inside a value.
 */
type Purpose = "cast" | "try" | "show" | "plain" | "csv";

/** A noncharacter, which Unicode keeps for such use. */
export const NULL_MARK = "\ufdd0";

/** A double as Java prints it: `1.0`, `1.0E7`, `1.0E-4`. */
export function javaDouble(value: number): string {
  if (!Number.isFinite(value)) return String(value);
  if (value === 0) return Object.is(value, -0) ? "-0.0" : "0.0";
  const size = Math.abs(value);
  const [digits, exponent] = (size >= 1e-3 && size < 1e7 ? String(value) : value.toExponential()).split("e");
  return (digits.includes(".") ? digits : `${digits}.0`) + (exponent ? `E${Number(exponent)}` : "");
}

/** The same in SQL. DuckDB finds the shortest digits, but switches to an exponent at other sizes. */
function javaDoubleSql(sql: string): string {
  return withValue(sql, (x) => {
    const text = `abs(${x})::VARCHAR`;
    const digits = `trim(replace(split_part(${text}, 'e', 1), '.', ''), '0')`;
    const exponent =
      `CASE WHEN contains(${text}, 'e') THEN split_part(${text}, 'e', 2)::INTEGER ` +
      `WHEN abs(${x}) >= 1 THEN strpos(${text}, '.') - 2 ELSE -length(regexp_extract(${text}, '^0\\.0*')) + 1 END`;
    return (
      `CASE WHEN ${x} = 0 OR (abs(${x}) >= 0.001 AND abs(${x}) < 1e7) THEN ${x}::VARCHAR WHEN isnan(${x}) THEN 'NaN' ` +
      `ELSE CASE WHEN ${x} < 0 THEN '-' ELSE '' END || CASE WHEN isinf(${x}) THEN 'Infinity' ` +
      `ELSE ${digits}[1] || '.' || coalesce(nullif(${digits}[2:], ''), '0') || 'E' || ${exponent} END END`
    );
  });
}

/** The double that has a float's shortest digits. DuckDB writes every digit of a large float. */
function shortestOfFloat(sql: string): string {
  return withValue(sql, (x) => {
    const shorter = (places: number) => `printf('%.${places}e', ${x})`;
    const tries = [1, 2, 3, 4, 5, 6, 7].map(
      (places) => `WHEN TRY_CAST(${shorter(places)} AS FLOAT) = ${x} THEN ${shorter(places)}`,
    );
    return `CASE WHEN abs(${x}) < 1e7 THEN ${x}::VARCHAR ${tries.join(" ")} ELSE ${shorter(8)} END::DOUBLE`;
  });
}

function decimalTextSql(sql: string, { precision, scale }: DecimalType, purpose: Purpose): string {
  // DuckDB leaves out the zero before the point when there is no room for a whole part.
  const plain =
    precision === scale ? `regexp_replace(${sql}::VARCHAR, '^(-?)\\.', '\\10.')` : `${sql}::VARCHAR`;
  if (purpose === "show" || purpose === "plain" || scale <= 6 || dialect().isAnsi) return plain;
  // Java gives an exponent to a value below a millionth, as in 1.5E-7 and 0E-10.
  return withValue(plain, (text) => {
    const digits = `coalesce(nullif(ltrim(${text}, '-0.'), ''), '0')`;
    const small = `regexp_extract(${text}, '^-') || rtrim(${digits}[1] || '.' || ${digits}[2:], '.') || 'E' || (length(${digits}) - ${scale + 1})`;
    return `CASE WHEN starts_with(ltrim(${text}, '-'), '0.000000') THEN ${small} ELSE ${text} END`;
  });
}

/** Spark counts a year 0, and signs the years that have more than four digits. DuckDB writes "(BC)". */
function timeTextSql(sql: string, type: SqlType): string {
  return withClock({ sql, type }, (time) => {
    const rest = String.raw`regexp_replace(${time}::VARCHAR, '^\d+| \(BC\)', '', 'g')`;
    return `CASE WHEN year(${time}) NOT BETWEEN 1 AND 9999 THEN printf(CASE WHEN year(${time}) = 0 THEN '%04d' ELSE '%+05d' END, year(${time})) || ${rest} ELSE ${time}::VARCHAR END`;
  });
}

/** Fails on bytes that are not UTF-8, which Spark's text can hold and the engine's cannot. */
function utf8Sql(sql: string): string {
  const advice = `are not UTF-8, so they cannot be cast to text. Name their encoding, as in decode(bytes, ''ISO-8859-1''), or use hex() or base64().`;
  return computedOnce(
    sql,
    (bytes) =>
      `CASE WHEN ${bytes} IS NOT NULL THEN coalesce(try(decode(${bytes})), error('The bytes ' || left(hex(${bytes}), 40) || ' ${advice}')) END`,
  );
}

/** `[1.0,0.0]`, or `(2,[0],[1.0])` for a sparse vector. */
const listText = (texts: string) => `'[' || coalesce(list_aggregate(${texts}, 'string_agg', ','), '') || ']'`;
const doublesText = (values: string) => listText(mapList(values, (value) => javaDoubleSql(value)));
const sparseText = (size: number | string, indices: string, values: string) =>
  `'(' || ${size} || ',' || ${listText(`${indices}::VARCHAR[]`)} || ',' || ${doublesText(values)} || ')'`;

function vectorTextSql(sql: string, type: VectorType): string {
  return byForm(sql, type, {
    sparse: (indices, values) => sparseText(vectorSize(type.parts), indices, values),
    dense: (vector) => doublesText(denseListSql(vector, type)),
  });
}

/** A column of vectors of several sizes holds them as Spark stores them. */
function storedVectorTextSql(sql: string): string {
  return computedOnce(sql, (own) => {
    const sparse = sparseText(`${own}.size`, `${own}.indices`, `${own}."values"`);
    return `CASE ${own}."type" WHEN 0 THEN ${sparse} WHEN 1 THEN ${doublesText(`${own}."values"`)} END`;
  });
}

/** SQL for a value as Spark's text. */
export function toTextSql(sql: string, type: SqlType, purpose: Purpose): string {
  const inner = (value: string, innerType: SqlType) =>
    `coalesce(${toTextSql(value, innerType, purpose)}, '${purpose === "show" ? "NULL" : purpose === "csv" ? NULL_MARK : "null"}')`;
  const joined = (list: string, item: (value: string) => string) =>
    withValue(
      mapList(list, item),
      (texts) => `CASE WHEN len(${texts}) = 0 THEN '' ELSE list_aggregate(${texts}, 'string_agg', ', ') END`,
    );
  switch (type.kind) {
    case "string":
      return sql;
    case "float":
      return javaDoubleSql(shortestOfFloat(sql));
    case "double":
      return javaDoubleSql(sql);
    case "decimal":
      return decimalTextSql(sql, type, purpose);
    case "date":
    case "timestamp":
      return timeTextSql(sql, type);
    case "interval":
      return intervalTextSql(sql, type);
    case "binary":
      if (purpose === "try") return computedOnce(sql, (bytes) => `try(decode(${bytes}))`);
      return purpose !== "show" && purpose !== "csv"
        ? utf8Sql(sql)
        : `('[' || rtrim(regexp_replace(hex(${sql}), '..', '\\0 ', 'g')) || ']')`;
    case "array":
      return `('[' || ${joined(sql, (item) => inner(item, type.element))} || ']')`;
    case "map": {
      const entry = (item: string) =>
        `${inner(`struct_extract(${item}, 'key')`, type.key)} || ' -> ' || ${inner(`struct_extract(${item}, 'value')`, type.value)}`;
      return `('{' || ${joined(`map_entries(${sql})`, entry)} || '}')`;
    }
    case "struct":
      if ("udt" in type && String(type.udt).endsWith(".VectorUDT")) return storedVectorTextSql(sql);
      return withValue(sql, (struct) => {
        const members = type.fields.map((field) => inner(memberSql(struct, field.name), field.type));
        return `CASE WHEN ${struct} IS NOT NULL THEN '{' || ${members.join(" || ', ' || ")} || '}' END`;
      });
    case "vector":
      return vectorTextSql(sql, type);
    default:
      return `${sql}::VARCHAR`;
  }
}
