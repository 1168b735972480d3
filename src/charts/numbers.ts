// How numbers are written for reading, in charts, grids and reports. Nothing here depends on the reader's locale.
import * as v from "valibot";

export const NUMBER_STYLES = {
  number: "1,234.5",
  compact: "1.2K",
  percent: "Percent",
  currency: "Currency",
  plain: "1234.5",
  scientific: "1.23E3",
};

export const NumberFormat = v.object({
  style: v.optional(v.picklist(Object.keys(NUMBER_STYLES) as (keyof typeof NUMBER_STYLES)[])),
  decimals: v.optional(v.pipe(v.number(), v.integer(), v.minValue(0), v.maxValue(10))),
  /** An ISO 4217 code, for the styles `currency` and `compact`. Default: USD, and none for `compact`. */
  currency: v.optional(v.pipe(v.string(), v.regex(/^[A-Z]{3}$/))),
});
export type NumberFormat = v.InferOutput<typeof NumberFormat>;

const formatters = new Map<string, Intl.NumberFormat>();

/** Making a formatter takes a hundred times as long as using one. */
export function formatterFor(options: Intl.NumberFormatOptions): Intl.NumberFormat {
  const key = JSON.stringify(options);
  if (!formatters.has(key))
    formatters.set(key, new Intl.NumberFormat("en-US", { signDisplay: "negative", ...options }));
  return formatters.get(key)!;
}

export function currencyOf({ style, currency }: NumberFormat): string | undefined {
  return style === "currency" ? (currency ?? "USD") : style === "compact" ? currency : undefined;
}

function digitsFor(value: number, style: NumberFormat["style"]): Intl.NumberFormatOptions {
  const size = Math.abs(style === "percent" ? 100 * value : value);
  if (style === "compact" || style === "scientific") return { maximumSignificantDigits: 3 };
  if (style === "currency" && (size >= 0.01 || size === 0))
    return size >= 10_000 || size === 0 ? { maximumFractionDigits: 0 } : {};
  if (size < 1) return { maximumSignificantDigits: style === "percent" ? 2 : 3 };
  return { maximumFractionDigits: size >= 10_000 ? 0 : style === "percent" ? 1 : 2 };
}

/** A number for reading. Unless `decimals` asks for it, only zero reads as 0, and only all as 100%. */
export function formatNumber(value: number, format: NumberFormat = {}): string {
  if (!Number.isFinite(value)) return String(value);
  const { decimals } = format;
  const size = Math.abs(value);
  const isExtreme = size >= 1e18 || (size > 0 && size < 1e-6 && decimals === undefined);
  const style = isExtreme ? "scientific" : format.style;
  const currency = currencyOf(format);
  const text = formatterFor({
    ...(style === "percent" && { style }),
    ...(currency && { style: "currency", currency }),
    ...((style === "compact" || style === "scientific") && { notation: style }),
    ...(style === "plain" && { useGrouping: false }),
    ...(decimals === undefined
      ? digitsFor(value, style)
      : { minimumFractionDigits: decimals, maximumFractionDigits: decimals }),
  }).format(value);
  return text === "100%" && decimals === undefined && value < 1 - 1e-12 ? ">99.9%" : text;
}

/** A number in full, without floating-point noise. */
export function exact(value: number, useGrouping = true): string {
  const size = Math.abs(value);
  if (size >= 1e21 || (size > 0 && size < 1e-6)) return String(Number(value.toPrecision(12)));
  return formatterFor({ maximumSignificantDigits: size >= 1e9 ? 16 : 12, useGrouping }).format(value);
}

/** The words of a column's name, in lower case: `PULocationID` has pu, location and id. */
export function wordsIn(name: string): string[] {
  const parted = name.replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2").replace(/(\p{Lu})(\p{Lu}\p{Ll}{2})/gu, "$1 $2");
  return parted.toLowerCase().match(/\p{L}+/gu) ?? [];
}

const YEAR = /^(year|yr|yyyy|fy|jahr|año|ano|anno|année|annee)$/;
const CODE =
  /^(id|uid|key|pk|code|zip|zipcode|postcode|postal|fips|plz|sku|ean|upc|isbn|ssn|pin|phone|no|nr|number|seed|date|yyyymm(dd)?|timestamp|epoch|(user|item|movie|product|order|customer|cust|store|account|session|row)id)$/;
const AMOUNT = /^(sum|total|count|cnt|n|num|distinct|per|amount|sales|revenue|income|cost|price|value)$/;

/** Whether the name says that its numbers are sums, counts or the like. */
export const isAmount = (name: string) => wordsIn(name).some((word) => AMOUNT.test(word));

/** Whether the name says that its numbers are years. */
export function isYear(name: string): boolean {
  return wordsIn(name).some((word) => YEAR.test(word)) && !isAmount(name);
}

/** Whether the name says that its numbers are years, ids or codes, which take no separators and are never added up. */
export function isCode(name: string): boolean {
  const words = wordsIn(name);
  if (isAmount(name)) return false;
  // "Number of trips" is an amount, and "invoice number" a code.
  const leads = /^(id|zip|code)$/.test(words[0] ?? "");
  return isYear(name) || leads || CODE.test(words.at(-1) ?? "");
}
