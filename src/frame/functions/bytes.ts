// Text's functions on bytes, and the checks of UTF-8. The engine cannot cut bytes, so their hexadecimal digits are cut.
import { BINARY, BOOLEAN, INT, STRING } from "../../data/types.ts";
import { coerce } from "../expr/coercion.ts";
import { failingOnNull } from "../expr/failures.ts";
import { computedOnce, withValue } from "../expr/lambdas.ts";
import type { Typed } from "../expr/scope.ts";
import { byRow } from "./by-row.ts";
import { typed, type Built, type CallSite, type Implementation } from "./definition.ts";
import { define, type FunctionTable } from "./entry.ts";

/** What each argument is: bytes, a number of them, or a place among them from 1. */
type Role = "bytes" | "count" | "place";

const LARGEST_COUNT = 2 ** 30 - 1;

/** `ofText`, or where all that could be are bytes, the same on those. */
export function alsoOnBytes(roles: readonly Role[], ofText: Implementation): Implementation {
  const inDigits = (arg: Typed, role: Role, place: string): Typed => {
    if (role === "bytes") return { sql: `hex(${arg.sql})`, type: STRING, name: arg.name };
    const sql = withValue(coerce(arg, INT, place).sql, (number) => {
      const twice = `2 * CASE WHEN abs(${number}::BIGINT) > ${LARGEST_COUNT} THEN sign(${number}) * ${LARGEST_COUNT} ELSE ${number} END`;
      return role === "place" ? `${twice} - (${number} > 0)::INTEGER` : twice;
    });
    return { sql, type: INT, name: arg.name };
  };
  return {
    ...ofText,
    build(args, site) {
      if (args.some(({ type }, at) => roles[at] === "bytes" && type.kind !== "binary"))
        return ofText.build(args, site);
      const digits = ofText.build(
        args.map((arg, at) => inDigits(arg, roles[at], `${site.name}()`)),
        site,
      );
      return { sql: `unhex(${digits.sql})`, type: BINARY };
    },
  };
}

/** Null for bytes that are not UTF-8. */
const decodedSql = (bytes: string) => computedOnce(bytes, (own) => `try(decode(${own}))`);

/** The engine's text is always valid, so only bytes need `ofBytes`. */
const validated =
  (ofBytes: (bytes: Typed, site: CallSite) => string) =>
  ([value]: Typed[], site: CallSite): Built => ({
    sql: value.type.kind === "binary" ? ofBytes(value, site) : coerce(value, STRING, `${site.name}()`).sql,
    type: STRING,
  });

const NOT_UTF8 = {
  kind: "argument",
  condition: "INVALID_UTF8_STRING",
  message: "The bytes {} are not UTF-8. Use try_validate_utf8 to get null, or make_valid_utf8 to mend them.",
} as const;

const MENDER = new TextDecoder("utf-8", { ignoreBOM: true });

export const BYTES = {
  /** Whether bytes are well-formed UTF-8. */
  is_valid_utf8: define("str")(
    typed(
      [BINARY],
      BOOLEAN,
      (bytes) => `CASE WHEN ${bytes} IS NOT NULL THEN ${decodedSql(bytes)} IS NOT NULL END`,
    ),
  ),
  /** Bytes as text, with U+FFFD for each part that is not UTF-8. */
  make_valid_utf8: define("str")(
    validated((bytes, site) => {
      const apply = ([own]: unknown[]) => own && MENDER.decode(own as Uint8Array);
      return byRow(site, { args: [bytes], type: STRING, apply }).sql;
    }),
  ),
  /** Bytes as text. It fails on those that are not UTF-8. */
  validate_utf8: define("str")(validated(({ sql }) => failingOnNull(NOT_UTF8, [sql], decodedSql))),
  /** Bytes as text, or null for those that are not UTF-8. */
  try_validate_utf8: define("str")(validated(({ sql }) => decodedSql(sql))),
} satisfies FunctionTable;
