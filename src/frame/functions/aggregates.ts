import { KindlingError } from "../../core/errors.ts";
import { engineType, quoteText } from "../../data/sql-text.ts";
import {
  arrayOf,
  asDecimal,
  BIGINT,
  BOOLEAN,
  decimal,
  DOUBLE,
  intervalMeasure,
  intervalOf,
  isInteger,
  isNested,
  STRING,
} from "../../data/types.ts";
import { castTo, wrapInteger } from "../expr/casts.ts";
import { asCondition, asNumber, coerce, wrongType } from "../expr/coercion.ts";
import { orderText } from "../expr/expression.ts";
import { mapList } from "../expr/lambdas.ts";
import { orderKey } from "../expr/order-key.ts";
import type { Typed } from "../expr/scope.ts";
import { asInteger } from "./bits.ts";
import { divideDecimals, sumDecimals } from "./decimals.ts";
import {
  callLabel,
  constantOf,
  named,
  type Built,
  type CallSite,
  type FunctionDefinition,
  type FunctionTable,
  writeAggregate,
} from "./definition.ts";

/** Writes a call of one of DuckDB's aggregates, with DISTINCT where the user asked for it. */
export type Over = (engineName: string, ...args: string[]) => string;

export function aggregate(
  arity: FunctionDefinition["arity"],
  build: (args: Typed[], over: Over, place: string, site: CallSite) => Built,
  extra?: Partial<FunctionDefinition>,
): FunctionDefinition {
  return {
    arity,
    isAggregate: true,
    build: (args, site) =>
      build(
        args,
        (engineName, ...values) => writeAggregate(site, engineName, values),
        `${site.name}()`,
        site,
      ),
    ...extra,
  };
}

const extreme = (engineName: string) =>
  aggregate([1, 1], ([value], over, place) => {
    if (value.type.kind === "vector" || value.type.kind === "map")
      throw wrongType(value, "values that have an order", place);
    const sql = isNested(value.type)
      ? over(`arg_${engineName}`, value.sql, orderKey(value))
      : over(engineName, value.sql);
    return { sql, type: value.type };
  });

const edge = (engineName: string) =>
  aggregate(
    [1, 2],
    ([value, flag], _, place, site) => {
      const skipsNulls = flag && constantOf(flag, "boolean", `The second argument of ${place}`);
      return {
        sql: writeAggregate(
          site,
          engineName,
          [value.sql],
          skipsNulls ? `${value.sql} IS NOT NULL` : undefined,
        ),
        type: value.type,
      };
    },
    { label: ([value], name) => callLabel(name)([value]) },
  );

function decimalTotal(value: Typed, over: Over, site: CallSite): Built {
  if (!site.distinct || asDecimal(value.type).precision <= 28)
    return sumDecimals(value, (term) => over("sum", term));
  // DISTINCT must see whole values, and not the parts that are added.
  const [values, item] = [over("list", value.sql), "\0item\0"];
  return sumDecimals(
    { ...value, sql: item },
    (term) => `list_sum(${mapList(values, (own) => term.replaceAll(item, own))})`,
  );
}

/** `wraps` is off for try_sum, which gives null where a long overflows. */
const total = (wraps: boolean) =>
  aggregate([1, 1], ([arg], over, place, site) => {
    if (arg.type.kind === "decimal") return decimalTotal(arg, over, site);
    const { sql, type: own } = arg.type.kind === "interval" ? arg : asNumber(arg, place);
    if (isInteger(own) && wraps)
      return { sql: wrapInteger(`${over("sum", sql)}::HUGEINT`, "bigint"), type: BIGINT };
    const type = isInteger(own) ? BIGINT : own.kind === "interval" ? own : DOUBLE;
    return { sql: `TRY_CAST(${over("sum", sql)} AS ${engineType(type)})`, type };
  });

const average = aggregate([1, 1], ([arg], over, place, site) => {
  if (arg.type.kind === "interval") {
    const type =
      intervalMeasure(arg.type) === "months" ? intervalOf("year", "month") : intervalOf("day", "second");
    return { sql: `round(${over("avg", arg.sql)})::BIGINT`, type };
  }
  const value = arg.type.kind === "timestamp" ? arg : asNumber(arg, place);
  if (value.type.kind !== "decimal") return { sql: over("avg", castTo(value, DOUBLE).sql), type: DOUBLE };
  const { precision, scale } = value.type;
  return divideDecimals(
    decimalTotal(value, over, site),
    { sql: over("count", value.sql), type: BIGINT },
    decimal(precision + 4, scale + 4),
  );
});

const truth = (engineName: string) =>
  aggregate([1, 1], ([arg], over, place) => ({
    sql: over(engineName, asCondition(arg, place).sql),
    type: BOOLEAN,
  }));

const bitwise = (engineName: string) =>
  aggregate([1, 1], ([arg], over, place) => {
    const { sql, type } = asInteger(arg, place);
    return { sql: over(engineName, sql), type };
  });

/** Of rows that tie, Spark takes the last and DuckDB the first, so the row's number is part of the order. */
const valueAt = (engineName: string, sign: string) =>
  aggregate([2, 2], ([value, order], _, _place, site) => ({
    sql: writeAggregate(
      site,
      engineName,
      [value.sql, `row(${orderKey(order)}, ${sign}${site.scope.rowNumber()})`],
      `${order.sql} IS NOT NULL`,
    ),
    type: value.type,
  }));

const joined = aggregate(
  [1, 2],
  ([value, separator], _, place, site) => {
    const text = coerce(value, STRING, place).sql;
    const between =
      separator.constant?.value === null ? "" : constantOf(separator, "string", `The separator of ${place}`);
    const orders = site.within?.map((key) => orderText(key.value.sql, key));
    if (site.distinct && orders) {
      // DuckDB sorts distinct values only by the argument as it is written.
      const [{ value: key, descending }] = site.within!;
      if (orders.length > 1 || key.name !== value.name)
        throw new KindlingError(`With DISTINCT, ${place} can only be ordered by its own value.`);
      const list = `list_sort(${writeAggregate(site, "list", [value.sql])}, '${descending ? "DESC" : "ASC"}')`;
      const texts = castTo({ sql: list, type: arrayOf(value.type), name: value.name }, arrayOf(STRING));
      return { sql: `list_aggregate(${texts.sql}, 'string_agg', ${quoteText(between)})`, type: STRING };
    }
    return {
      sql: writeAggregate(site, "string_agg", [
        text,
        quoteText(between) + (orders ? ` ORDER BY ${[...orders, site.scope.rowNumber()].join(", ")}` : ""),
      ]),
      type: STRING,
    };
  },
  { defaults: [null], takesOrder: true },
);

const collection = (label: string, isSet: boolean) =>
  aggregate(
    [1, 1],
    ([{ sql, type }], _over, _place, site) => {
      const own = { ...site, distinct: site.distinct || isSet };
      const list = writeAggregate(own, "list", [sql], `${sql} IS NOT NULL`);
      return { sql: `coalesce(${list}, []::${engineType(arrayOf(type))})`, type: arrayOf(type) };
    },
    { label: callLabel(label) },
  );

export const AGGREGATES: FunctionTable = {
  count: aggregate([1, Infinity], (args, over) => {
    const values = args.map(({ sql }) => sql);
    const whole = `CASE WHEN ${values.map((value) => `${value} IS NOT NULL`).join(" AND ")} THEN row(${values.join(", ")}) END`;
    return { sql: over("count", values.length === 1 ? values[0] : whole), type: BIGINT };
  }),
  count_if: aggregate([1, 1], ([arg], over, place) => ({
    sql: over("count", `CASE WHEN ${asCondition(arg, place).sql} THEN 1 END`),
    type: BIGINT,
  })),
  sum: total(true),
  try_sum: total(false),
  ...named("avg mean try_avg", average),
  product: aggregate([1, 1], ([arg], over, place) => ({
    sql: over("product", coerce(arg, DOUBLE, place).sql),
    type: DOUBLE,
  })),
  // Exact, so it meets any accuracy that is asked for.
  approx_count_distinct: aggregate(
    [1, 2],
    ([{ sql }], _over, _place, site) => ({
      sql: writeAggregate({ ...site, distinct: true }, "count", [sql]),
      type: BIGINT,
    }),
    { label: ([value], name) => `${name}(${value})` },
  ),
  ...named("bool_and every", truth("bool_and")),
  ...named("bool_or any some", truth("bool_or")),
  bit_and: bitwise("bit_and"),
  bit_or: bitwise("bit_or"),
  bit_xor: bitwise("bit_xor"),
  max_by: valueAt("arg_max_null", ""),
  min_by: valueAt("arg_min_null", "-"),
  ...named("listagg string_agg", joined),
  any_value: edge("first"),
  min: extreme("min"),
  max: extreme("max"),
  first: edge("first"),
  last: edge("last"),
  first_value: edge("first"),
  last_value: edge("last"),
  collect_list: collection("collect_list", false),
  array_agg: collection("collect_list", false),
  collect_set: collection("collect_set", true),
};
