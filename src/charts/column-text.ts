// How a table's numbers are written for reading. A column has one form, chosen from its name and its first values.
import type { TableColumn } from "../core/output.ts";
import { formatNumber, formatterFor, isAmount, isCode } from "./numbers.ts";

const MOST_DECIMALS = 10;
/** A value never shrinks to fewer digits than this, so a small one does not read as zero. */
const LEAST_DIGITS = 3;

/** Years, and numbers that all have the same great length, such as 20240131 or a telephone's. */
function lookLikeCodes(values: number[]): boolean {
  if (values.length === 0 || !values.every((value) => Number.isInteger(value) && value > 0)) return false;
  const lengths = new Set(values.map((value) => String(value).length));
  const areLong = values.length >= 10 && lengths.size === 1 && values[0] >= 1e7;
  return areLong || values.every((value) => value >= 1800 && value <= 2100);
}

/** The decimals that a value has, apart from floating-point noise. */
function decimalsOf(value: number): number {
  const [digits, power] = Number(value.toPrecision(Math.abs(value) >= 1e10 ? 15 : 12))
    .toExponential()
    .split("e");
  return Math.max(0, (digits.split(".")[1]?.length ?? 0) - Number(power));
}

/** From the text that Spark prints for a value of the column to the text to read. `samples` are some of the former. */
export function columnText(
  { name, type }: Pick<TableColumn, "name" | "type">,
  samples: readonly (string | null)[],
): (text: string) => string {
  if (!/^(\w*int|float|double|decimal\(.*\))$/.test(type)) return (text) => text;
  const values = samples.flatMap((text) =>
    text !== null && Number.isFinite(Number(text)) ? Number(text) : [],
  );
  const areCodes = isCode(name) || (!isAmount(name) && lookLikeCodes(values));
  if (type.endsWith("int"))
    return areCodes ? (text) => text : (text) => text.replace(/\B(?=(\d{3})+$)/g, ",");

  const sizes = values.map(Math.abs);
  const spread = Math.max(...values) - Math.min(...values);
  const wholeDigits = Math.floor(Math.log10(Math.max(...sizes, 1))) + 1;
  // Values that differ only in their later digits must still read differently.
  const telling = spread > 1e-9 * Math.max(...sizes) && spread < 1 ? Math.ceil(-Math.log10(spread)) + 2 : 0;
  const isPlace = /(^|[^a-z])(lat|lon|lng)($|[^a-z])|latitude|longitude/i.test(name);
  const most = Math.min(
    MOST_DECIMALS,
    Math.max(
      2,
      Math.min(4, 6 - wholeDigits),
      isPlace ? 6 : 0,
      Math.min(telling, sizes.some((size) => size >= 1) ? Infinity : 4),
    ),
  );
  const scale = Number(/,\s*(\d+)\)$/.exec(type)?.[1] ?? Infinity);
  const least = scale <= most ? scale : Math.min(most, Math.max(0, ...values.map(decimalsOf)));
  return (text) => {
    const value = Number(text);
    const size = Math.abs(value);
    if (!Number.isFinite(value)) return text;
    if ((size >= 1e18 && scale === Infinity) || (size > 0 && size < 1e-6)) return formatNumber(value);
    const needed =
      size > 0 && size < 10 ** (LEAST_DIGITS - 1 - most)
        ? LEAST_DIGITS - 1 - Math.floor(Math.log10(size))
        : 0;
    const digits = {
      minimumFractionDigits: least,
      maximumFractionDigits: areCodes ? MOST_DECIMALS : Math.max(most, needed),
    };
    // As text, a decimal keeps more digits than a double has.
    return formatterFor({ ...digits, useGrouping: !areCodes }).format(text as `${number}`);
  };
}
