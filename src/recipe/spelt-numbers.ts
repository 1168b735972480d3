// Spark SQL that reads numbers as the file reader does: `1.234,5`, `$5`, `(12)`, `50%`.
import type { DecimalMark } from "../data/cells/numbers.ts";
import { sqlText } from "./spark-text.ts";

const UNIT = String.raw`[A-Z]{1,2}\$|\p{Sc}|%`;

/** The text with wide digits, typographic signs and odd spaces in ASCII. The functions below take this. */
export function plainNumberSql(text: string): string {
  return `trim(translate(${text}, '０１２３４５６７８９．，－＋％−–’\\u00a0\\u202f\\u2009\\t', '0123456789.,-+%--\\'    '))`;
}

export function unitSql(text: string): string {
  return `regexp_extract(${text}, ${sqlText(UNIT)}, 0)`;
}

/** Null where the text is no number with this decimal mark. */
export function numberSql(text: string, mark: DecimalMark, to: "double" | "bigint"): string {
  const group = mark === "." ? "," : ".";
  const grouped = String.raw`[1-9]\d{0,2}(?:(?:[${group}]\d{3})+|(?: \d{3})+|(?:'\d{3})+)`;
  const indian = String.raw`[1-9]\d?(?:[${group}]\d\d)+[${group}]\d{3}`;
  const body = sqlText(
    String.raw`(?:(?:${grouped}|${indian}|\d+)(?:[${mark}]\d*)?|[${mark}]\d+)(?:[eE][-+]?\d+)?`,
  );
  const outline = `regexp_replace(regexp_replace(${text}, ${body}, '0'), ${sqlText(`${UNIT}| `)}, '')`;
  const sign = `if(${text} rlike '^[^0-9]*[-(]|-$', '-', '')`;
  const digits = `translate(regexp_extract(${text}, ${body}, 0), ${sqlText(`${mark}${group} '`)}, '.')`;
  const plain = `concat(${sign}, ${digits}, if(contains(${text}, '%'), 'e-2', ''))`;
  // A double would round long whole numbers, and a plain cast would wrap those that are too large.
  const value =
    to === "double" ? `cast(${plain} as double)` : `try_cast(cast(${plain} as decimal(38,18)) as bigint)`;
  const infinite =
    to === "double" ? ` when ${text} rlike '(?i)^[-+]?inf(inity)?$' then cast(${text} as double)` : "";
  return `case when ${outline} in ('0', '-0', '+0', '0-', '(0)') then ${value}${infinite} end`;
}
