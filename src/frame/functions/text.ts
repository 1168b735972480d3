import { arrayOf, BIGINT, BOOLEAN, INT, STRING, type SqlType } from "../../data/types.ts";
import { castTo } from "../expr/casts.ts";
import { coerce, unify, wrongType } from "../expr/coercion.ts";
import { computedOnce, mapList, withValues } from "../expr/lambdas.ts";
import type { Typed } from "../expr/scope.ts";
import { joinedSql, unlessNull } from "./array-arguments.ts";
import {
  callLabel,
  failing,
  named,
  typed,
  type Built,
  type FunctionDefinition,
  type FunctionTable,
} from "./definition.ts";
import { capitalizedSql, lowerSql, upperSql } from "./letter-case.ts";

const test = (engineName: string) =>
  typed([STRING, STRING], BOOLEAN, (text, part) => `${engineName}(${text}, ${part})`);
const atLeastZero = (size: string) => `CASE WHEN ${size} < 0 THEN 0 ELSE ${size} END`;

/** A function that has another meaning for bytes or arrays. */
const unless = (
  kind: SqlType["kind"],
  build: (args: Typed[]) => Built,
  usual: FunctionDefinition,
): FunctionDefinition => ({
  ...usual,
  build: (args, site) => (args[0]?.type.kind === kind ? build(args) : usual.build(args, site)),
});

/** Spark has a meaning of its own for bytes in these, which reading them as text would not give. */
const textOnly = (usual: FunctionDefinition) =>
  unless(
    "binary",
    ([value]) => {
      throw wrongType(value, "text (use substring or hex for bytes)", "This function");
    },
    usual,
  );

const measure = (write: (text: string) => string, bitsPerUnit = 1) =>
  unless(
    "binary",
    ([{ sql }]) => ({ sql: `(octet_length(${sql}) * ${bitsPerUnit})::INTEGER`, type: INT }),
    typed([STRING], INT, write),
  );

/** The characters come first. DuckDB's own default also trims other kinds of space. */
const trimmed = (engineName: string, side: string) =>
  typed(
    [STRING, STRING],
    STRING,
    (...args) => `${engineName}(${args.at(-1)}, ${args.length > 1 ? args[0] : "' '"})`,
    {
      arity: [1, 2],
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
    { defaults: [" "] },
  );

/** Position 0 counts as 1, and a negative one counts from the end, even past the start. */
function substringSql(text: string, position: string, size = String(2 ** 31 - 1)): string {
  const start = `(CASE WHEN ${position} = 0 THEN 1 WHEN ${position} < 0 THEN length(${text}) + ${position} + 1 ELSE ${position} END)`;
  const kept = `(${size}::BIGINT + (${start} - greatest(${start}, 1)))`;
  return `substring(${text}, greatest(${start}, 1), ${atLeastZero(kept)})`;
}

/** By way of two hexadecimal digits for each byte. */
function bytesBetween([{ sql, type }, ...rest]: Typed[]): Built {
  const numbers = rest.map((arg) => `${coerce(arg, INT, "substring()").sql}::BIGINT`);
  const digits = withValues([`hex(${sql})`, ...numbers], (all, at, size) =>
    substringSql(all, `(2 * ${at} - (${at} > 0)::INTEGER)`, `least(2 * ${size}, ${2 ** 31 - 2})`),
  );
  return { sql: `unhex(${digits})`, type };
}

const end = (engineName: string) =>
  typed([STRING, INT], STRING, (text, size) => `${engineName}(${text}, ${atLeastZero(size)})`);

/** DuckDB's concat() skips nulls, where Spark's gives null. */
function concat(args: Typed[]): Built {
  const kinds = new Set(args.map(({ type }) => type.kind));
  if (kinds.has("array")) {
    const arrays = unify(args, "concat()");
    const sql = withValues(
      arrays.map((array) => array.sql),
      (...lists) => unlessNull(lists, `flatten([${lists.join(", ")}])`),
    );
    return { sql, type: arrays[0].type };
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

export const TEXT: FunctionTable = {
  ...named(
    "length len char_length character_length",
    measure((text) => `length(${text})`),
  ),
  octet_length: measure((text) => `strlen(${text})`),
  bit_length: measure((text) => `strlen(${text}) * 8`, 8),
  ...named("upper ucase", typed([STRING], STRING, upperSql)),
  ...named("lower lcase", typed([STRING], STRING, lowerSql)),
  initcap: typed([STRING], STRING, (text) =>
    joinedSql(mapList(`string_split(${text}, ' ')`, capitalizedSql), "' '"),
  ),
  trim: trimmed("trim", "BOTH"),
  ltrim: trimmed("ltrim", "LEADING"),
  rtrim: trimmed("rtrim", "TRAILING"),
  btrim: typed([STRING, STRING], STRING, (text, characters = "' '") => `trim(${text}, ${characters})`, {
    arity: [1, 2],
  }),
  lpad: textOnly(padded("lpad")),
  rpad: textOnly(padded("rpad")),
  left: textOnly(end("left")),
  right: end("right"),
  ...named(
    "substring substr",
    unless(
      "binary",
      bytesBetween,
      typed([STRING, INT, INT], STRING, substringSql, { defaults: [2 ** 31 - 1] }),
    ),
  ),
  substring_index: typed([STRING, STRING, INT], STRING, (text, delimiter, count) => {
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
  split_part: typed([STRING, STRING, INT], STRING, (text, delimiter, at) =>
    unlessNull(
      [text, delimiter, at],
      failing(
        `${at} = 0`,
        "split_part() counts from 1, or back from -1, but was given 0.",
        `coalesce((${partsOf(text, delimiter)})[${at}], '')`,
      ),
    ),
  ),
  overlay: textOnly(
    typed(
      [STRING, STRING, INT, INT],
      STRING,
      (text, part, at, size) =>
        `${substringSql(text, "1", `(${at} - 1::BIGINT)`)} || ${part} || ` +
        substringSql(text, `(${at}::BIGINT + CASE WHEN ${size} < 0 THEN length(${part}) ELSE ${size} END)`),
      { defaults: [-1] },
    ),
  ),
  startswith: test("starts_with"),
  endswith: test("ends_with"),
  contains: test("contains"),
  instr: typed([STRING, STRING], INT, (text, part) => `strpos(${text}, ${part})`),
  ...named("locate position", locate),
  find_in_set: typed([STRING, STRING], INT, (item, list) =>
    unlessNull([item, list], `coalesce(list_position(string_split(${list}, ','), ${item}), 0)`),
  ),
  repeat: typed([STRING, INT], STRING, (text, times) => `repeat(${text}, ${times})`),
  space: typed([INT], STRING, (times) => `repeat(' ', ${times})`),
  replace: typed([STRING, STRING, STRING], STRING, (text, from, to) => `replace(${text}, ${from}, ${to})`, {
    defaults: [""],
  }),
  translate: typed(
    [STRING, STRING, STRING],
    STRING,
    (text, from, to) => `translate(${text}, ${from}, ${to})`,
  ),
  // DuckDB's own keeps an accent after its letter.
  reverse: unless(
    "array",
    ([{ sql, type }]) => ({ sql: `${sql}[:-:-1]`, type }),
    typed([STRING], STRING, (text) => joinedSql(`list_reverse(string_split(${text}, ''))`, "''")),
  ),
  ascii: typed([STRING], INT, (text) => `ascii(${text})`),
  ...named(
    "chr char",
    typed([BIGINT], STRING, (code) => `CASE WHEN ${code} < 0 THEN '' ELSE chr((${code} & 255)::INTEGER) END`),
  ),
  concat: { arity: [0, Infinity], build: concat },
  concat_ws: { arity: [1, Infinity], build: concatWithSeparator },
  elt: typed(
    [INT, STRING],
    STRING,
    (at, ...texts) => `[${texts.join(", ")}][CASE WHEN ${at} > 0 THEN ${at} END]`,
    { arity: [2, Infinity] },
  ),
  mask: typed(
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
    { arity: [1, 5], defaults: ["X", "x", "n", null] },
  ),
};
