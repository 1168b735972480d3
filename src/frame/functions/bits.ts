import { KindlingError } from "../../core/errors.ts";
import { dialect } from "../../data/dialect.ts";
import { engineType } from "../../data/sql-text.ts";
import { BIGINT, BINARY, INT, INTEGER_BITS, isInteger, STRING, widerType } from "../../data/types.ts";
import type { IntegerKind } from "../../data/types.ts";
import { castTo, wrapInteger } from "../expr/casts.ts";
import { coerce, wrongType } from "../expr/coercion.ts";
import { overflowIn } from "../expr/failures.ts";
import type { Typed } from "../expr/scope.ts";
import { infix } from "./arithmetic.ts";
import { typedByRow } from "./by-row.ts";
import { typed, type FunctionDefinition } from "./definition.ts";
import { callOf, define, member, type FunctionTable } from "./entry.ts";

export function asInteger(value: Typed, place: string): Typed & { type: { kind: IntegerKind } } {
  if (!isInteger(value.type) && value.type.kind !== "void") throw wrongType(value, "a whole number", place);
  return (isInteger(value.type) ? value : castTo(value, INT)) as ReturnType<typeof asInteger>;
}

const bitwise = (operator: string) =>
  infix(operator, (args) => {
    const type = widerType(args[0].type, args[1].type) ?? INT;
    const [a, b] = args.map((arg) => castTo(asInteger(arg, `"${operator}"`), type).sql);
    return { sql: operator === "^" ? `xor(${a}, ${b})` : `(${a} ${operator} ${b})`, type };
  });

/** As in Java, only the low bits of the distance count. */
function shift(operator: string, name: string): FunctionDefinition["build"] {
  return ([value, distance]) => {
    const kind = value.type.kind === "bigint" ? "bigint" : "int";
    const bits = INTEGER_BITS[kind];
    const number = `${coerce(value, { kind }, `${name}()`).sql}::HUGEINT`;
    const by = `(${coerce(distance, INT, `${name}()`).sql} & ${bits - 1})`;
    const unsigned = `(${number} & ${2n ** BigInt(bits) - 1n}::HUGEINT)`;
    const moved =
      operator === "<<"
        ? `${number} * (1::HUGEINT << ${by})`
        : `${operator === ">>" ? number : unsigned} >> ${by}`;
    return { sql: wrapInteger(moved, kind), type: { kind } };
  };
}

function convertBase(fails: boolean, text: string, from: number, to: number): string | null {
  if ([from, Math.abs(to)].some((base) => base < 2 || base > 36) || text.trim() === "") return null;
  const largest = 2n ** 64n - 1n;
  const isNegative = text.trim().startsWith("-");
  let value = 0n;
  for (const character of text.trim().slice(isNegative ? 1 : 0)) {
    const digit = Number.parseInt(character, from);
    if (Number.isNaN(digit)) break;
    value = value * BigInt(from) + BigInt(digit);
  }
  if (value > largest && fails) {
    const { message, ...facts } = overflowIn(`conv() of "${text}"`, "Give it at most 64 bits");
    throw new KindlingError(message, facts);
  }
  if (value > largest) value = largest;
  const isHigh = value >= 2n ** 63n;
  if (to > 0)
    return (!isNegative ? value : isHigh ? largest : BigInt.asUintN(64, -value)).toString(to).toUpperCase();
  return (
    (isNegative || isHigh ? "-" : "") + (isHigh ? largest + 1n - value : value).toString(-to).toUpperCase()
  );
}

export const BITS = {
  "&": bitwise("&"),
  "|": bitwise("|"),
  "^": bitwise("^"),
  "~": {
    arity: [1, 1],
    nullable: "any",
    build([arg]) {
      const { sql, type } = asInteger(arg, `"~"`);
      return { sql: `(~${sql})::${engineType(type)}`, type };
    },
    label: ([value]) => `~${value}`,
  },
  /** Flips every bit. */
  bitwise_not: member("col", callOf("~")),
  "<<": infix("<<", shift("<<", "shiftleft")),
  /** Moves the bits up. */
  shiftleft: define("col, numBits: int")(shift("<<", "shiftleft"), "any"),
  ">>": infix(">>", shift(">>", "shiftright")),
  /** Moves the bits down, keeping the sign. */
  shiftright: define("col, numBits: int")(shift(">>", "shiftright"), "any"),
  ">>>": infix(">>>", shift(">>>", "shiftrightunsigned")),
  /** Moves the bits down, filling with zeros. */
  shiftrightunsigned: define("col, numBits: int")(shift(">>>", "shiftrightunsigned"), "any"),
  /** The number of bits that are set. */
  bit_count: define("col")(
    typed([BIGINT], INT, (value) => `bit_count(${value})`),
    "any",
  ),
  /** The bit at a place, counted from 0 at the lowest. */
  bit_get: define("col: operand, pos: operand", "getbit")(
    typed([BIGINT, INT], { kind: "tinyint" }, (value, place) => `(${value} >> ${place}) & 1`),
    "any",
  ),
  /** A whole number in binary digits. */
  bin: define("col")(
    typed([BIGINT], STRING, (value) => `bin(${value})`),
    "any",
  ),
  /** A whole number, text or bytes in hexadecimal digits. */
  hex: define("col")(([value]) => {
    const isBytes = ["string", "binary", "boolean", "date", "timestamp"].includes(value.type.kind);
    const type = !isBytes ? BIGINT : value.type.kind === "binary" ? BINARY : STRING;
    return { sql: `hex(${coerce(value, type, "hex()").sql})`, type: STRING };
  }, "any"),
  /** The bytes that hexadecimal digits stand for. */
  unhex: define("col")(
    typed(
      [STRING],
      BINARY,
      (text) => `unhex(CASE WHEN regexp_full_match(${text}, '[0-9A-Fa-f]*') THEN ${text} END)`,
    ),
  ),
  /** Rewrites digits from one base to another. */
  conv: define("col, fromBase: int, toBase: int")((args, site) =>
    typedByRow([STRING, INT, INT], STRING, convertBase.bind(null, dialect().isAnsi)).build(args, site),
  ),
} satisfies FunctionTable;
