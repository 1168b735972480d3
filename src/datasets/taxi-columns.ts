import { KindlingError, listNames } from "../core/errors.ts";
import type { NamedType } from "../data/types.ts";
import { col, lit, when, type Column } from "../frame/column.ts";
import { F } from "../frame/spark-functions.ts";
import { sqlName } from "../recipe/spark-text.ts";
import { PAYMENT_CODES, TAXI_COLUMNS } from "./layouts.ts";

const plain = (name: string): string => name.replace(/[_\s]/g, "").toLowerCase();

function converted({ name, type: stored }: NamedType, type: string): Column {
  const column = col(sqlName(name));
  // A code that one month stores as 1.0 is "1" in every month.
  const isFractional = ["double", "float"].includes(stored.kind);
  return (type === "string" && isFractional ? column.cast("bigint") : column).cast(type);
}

function paymentCode(written: Column): Column {
  const [[firstCode, firstNames], ...others] = Object.entries(PAYMENT_CODES);
  const isNamed = (names: string[]) => F.upper(written).isin(names);
  return others
    .reduce((chain, [code, names]) => chain.when(isNamed(names), code), when(isNamed(firstNames), firstCode))
    .otherwise(written);
}

/** The standard columns, from any of the city's layouts. A column that the files lack is null. */
export function taxiColumns(fields: readonly NamedType[]): Column[] {
  const sourcesOf = (name: string) =>
    fields.filter((field) => [name, ...TAXI_COLUMNS[name].slice(1)].map(plain).includes(plain(field.name)));
  if (sourcesOf("fareAmount").length === 0) {
    throw new KindlingError(
      `These files are not taxi trips: they have no fare. Their columns are ${listNames(fields.map(({ name }) => name))}. ` +
        `Use the city's yellow or green trip records, or open other data with spark.read.`,
    );
  }
  return Object.entries(TAXI_COLUMNS).map(([name, [type]]) => {
    const values = sourcesOf(name).map((field) => converted(field, type));
    const value = values.length > 1 ? F.coalesce(...values) : (values[0] ?? lit(null).cast(type));
    return (name === "paymentType" ? paymentCode(value) : value).alias(name);
  });
}
