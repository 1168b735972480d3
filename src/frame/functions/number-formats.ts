// Numbers by the formats of to_char and to_number, such as `$9,999.00S`.
import { analysis, KindlingError, listNames } from "../../core/errors.ts";
import { engineType } from "../../data/sql-text.ts";
import { decimal, isFloating, isTime, STRING, TIMESTAMP, type DecimalType } from "../../data/types.ts";
import { castTo } from "../expr/casts.ts";
import { formatTime } from "../expr/clocks.ts";
import { asNumber, coerce } from "../expr/coercion.ts";
import { failingOnNull } from "../expr/failures.ts";
import { withValue } from "../expr/lambdas.ts";
import type { Typed } from "../expr/scope.ts";
import { toTextSql } from "../expr/to-text.ts";
import { BITS } from "./bits.ts";
import { byRow } from "./by-row.ts";
import {
  callLabel,
  constantOf,
  fixed,
  type Built,
  type CallSite,
  type Implementation,
} from "./definition.ts";
import { ENCODINGS } from "./encodings.ts";
import { define, type FunctionTable } from "./entry.ts";

interface NumberFormat {
  /** `S`, `MI` or nothing, before the number. After it, `PR` may stand too. */
  before: string;
  after: string;
  hasDollar: boolean;
  /** The digits and commas on each side of the point. */
  whole: string;
  fraction?: string;
  type: DecimalType;
}

const FORMAT = /^(S|MI)?(\$)?([09]+(?:,[09]+)*)?(?:\.([09]*))?(S|MI|PR)?$/;
const digitsIn = (text = "") => text.replaceAll(",", "").length;

function formatOf(written: string, place: string): NumberFormat {
  const text = written.toUpperCase().replaceAll("G", ",").replaceAll("D", ".");
  const [, before = "", dollar, whole = "", fraction, after = ""] = FORMAT.exec(text) ?? [];
  const digits = digitsIn(whole) + digitsIn(fraction);
  if (digits > 0 && digits <= 38 && !(before && before === after))
    return {
      before,
      after,
      hasDollar: Boolean(dollar),
      whole,
      fraction,
      type: decimal(digits, digitsIn(fraction)),
    };
  throw new KindlingError(
    `${place} cannot use the format "${written}". Write up to 38 digits as 9 or 0, with commas and a point, as in 9,999.00. A $ may come first, S or MI first or last, and PR last.`,
    analysis("INVALID_FORMAT"),
  );
}

/** A regular expression for the digits before the point. A group that starts with 0 must be full. */
function wholeShape(whole: string): string {
  let [shape, isNeeded] = ["", false];
  for (const group of whole.split(",")) {
    const earlier = shape && `(?:${shape},)${isNeeded ? "" : "?"}`;
    shape = `${earlier}\\d{${group[0] === "0" ? group.length : 0},${group.length}}`;
    isNeeded ||= group[0] === "0";
  }
  return shape;
}

function toNumber([value, formatArg]: Typed[], { name }: CallSite): Built {
  const written = constantOf(formatArg, "string", `The format of ${name}()`);
  const { before, after, hasDollar, whole, fraction, type } = formatOf(written, `${name}()`);
  const signs: Record<string, string> = { S: "[-+]?", MI: "-?", PR: "", "": "" };
  const places = fraction === undefined ? "" : `(?:\\.\\d{0,${fraction.length}})?`;
  const plain = `${signs[before]}${hasDollar ? "\\$" : ""}${wholeShape(whole)}${places}${signs[after]}`;
  const shape = after === "PR" ? `${plain}|<${plain}>` : plain;
  const read = (text: string) =>
    withValue(`regexp_replace(${text}, '\\s', '', 'g')`, (bare) => {
      const sign = `CASE WHEN length(regexp_replace(${bare}, '[^-<]', '', 'g')) = 1 THEN '-0' ELSE '0' END`;
      const number = `TRY_CAST(${sign} || regexp_replace(${bare}, '[^\\d.]', '', 'g') AS ${engineType(type)})`;
      return `CASE WHEN regexp_full_match(${bare}, '${shape}') AND regexp_matches(${bare}, '\\d') THEN ${number} END`;
    });
  const { sql } = coerce(value, STRING, `${name}()`);
  if (name === "try_to_number") return { sql: read(sql), type };
  const message = `'{}' does not match the format "${written}". Use try_to_number to get null.`;
  const failure = { kind: "argument", condition: "INVALID_FORMAT.MISMATCH_INPUT", message } as const;
  return { sql: failingOnNull(failure, [sql], read), type };
}

/** The digits on each side of the point, in their places. If either side does not fit, all are `#`. */
function placed(text: string, { whole, fraction }: NumberFormat): [string, string] {
  const [, digits, places] = /^-?0*(\d*)\.?(\d*?)0*$/.exec(text)!;
  const [width, scale] = [digitsIn(whole), digitsIn(fraction)];
  const fits = digits.length <= width && places.length <= scale;
  const left = fits ? digits.padStart(width) : "#".repeat(width);
  let [result, at] = ["", 0];
  for (const group of whole.split(",")) {
    const own = left.slice(at, at + group.length);
    if (at > 0) result += /\d$/.test(result) ? "," : " ";
    result += group[0] === "0" ? own.replaceAll(" ", "0") : own;
    at += group.length;
  }
  return [result, fits ? places.padEnd(scale, "0") : "#".repeat(scale)];
}

function numberText(text: string, format: NumberFormat): string {
  const { before, after, hasDollar, fraction } = format;
  const isNegative = text.startsWith("-");
  const signs: Record<string, string> = isNegative
    ? { S: "-", MI: "-", PR: ">" }
    : { S: "+", MI: " ", PR: "  " };
  const [left, right] = placed(text, format);
  const opening = (after === "PR" && isNegative ? "<" : "") + (signs[before] ?? "");
  // A sign stands next to the digits, on either side.
  let number = (opening + (hasDollar ? "$" : "") + left).replace(/^([-+<]+)( +)/, "$2$1");
  if (fraction !== undefined) number = number.replace(/ $/, "0") + (right ? `.${right}` : " ");
  const sign = signs[after] ?? "";
  return sign.trim() ? number.replace(/ *$/, (blanks) => sign + blanks) : number + sign;
}

const BYTE_FORMATS: Record<string, (bytes: Typed, site: CallSite) => Built> = {
  base64: (bytes, site) => ({ ...ENCODINGS.base64.build([bytes], site), label: `base64(${bytes.name})` }),
  hex: (bytes, site) => ({ ...BITS.hex.build([bytes], site), label: `hex(${bytes.name})` }),
  "utf-8": (bytes, site) => ({
    ...ENCODINGS.decode.build([bytes, fixed("utf-8")], site),
    label: `decode(${bytes.name}, utf-8)`,
    givesNull: true,
  }),
};

const toChar: Implementation = {
  build([value, formatArg], site) {
    const place = `${site.name}()`;
    const written = constantOf(formatArg, "string", `The format of ${place}`);
    if (isTime(value.type)) {
      const label = `date_format(${value.name}, ${written})`;
      return { sql: formatTime(coerce(value, TIMESTAMP, place), written), type: STRING, label };
    }
    if (value.type.kind === "binary") {
      const key = written.toLowerCase().trim();
      if (!Object.hasOwn(BYTE_FORMATS, key))
        throw new KindlingError(
          `${place} writes bytes as ${listNames(Object.keys(BYTE_FORMATS))}, and not as "${written}".`,
        );
      const built = BYTE_FORMATS[key](value, site);
      return site.name === "to_char"
        ? built
        : { ...built, label: `${site.name}(${value.name}${key === "utf-8" ? ", utf-8" : ""})` };
    }
    const format = formatOf(written, place);
    const number =
      value.type.kind === "string" ? coerce(value, decimal(38, 18), place) : asNumber(value, place);
    const exact = isFloating(number.type)
      ? castTo(number, number.type.kind === "float" ? decimal(14, 7) : decimal(30, 15))
      : number;
    const args = [{ sql: toTextSql(exact.sql, exact.type, "plain"), type: STRING, name: "" }];
    const apply = ([text]: unknown[]) => text && numberText(text as string, format);
    return { ...byRow(site, { args, type: STRING, apply }, written), givesNull: exact.nullable !== false };
  },
  label: callLabel("to_char"),
};

export const NUMBER_FORMATS = {
  /**
   * A number as text by a format such as `lit("$9,999.00")`, a time by a date pattern, or bytes as `"hex"`, `"base64"` or `"utf-8"`.
   * @example
   * await spark.range(999, 1002).select(F.to_char("id", lit("9,999.00"))).show();
   */
  to_char: define("col, format", "to_varchar")(toChar, "any"),
  /**
   * Reads a decimal by a format such as `lit("$9,999.00")`, and fails on text that does not match.
   * @example
   * const frame = spark.createDataFrame([{ price: "$1,200.50" }]);
   * await frame.select(F.to_number("price", lit("$9,999.99"))).show();
   */
  to_number: define("col, format")(toNumber, "any"),
  /** As `to_number`, but null for text that does not match. */
  try_to_number: define("col, format")(toNumber),
} satisfies FunctionTable;
