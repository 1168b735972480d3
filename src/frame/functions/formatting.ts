// Numbers as text: Java's String.format and DecimalFormat.
import { KindlingError } from "../../core/errors.ts";
import { INT, isFloating, isInteger, isNumeric, STRING, typeName, type SqlType } from "../../data/types.ts";
import { castTo } from "../expr/casts.ts";
import { asNumber, coerce } from "../expr/coercion.ts";
import { byRow } from "./by-row.ts";
import type { Implementation } from "./definition.ts";
import { define, type FunctionTable } from "./entry.ts";

/** Decimal places that show whether a double above 1e-10 lies exactly on a rounding tie. */
const BINARY_PLACES = 80;

const formats = new Map<string, Intl.NumberFormat>();

/** Formats a number from its decimal text, because a double could lose digits. */
function digitsAs(digits: string, options: Intl.NumberFormatOptions): string {
  const key = JSON.stringify(options);
  if (!formats.has(key)) formats.set(key, new Intl.NumberFormat("en-US", options));
  return formats.get(key)!.format(digits as Intl.StringNumericLiteral);
}

const places = (count: number) => ({
  minimumFractionDigits: Math.min(count, 20),
  maximumFractionDigits: Math.min(count, 20),
});

function convert(
  letter: string,
  flags: string,
  precision: number | undefined,
  text: string,
  type: SqlType,
): string {
  const useGrouping = flags.includes(",");
  if (letter === "s") return text.slice(0, precision);
  if (letter === "b") return type.kind === "boolean" ? text : "true";
  if (isInteger(type) && letter === "d") return digitsAs(text, { useGrouping });
  if (isInteger(type) && letter === "c") return String.fromCodePoint(Number(text));
  if (isInteger(type) && "xo".includes(letter))
    return BigInt.asUintN(type.kind === "bigint" ? 64 : 32, BigInt(text)).toString(letter === "x" ? 16 : 8);
  if (isNumeric(type) && !isInteger(type) && "fe".includes(letter)) {
    if (!Number.isFinite(Number(text))) return text;
    const written = digitsAs(text, {
      useGrouping,
      ...places(precision ?? 6),
      notation: letter === "e" ? "scientific" : "standard",
    });
    return written.replace(/E(-?)(\d+)/, (_, sign, power) => `e${sign || "+"}${power.padStart(2, "0")}`);
  }
  throw new KindlingError(
    `%${letter} in a format cannot write ${typeName(type)}. Use %s for any value, %d for whole numbers and %f or %e for fractions.`,
  );
}

function formatString(format: string, texts: readonly (string | null)[], types: readonly SqlType[]): string {
  let next = 0;
  return format.replace(
    /%(?:(\d+)\$)?([-+ 0,(]*)(\d+)?(?:\.(\d+))?([^]?)/g,
    (found, place, flags: string, width = 0, precision, spelt: string) => {
      if (spelt === "%" || spelt === "n") return spelt === "n" ? "\n" : "%";
      const [at, letter] = [place ? place - 1 : next++, spelt.toLowerCase()];
      if (texts[at] === undefined || !letter)
        throw new KindlingError(
          `"${found}" in the format "${format}" has no value. Give one, or write %% for a percent sign.`,
        );
      const most = precision === undefined ? undefined : Number(precision);
      let text =
        texts[at] === null
          ? letter === "b"
            ? "false"
            : "null".slice(0, most)
          : convert(letter, flags, most, texts[at], types[at]);
      if (texts[at] !== null && "dfexo".includes(letter) && text !== "NaN") {
        if (!text.startsWith("-")) text = (/[+ ]/.exec(flags)?.[0] ?? "") + text;
        else if (flags.includes("(")) text = `(${text.slice(1)})`;
        if (flags.includes("0"))
          text = text.replace(
            /^[-+ (]?(?!.*Infinity)/,
            (sign) => sign + "0".repeat(Math.max(0, width - text.length)),
          );
      }
      if (spelt !== letter) text = text.toUpperCase();
      return flags.includes("-") ? text.padEnd(width) : text.padStart(width);
    },
  );
}

const formatStringDefinition: Implementation = {
  build([format, ...values], site) {
    const types = values.map(({ type }) => type);
    const args = [coerce(format, STRING, `${site.name}()`), ...values.map((value) => castTo(value, STRING))];
    const apply = ([text, ...texts]: unknown[]) =>
      text && formatString(text as string, texts as string[], types);
    return byRow(site, { args, type: STRING, apply }, types.map(typeName).join());
  },
};

function patternOptions(pattern: string): {
  options: Intl.NumberFormatOptions;
  prefix: string;
  suffix: string;
} {
  const [, prefix, whole, fraction = "", suffix] =
    /^([^#0,.;'E]*)([#,]*[0,]*)(?:\.(0*#*))?([^#0,.;'E]*)$/.exec(pattern || "#,##0") ?? [];
  if (whole === undefined || /,(?![#0]{3}$)[#0]*$/.test(whole))
    throw new KindlingError(
      `The pattern "${pattern}" of format_number() is not supported. Write one such as "#,##0.00", or give a number of places.`,
    );
  const options: Intl.NumberFormatOptions = {
    style: pattern.includes("%") ? "percent" : "decimal",
    useGrouping: whole.includes(","),
    minimumIntegerDigits: Math.max(1, whole.replace(/[#,]/g, "").length),
    minimumFractionDigits: fraction.replaceAll("#", "").length,
    maximumFractionDigits: fraction.length,
  };
  return { options, prefix, suffix };
}

function formatNumber(text: string, layout: number | string, isBinary: boolean): string | null {
  if (typeof layout === "number" && layout < 0) return null;
  if (text === "NaN") return text;
  const { options, prefix, suffix } =
    typeof layout === "number" ? { options: places(layout), prefix: "", suffix: "" } : patternOptions(layout);
  // Java rounds the exact binary value, which matters where the shortest decimal form ends in a 5.
  const isShort =
    isBinary && Math.abs(Number(text)) < 1e15 && Number(text) !== 0 && options.maximumFractionDigits! < 10;
  const written = digitsAs(isShort ? Number(text).toFixed(BINARY_PLACES) : text, {
    ...options,
    roundingMode: "halfEven",
  }).replace("%", "");
  const hasNoZero = typeof layout === "string" && /^[^0]*\.0/.test(layout);
  return (
    (hasNoZero ? written.replace(/^(-?)0\./, "$1.") : written).replace(/^-?/, (sign) => sign + prefix) +
    suffix
  );
}

export const FORMATTING = {
  /**
   * Fills a Java format, such as `"%s: %.2f"`.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.select(F.format_string("%s costs %d", "zone", "fare")).show();
   */
  format_string: define("format: str, *cols")(formatStringDefinition, "first"),
  /** As `format_string`, with the format from a column. */
  printf: define("format, *cols")(formatStringDefinition, "first"),
  /** A number with commas between its thousands, as in 1,234.50. */
  format_number: define("col, d: int")(([arg, layout], site) => {
    const value = asNumber(arg, "format_number()");
    const args = [
      castTo(value, STRING),
      layout.type.kind === "string" ? layout : coerce(layout, INT, "format_number()"),
    ];
    const apply = ([text, wanted]: unknown[]) =>
      text === null || wanted === null
        ? null
        : formatNumber(text as string, wanted as string, isFloating(value.type));
    return byRow(site, { args, type: STRING, apply });
  }),
} satisfies FunctionTable;
