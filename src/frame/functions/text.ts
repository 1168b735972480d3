import { arrayOf, BIGINT, BINARY, BOOLEAN, INT, STRING, type SqlType } from "../../data/types.ts";
import { castTo } from "../expr/casts.ts";
import { coerce, unify } from "../expr/coercion.ts";
import { call } from "../expr/expression.ts";
import { computedOnce, mapList } from "../expr/lambdas.ts";
import { resolveLiteral } from "../expr/literals.ts";
import { mayBeNull } from "../expr/nullability.ts";
import type { Typed } from "../expr/scope.ts";
import { checkedItem, joinedSql, unlessNull, withAll } from "./array-arguments.ts";
import { alsoOnBytes } from "./bytes.ts";
import {
  callLabel,
  failing,
  fixed,
  typed,
  type Built,
  type CallSite,
  type Implementation,
} from "./definition.ts";
import { define, sqlOnly, withDefaults, type FunctionTable } from "./entry.ts";
import { capitalizedSql, lowerSql, upperSql } from "./letter-case.ts";

const test = (engineName: string) =>
  typed([STRING, STRING], BOOLEAN, (text, part) => `${engineName}(${text}, ${part})`, {
    nullable: (args) => args.some(mayBeNull) || args.every(({ type }) => type.kind === "binary"),
  });
const atLeastZero = (size: string) => `CASE WHEN ${size} < 0 THEN 0 ELSE ${size} END`;

/** Uses `build` when the first argument is of this kind, and `usual` otherwise. */
const unless = (
  kind: SqlType["kind"],
  build: (args: Typed[]) => Built,
  usual: Implementation,
): Implementation => ({
  ...usual,
  build: (args, site) => (args[0]?.type.kind === kind ? build(args) : usual.build(args, site)),
});

const measure = (write: (text: string) => string, bitsPerUnit = 1) =>
  unless(
    "binary",
    ([{ sql }]) => ({ sql: `(octet_length(${sql}) * ${bitsPerUnit})::INTEGER`, type: INT }),
    typed([STRING], INT, write),
  );

/** SQL takes the characters first, and `F` last. The default is explicit, as DuckDB's trims other spaces too. */
const trimmed = (engineName: string, side: string) =>
  typed(
    [STRING, STRING],
    STRING,
    (...args) => `${engineName}(${args.at(-1)}, ${args.length > 1 ? args[0] : "' '"})`,
    {
      toExpr: ([text, characters]) => call(engineName, ...(characters ? [characters] : []), text),
      label: (args) =>
        args.length > 1 ? `TRIM(${side} ${args[0]} FROM ${args[1]})` : callLabel(engineName)(args),
    },
  );

const padded = (engineName: string) =>
  typed(
    [STRING, INT, STRING],
    STRING,
    (text, size, pad) =>
      `CASE WHEN ${pad} = '' THEN left(${text}, ${atLeastZero(size)}) ELSE ${engineName}(${text}, ${size}, ${pad}) END`,
  );

/** Position 0 counts as 1, and a negative one counts from the end, even past the start. */
function substringSql(text: string, position: string, size = String(2 ** 31 - 1)): string {
  const start = `(CASE WHEN ${position} = 0 THEN 1 WHEN ${position} < 0 THEN length(${text}) + ${position} + 1 ELSE ${position} END)`;
  const kept = `(${size}::BIGINT + (${start} - greatest(${start}, 1)))`;
  return `substring(${text}, greatest(${start}, 1), ${atLeastZero(kept)})`;
}

const substring = alsoOnBytes(
  ["bytes", "place", "count"],
  typed([STRING, INT, INT], STRING, substringSql, { defaults: [2 ** 31 - 1] }),
);

/** Text is padded with spaces, and bytes with zeros. */
function padding(engineName: string): Implementation {
  const padder = alsoOnBytes(["bytes", "count", "bytes"], padded(engineName));
  const zero = resolveLiteral({ kind: "literal", value: "00", type: BINARY });
  return {
    arity: [2, 3],
    build([value, size, given], site) {
      const args = [value, size, given ?? (value.type.kind === "binary" ? zero : fixed(" "))];
      return { ...padder.build(args, site), label: callLabel(site.name)(args.map(({ name }) => name)) };
    },
  };
}

function overlay([value, part, at, size]: Typed[], site: CallSite): Built {
  const type = [value, part].every((arg) => arg.type.kind === "binary") ? BINARY : STRING;
  return typed([type, type, INT, INT], type, (text, other, place, count) => {
    const cut = (...numbers: string[]) => {
      const counts = numbers.map((sql) => ({
        sql: `least(${sql}, ${2 ** 31 - 1})::INTEGER`,
        type: INT,
        name: "",
      }));
      return substring.build([{ sql: text, type, name: "" }, ...counts], site).sql;
    };
    const replaced = `CASE WHEN ${count} < 0 THEN ${type === BINARY ? "octet_" : ""}length(${other}) ELSE ${count} END`;
    const rest = cut(`${place}::BIGINT + ${replaced}`, String(2 ** 31 - 1));
    return unlessNull([place, count], `${cut("1", `greatest(${place}, 1) - 1`)} || ${other} || ${rest}`);
  }).build([value, part, at, size], site);
}

const end = (engineName: string) =>
  typed([STRING, INT], STRING, (text, size) => `${engineName}(${text}, ${atLeastZero(size)})`);

/** DuckDB's concat() skips nulls, where Spark's gives null. */
function concat(args: Typed[]): Built {
  const kinds = new Set(args.map(({ type }) => type.kind));
  if (kinds.has("array")) {
    const arrays = unify(args, "concat()");
    return { sql: withAll(arrays, (lists) => `flatten([${lists.join(", ")}])`), type: arrays[0].type };
  }
  const type = kinds.size === 1 && kinds.has("binary") ? args[0].type : STRING;
  return { sql: `(${args.map((arg) => coerce(arg, type, "concat()").sql).join(" || ") || "''"})`, type };
}

function concatWithSeparator([separator, ...parts]: Typed[]): Built {
  const text = (arg: Typed) => coerce(arg, STRING, "concat_ws()").sql;
  if (parts.length > 0 && parts.every(({ type }) => type.kind !== "array"))
    return { sql: `concat_ws(${[separator, ...parts].map(text).join(", ")})::VARCHAR`, type: STRING };
  const lists = parts.map((part) =>
    part.type.kind === "array" ? castTo(part, arrayOf(STRING)).sql : `[${text(part)}]`,
  );
  return { sql: joinedSql(`flatten([${lists.join(", ")}]::VARCHAR[][])`, text(separator)), type: STRING };
}

const locate = typed(
  [STRING, STRING, INT],
  INT,
  (part, text, start) => {
    const found = `nullif(strpos(substring(${text}, ${start}), ${part}), 0) + ${start} - 1`;
    const place = `CASE WHEN ${start} < 1 THEN 0 WHEN ${part} = '' THEN 1 ELSE coalesce(${found}, 0) END`;
    return `CASE WHEN ${start} IS NULL THEN 0 ELSE ${unlessNull([part, text], place)} END`;
  },
  { defaults: [1] },
);

const partsOf = (text: string, delimiter: string) =>
  `CASE WHEN ${delimiter} = '' THEN [${text}] ELSE string_split(${text}, ${delimiter}) END`;

export const TEXT = {
  /**
   * The number of characters.
   * @example
   * const frame = spark.createDataFrame([{ name: "ada lovelace" }]);
   * await frame.select(F.length("name")).show();
   */
  length: define(
    "col",
    "char_length(str)",
    "character_length(str)",
    "sql:len",
  )(
    measure((text) => `length(${text})`),
    "any",
  ),
  /** The number of bytes in UTF-8. */
  octet_length: define("col")(
    measure((text) => `strlen(${text})`),
    "any",
  ),
  /** The number of bits in UTF-8. */
  bit_length: define("col")(
    measure((text) => `strlen(${text}) * 8`, 8),
    "any",
  ),
  /**
   * The text in capitals.
   * @example
   * const frame = spark.createDataFrame([{ name: "ada lovelace" }]);
   * await frame.select(F.upper("name")).show();
   */
  upper: define("col", "ucase(str)")(typed([STRING], STRING, upperSql), "any"),
  /**
   * The text in small letters.
   * @example
   * const frame = spark.createDataFrame([{ name: "Ada" }, { name: "Bo" }]);
   * await frame.select(F.lower("name")).show();
   */
  lower: define("col", "lcase(str)")(typed([STRING], STRING, lowerSql), "any"),
  /**
   * The text with a capital at the start of each word.
   * @example
   * const frame = spark.createDataFrame([{ name: "ada lovelace" }]);
   * await frame.select(F.initcap("name")).show();
   */
  initcap: define("col")(
    typed([STRING], STRING, (text) =>
      joinedSql(mapList(`string_split(${text}, ' ')`, capitalizedSql), "' '"),
    ),
    "any",
  ),
  /**
   * The text without spaces, or the given characters, at either end.
   * @example
   * const frame = spark.createDataFrame([{ name: "  Ada " }]);
   * await frame.select(F.length("name"), F.length(F.trim("name"))).show();
   */
  trim: define("col, trim?")(trimmed("trim", "BOTH"), "any"),
  /** The text without spaces, or the given characters, at its start. */
  ltrim: define("col, trim?")(trimmed("ltrim", "LEADING"), "any"),
  /** The text without spaces, or the given characters, at its end. */
  rtrim: define("col, trim?")(trimmed("rtrim", "TRAILING"), "any"),
  /** Another name for `trim`. */
  btrim: define("str, trim?")(
    typed([STRING, STRING], STRING, (text, characters = "' '") => `trim(${text}, ${characters})`),
    "any",
  ),
  /**
   * Pads on the left, or cuts, to `len` characters.
   * @example
   * await spark.range(1, 4).select("id", F.lpad("id", 3, "0")).show();
   */
  lpad: define("col, len: Column|int, pad: Column|str")(padding("lpad"), "any"),
  /** Pads on the right, or cuts, to `len` characters. */
  rpad: define("col, len: Column|int, pad: Column|str")(padding("rpad"), "any"),
  /** So many characters from the start. */
  left: define("str: operand, len: operand")(alsoOnBytes(["bytes", "count"], end("left")), "any"),
  /** So many characters from the end. */
  right: define("str: operand, len: operand")(end("right")),
  /**
   * `len` characters from `pos`, which counts from 1.
   * @example
   * const frame = spark.createDataFrame([{ name: "ada lovelace" }]);
   * await frame.select(F.substring("name", 1, 3)).show();
   */
  substring: define("str, pos: name|int, len: name|int")(substring, "any"),
  /** As `substring`, but without `len` it takes the rest. */
  substr: define("str, pos: operand, len?: operand")(substring, "any"),
  /** The text before so many delimiters, or after so many from the end. */
  substring_index: define("str, delim: str, count: int")(
    typed([STRING, STRING, INT], STRING, (text, delimiter, count) => {
      const kept = computedOnce(
        `string_split(${text}, ${delimiter})`,
        (parts) =>
          `CASE WHEN ${count} > 0 THEN ${parts}[:${count}] ELSE ${parts}[greatest(len(${parts}) + ${count} + 1, 1):] END`,
      );
      return unlessNull(
        [text, delimiter, count],
        `CASE WHEN ${delimiter} = '' THEN '' ELSE ${joinedSql(kept, delimiter)} END`,
      );
    }),
    "any",
  ),
  /** One of the parts between delimiters, counted from 1. */
  split_part: define("src, delimiter, partNum: operand")(
    typed([STRING, STRING, INT], STRING, (text, delimiter, at) =>
      unlessNull(
        [text, delimiter, at],
        failing(
          `${at} = 0`,
          "split_part() counts from 1, or back from -1, but was given 0.",
          `coalesce((${partsOf(text, delimiter)})[${at}], '')`,
        ),
      ),
    ),
  ),
  /** Writes other text over the text from `pos`. */
  overlay: define("src, replace, pos: name|int, len: name|int = -1")(overlay, "any"),
  /** True when the first column starts with the second. */
  startswith: define("str: operand, prefix: operand")(test("starts_with")),
  /** True when the first column ends with the second. */
  endswith: define("str: operand, suffix: operand")(test("ends_with")),
  /** True when the first column holds the second. */
  contains: define("left: operand, right: operand")(test("contains")),
  /** Where `substr` first occurs, counted from 1, or 0. */
  instr: define("str, substr: Column|str")(
    typed([STRING, STRING], INT, (text, part) => `strpos(${text}, ${part})`),
    "any",
  ),
  /** Where `substr` first occurs from `pos` on, counted from 1, or 0. */
  locate: define("substr: str, str, pos: int = 1")(locate, "any"),
  /** As `locate`, with the part from a column. */
  position: define("substr, str, start?: operand")(locate, "any"),
  /** The place of the first column among the second's comma-separated items, or 0. */
  find_in_set: define("str: operand, str_array: operand")(
    typed([STRING, STRING], INT, (item, list) =>
      unlessNull([item, list], `coalesce(list_position(string_split(${list}, ','), ${item}), 0)`),
    ),
    "any",
  ),
  /** The text so many times. */
  repeat: define("col: operand, n: name|int")(
    typed([STRING, INT], STRING, (text, times) => `repeat(${text}, ${times})`),
    "any",
  ),
  space: sqlOnly(
    "n",
    typed([INT], STRING, (times) => `repeat(' ', ${times})`),
    "any",
  ),
  /** Replaces plain text. Give fixed text with `lit`. */
  replace: define("src, search, replace?")(
    typed([STRING, STRING, STRING], STRING, (text, from, to) => `replace(${text}, ${from}, ${to})`, {
      defaults: [""],
    }),
    "any",
  ),
  /** Replaces each character of `matching` by the one at its place in `replace`. */
  translate: define("srcCol, matching: str, replace: str")(
    typed([STRING, STRING, STRING], STRING, (text, from, to) => `translate(${text}, ${from}, ${to})`),
    "any",
  ),
  /** Text or an array, backwards. */
  reverse: define("col")(
    unless(
      "array",
      ([{ sql, type }]) => ({ sql: `${sql}[:-:-1]`, type }),
      // DuckDB's reverse keeps a combining accent after its letter, and Spark's does not.
      typed([STRING], STRING, (text) => joinedSql(`list_reverse(string_split(${text}, ''))`, "''")),
    ),
    "any",
  ),
  /** The code of the first character. */
  ascii: define("col")(
    typed([STRING], INT, (text) => `ascii(${text})`),
    "any",
  ),
  /** The character that has this code, up to 255. */
  char: define("col", "chr(n)")(
    typed([BIGINT], STRING, (code) => `CASE WHEN ${code} < 0 THEN '' ELSE chr((${code} & 255)::INTEGER) END`),
    "any",
  ),
  /**
   * Joins texts or arrays. Null when any is null.
   * @example
   * const frame = spark.createDataFrame([{ name: "Ada" }, { name: "Bo" }]);
   * await frame.select(F.concat(lit("Dear "), "name")).show();
   */
  concat: define("*cols")(concat, "any"),
  /**
   * Joins texts, or arrays of them, with a separator, skipping nulls.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.select(F.concat_ws("-", "zone", "fare")).show();
   */
  concat_ws: define("sep: str, *cols")(concatWithSeparator, "first"),
  /** Of the later columns, the one that the first counts to, from 1. */
  elt: define("*inputs")(
    typed(
      [INT, STRING],
      STRING,
      (place, ...texts) =>
        checkedItem(
          { name: "elt", condition: "INVALID_ARRAY_INDEX", instead: "Count from 1" },
          [`[${texts.join(", ")}]`, place],
          (length, at) => `${at} BETWEEN 1 AND ${length}`,
          (list, at) => `${list}[CASE WHEN ${at} > 0 THEN ${at} END]`,
        ),
      { arity: [2, Infinity] },
    ),
  ),
  luhn_check: sqlOnly(
    "str",
    typed([STRING], BOOLEAN, (text) => {
      const terms = mapList(
        `string_split(reverse(${text}), '')`,
        (digit, place) =>
          `CASE ${place} % 2 WHEN 1 THEN ${digit} ELSE translate(${digit}, '123456789', '246813579') END::INTEGER`,
      );
      return `CASE WHEN regexp_full_match(${text}, '\\d+') THEN list_sum(${terms}) % 10 = 0 WHEN ${text} IS NOT NULL THEN false END`;
    }),
  ),
  /** The text in single quotes, with a backslash before each one that it holds. */
  quote: define("col")(
    typed([STRING], STRING, (text) => String.raw`'''' || replace(${text}, '''', '\''') || ''''`),
  ),
  /** Hides capitals as X, small letters as x and digits as n. */
  mask: define("col, upperChar?, lowerChar?, digitChar?, otherChar?")(
    typed(
      [STRING, STRING],
      STRING,
      (text, ...masks) => {
        const kinds = ["Lu", "Ll", "Nd"].map(
          (kind, at) => (character: string) =>
            `WHEN regexp_matches(${character}, '\\p{${kind}}') THEN ${masks[at]}`,
        );
        const masked = mapList(
          `string_split(${text}, '')`,
          (character) =>
            `coalesce(CASE ${kinds.map((kind) => kind(character)).join(" ")} WHEN ${character} <> '' THEN ${masks[3]} END, ${character})`,
        );
        return joinedSql(masked, "''");
      },
      withDefaults("X", "x", "n", null),
    ),
  ),
} satisfies FunctionTable;
