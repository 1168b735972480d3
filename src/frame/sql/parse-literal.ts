import { quoteText } from "../../data/sql-text.ts";
import {
  BIGINT,
  BINARY,
  DATE,
  decimal,
  DOUBLE,
  exactTypeName,
  INT,
  INTEGER_BITS,
  isInteger,
  TIMESTAMP,
  TIMESTAMP_NTZ,
  type SqlType,
} from "../../data/types.ts";
import { cast, literal, type Expr, type Literal } from "../expr/expression.ts";
import { namedTime } from "../expr/text-to-time.ts";
import { defineExpr } from "../rules.ts";
import type { Tokens } from "./tokens.ts";

const SUFFIX_TYPES: Record<string, SqlType> = {
  l: BIGINT,
  s: { kind: "smallint" },
  y: { kind: "tinyint" },
  d: DOUBLE,
  f: { kind: "float" },
};

/** As in Spark, `19.95` is an exact decimal and `1e3` a double. */
export function parseNumber(tokens: Tokens, sign: "" | "-"): Literal {
  const { value, offset } = tokens.next();
  const [, digits, suffix] = /^(.*?)(bd|[lsydf])?$/.exec(value.toLowerCase())!;
  const isWhole = /^\d+$/.test(digits);
  const fits = (type: SqlType) =>
    isWhole &&
    isInteger(type) &&
    BigInt.asIntN(INTEGER_BITS[type.kind], BigInt(sign + digits)) === BigInt(sign + digits);
  const type = suffix ? SUFFIX_TYPES[suffix] : digits.includes("e") ? DOUBLE : [INT, BIGINT].find(fits);
  if (type && !isInteger(type)) return { kind: "literal", value: Number(sign + digits), type };
  if (type && fits(type))
    return { ...literal(type.kind === "bigint" ? BigInt(sign + digits) : Number(sign + digits) + 0), type };

  const [whole, places = ""] = digits.split(".");
  const precision = Math.max(`${whole}${places}`.replace(/^0+/, "").length, places.length, 1);
  if (type || precision > 38 || digits.includes("e"))
    throw tokens.error(`The number ${value} does not fit its type`, offset);
  const text = `${sign}${whole.replace(/^0+/, "") || "0"}${places && `.${places}`}`;
  return { kind: "literal", value: text, type: decimal(precision, places.length) };
}

/** `X'1F'`. */
export function parseBytes(tokens: Tokens): Literal {
  tokens.next();
  const { value: digits, offset } = tokens.next();
  if (!/^[\da-f]*$/i.test(digits)) throw tokens.error("Bytes are written with the digits 0 to F", offset);
  return {
    kind: "literal",
    value: (digits.length % 2 === 1 ? "0" : "") + digits.toUpperCase(),
    type: BINARY,
  };
}

const TIME_LITERAL =
  /^(\d{4})(?:-(\d\d?)(?:-(\d\d?)(?:[ T](\d\d?)(?::(\d\d?)(?::(\d\d?)(\.\d+)?)?)?\s*(Z|[-+]\d\d:\d\d)?)?)?)?$/;

/** `DATE '2018-05-01'` and `TIMESTAMP '2018-05-01 12:00:00'`. */
export function parseTimeLiteral(tokens: Tokens): Expr {
  const word = tokens.next().value.toLowerCase();
  const type = word === "date" ? DATE : word === "timestamp_ntz" ? TIMESTAMP_NTZ : TIMESTAMP;
  const prefix = exactTypeName(type).toUpperCase();
  const { value: text, offset } = tokens.next();
  const [, year, ...rest] = TIME_LITERAL.exec(text.trim()) ?? [];
  const [month, date, ...clock] = [0, 1, 2, 3, 4].map((at) =>
    (rest[at] ?? (at < 2 ? "1" : "0")).padStart(2, "0"),
  );
  const [day, fraction = "", zone = "Z"] = [
    `${year}-${month}-${date}`,
    rest[5],
    type === TIMESTAMP ? rest[6] : "Z",
  ];
  const value = new Date(type === DATE ? `${day}T00:00Z` : `${day}T${clock.join(":")}${fraction}${zone}`);
  if (Number.isNaN(value.getTime()) || !new Date(day).toISOString().startsWith(day)) {
    const problem = `"${text}" is not a ${type.kind}. Write it as 2018-05-01 or 2018-05-01 12:30:00`;
    if (year || !(/^\s*([-+]?\d{4}|T?\d\d?:\d)/.test(text) || namedTime(text)))
      throw tokens.error(problem, offset);
    // The rarer spellings, such as a zone's name, are left to the cast.
    return timeLiteral([cast(literal(text), type)], `${prefix} '${text}'`, `${problem}.`);
  }
  if (fraction.length <= 4)
    return { kind: "literal", value, type, ...(type === TIMESTAMP && !rest[6] && { isClock: true }) };
  // A Date stops at milliseconds.
  const name = `${prefix} '${value.toISOString().slice(0, 19).replace("T", " ")}${fraction.slice(0, 7).replace(/\.?0*$/, "")}'`;
  return timeLiteral([cast(literal(text), type)], name);
}

/** A cast of text that is named as a literal. With a `problem`, the query fails where the cast gives null. */
const timeLiteral = defineExpr("timeLiteral", ([time], _scope, name: string, problem?: string) =>
  problem
    ? { sql: `coalesce(${time.sql}, error(${quoteText(problem)}))`, type: time.type, name, nullable: false }
    : { ...time, name, nullable: false },
);
