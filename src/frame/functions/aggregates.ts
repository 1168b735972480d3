import { KindlingError } from "../../core/errors.ts";
import { dialect } from "../../data/dialect.ts";
import { engineType, quoteText } from "../../data/sql-text.ts";
import {
  arrayOf,
  asDecimal,
  BIGINT,
  BOOLEAN,
  decimal,
  DOUBLE,
  isInteger,
  isNested,
  STRING,
  type SqlType,
} from "../../data/types.ts";
import { castTo, wrapInteger } from "../expr/casts.ts";
import { asCondition, asNumber, coerce, wrongType } from "../expr/coercion.ts";
import { orderText, type Expr } from "../expr/expression.ts";
import { failingOnNull, isStrict, nullOrFailing, overflowIn } from "../expr/failures.ts";
import { mapList } from "../expr/lambdas.ts";
import { orderKey } from "../expr/order-key.ts";
import type { Typed } from "../expr/scope.ts";
import { asInteger } from "./bits.ts";
import { divideDecimals, sumDecimals } from "./decimals.ts";
import { callLabel, constantOf, writeAggregate } from "./definition.ts";
import type { Built, CallSite, Implementation } from "./definition.ts";
import { callOf, define, member, type FunctionTable } from "./entry.ts";
import { fittedInterval, fullInterval } from "./time-arithmetic.ts";

/** Writes a call of one of DuckDB's aggregates, with DISTINCT where the user asked for it. */
export type Over = (engineName: string, ...args: string[]) => string;

export function aggregate(
  build: (args: Typed[], over: Over, place: string, site: CallSite) => Built,
  extra?: Partial<Implementation>,
): Implementation {
  return {
    isAggregate: true,
    build(args, site) {
      const over: Over = (engineName, ...values) => writeAggregate(site, engineName, values);
      return build(args, over, `${site.name}()`, site);
    },
    ...extra,
  };
}

const extreme = (engineName: string) =>
  aggregate(([value], over, place) => {
    if (value.type.kind === "vector" || value.type.kind === "map")
      throw wrongType(value, "values that have an order", place);
    const sql = isNested(value.type)
      ? over(`arg_${engineName}`, value.sql, orderKey(value))
      : over(engineName, value.sql);
    return { sql, type: value.type };
  });

const edge = (engineName: string) =>
  aggregate(
    ([value, flag], _, place, site) => {
      const skipsNulls = flag && constantOf(flag, "boolean", `The second argument of ${place}`);
      const onlyWhere = skipsNulls ? `${value.sql} IS NOT NULL` : undefined;
      return { sql: writeAggregate(site, engineName, [value.sql], onlyWhere), type: value.type };
    },
    { label: ([value], name) => callLabel(name)([value]) },
  );

function decimalTotal(value: Typed, over: Over, site: CallSite): Built {
  if (!site.distinct || asDecimal(value.type).precision <= 28)
    return sumDecimals(value.type, (term) => over("sum", term(value.sql)));
  // Long decimals are summed in two parts, and DISTINCT must apply to the whole values.
  const values = over("list", value.sql);
  return sumDecimals(value.type, (term) => `list_sum(${mapList(values, term)})`);
}

/** The aggregate's result. In ANSI mode it fails where that is null though there are values. */
function unlessOverflowed({ sql, type }: Built, value: Typed, over: Over, { name }: CallSite): Built {
  if (!isStrict(name)) return { sql, type };
  const failure = overflowIn(`${name}() of {} values`, `Use try_${name.replace("mean", "avg")} to get null`);
  const count = `nullif(${over("count", value.sql)}, 0)`;
  return { sql: failingOnNull(failure, [count], () => sql), type };
}

const total = aggregate(([arg], over, place, site) => {
  const tries = site.name === "try_sum";
  if (arg.type.kind === "decimal") return unlessOverflowed(decimalTotal(arg, over, site), arg, over, site);
  if (arg.type.kind === "interval")
    return { sql: fittedInterval(over("sum", arg.sql), arg.type, tries), type: arg.type };
  const { sql, type: own } = asNumber(arg, place);
  const sum = over("sum", sql);
  if (!isInteger(own)) return { sql: `TRY_CAST(${sum} AS DOUBLE)`, type: DOUBLE };
  if (!tries && !dialect().isAnsi) return { sql: wrapInteger(`${sum}::HUGEINT`, "bigint"), type: BIGINT };
  const failure = overflowIn("The sum {}", "Use try_sum to get null");
  return {
    sql: nullOrFailing(site.name, failure, [sum], (whole) => `TRY_CAST(${whole} AS BIGINT)`),
    type: BIGINT,
  };
});

const average = aggregate(([arg], over, place, site) => {
  if (arg.type.kind === "interval") {
    const sum = fittedInterval(over("sum", arg.sql), arg.type, site.name === "try_avg");
    const { sql } = divideDecimals(
      { sql: sum, type: BIGINT },
      { sql: over("count", arg.sql), type: BIGINT },
      decimal(19, 0),
    );
    return { sql: `${sql}::BIGINT`, type: fullInterval(arg.type) };
  }
  const value = arg.type.kind === "timestamp" ? arg : asNumber(arg, place);
  if (value.type.kind !== "decimal") return { sql: over("avg", castTo(value, DOUBLE).sql), type: DOUBLE };
  const { precision, scale } = value.type;
  const mean = divideDecimals(
    decimalTotal(value, over, site),
    { sql: over("count", value.sql), type: BIGINT },
    decimal(precision + 4, scale + 4),
  );
  return unlessOverflowed(mean, value, over, site);
});

/** An aggregate of one value, which `input` converts for DuckDB's aggregate. */
const ofOne = (engineName: string, type: SqlType, input: (arg: Typed, place: string) => string) =>
  aggregate(([arg], over, place) => ({ sql: over(engineName, input(arg, place)), type }));

const truth = (engineName: string) => ofOne(engineName, BOOLEAN, (arg, place) => asCondition(arg, place).sql);

const bitwise = (engineName: string) =>
  aggregate(([arg], over, place) => {
    const { sql, type } = asInteger(arg, place);
    return { sql: over(engineName, sql), type };
  });

/** Of rows that tie, Spark takes the last and DuckDB the first, so the row's number is part of the order. */
const valueAt = (engineName: string, sign: string) =>
  aggregate(([value, order], _, _place, site) => {
    const args = [value.sql, `row(${orderKey(order)}, ${sign}${site.scope.rowNumber()})`];
    return { sql: writeAggregate(site, engineName, args, `${order.sql} IS NOT NULL`), type: value.type };
  });

const joined = aggregate(
  ([value, separator], _, place, site) => {
    // Bytes are joined as their hexadecimal digits.
    const isBytes = value.type.kind === "binary";
    const isEmpty = separator.constant?.value === null;
    if (!isEmpty && isBytes !== (separator.type.kind === "binary"))
      throw wrongType(separator, `a separator of ${isBytes ? "bytes" : "text"}`, place);
    const between = isEmpty
      ? ""
      : isBytes
        ? separator.constant?.value
        : constantOf(separator, "string", `The separator of ${place}`);
    if (typeof between !== "string") throw wrongType(separator, "a fixed separator", place);
    const result = (sql: string): Built =>
      isBytes ? { sql: `unhex(${sql})`, type: value.type } : { sql, type: STRING };
    const asText = (sql: string) => (isBytes ? `hex(${sql})` : coerce({ ...value, sql }, STRING, place).sql);
    const orders = site.within?.map((key) => orderText(key.value.sql, key));
    if (site.distinct && orders) {
      // DuckDB sorts distinct values only by the argument as it is written.
      const [{ value: key, descending }] = site.within!;
      if (orders.length > 1 || key.name !== value.name)
        throw new KindlingError(`With DISTINCT, ${place} can only be ordered by its own value.`);
      const list = `list_sort(${writeAggregate(site, "list", [value.sql])}, '${descending ? "DESC" : "ASC"}')`;
      return result(`list_aggregate(${mapList(list, asText)}, 'string_agg', ${quoteText(between)})`);
    }
    const order = orders && [...orders, site.scope.rowNumber()].join(", ");
    return result(writeAggregate({ ...site, order }, "string_agg", [asText(value.sql), quoteText(between)]));
  },
  { defaults: [null], takesOrder: true },
);

const collection = (label: string, isSet: boolean) =>
  aggregate(
    ([{ sql, type }], _over, _place, site) => {
      const own = { ...site, distinct: site.distinct || isSet };
      const list = writeAggregate(own, "list", [sql], `${sql} IS NOT NULL`);
      return { sql: `coalesce(${list}, []::${engineType(arrayOf(type))})`, type: arrayOf(type, false) };
    },
    { label: callLabel(label) },
  );

const distinctCall =
  (name: string) =>
  (args: Expr[]): Expr => ({ kind: "call", name, args, distinct: true });

export const AGGREGATES = {
  /**
   * How many values are not null. `count("*")` counts rows.
   * @example
   * const people = spark.createDataFrame([{ name: "Ada", age: 36 }, { name: "Bo", age: null }]);
   * await people.agg(F.count("*"), F.count("age")).show();
   */
  count: define("col")(
    aggregate(
      (args, over) => {
        const values = args.map(({ sql }) => sql);
        const whole = `CASE WHEN ${values.map((value) => `${value} IS NOT NULL`).join(" AND ")} THEN row(${values.join(", ")}) END`;
        return { sql: over("count", values.length === 1 ? values[0] : whole), type: BIGINT };
      },
      { arity: [1, Infinity] },
    ),
    "never",
  ),
  /**
   * How many different values there are, nulls left out.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.agg(F.count_distinct("zone")).show();
   */
  count_distinct: member("col, *cols", distinctCall("count")),
  /**
   * Another name for `count_distinct`.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.agg(F.countDistinct("zone")).show();
   */
  countDistinct: member("col, *cols", distinctCall("count")),
  /**
   * How many rows meet a condition.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.groupBy("zone").agg(F.count_if(col("fare").gt(10))).show();
   */
  count_if: define("col")(
    ofOne("count", BIGINT, (arg, place) => `CASE WHEN ${asCondition(arg, place).sql} THEN 1 END`),
    "never",
  ),
  /**
   * The total.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.groupBy("zone").agg(F.sum("fare")).show();
   */
  sum: define("col")(total),
  /** The total of the different values. */
  sum_distinct: member("col, *cols", distinctCall("sum")),
  /** The total, or null where it overflows. */
  try_sum: define("col")(total),
  /**
   * The mean.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.groupBy("zone").agg(F.avg("fare")).show();
   */
  avg: define("col", "try_avg")(average),
  /**
   * Another name for `avg`.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.groupBy("zone").agg(F.mean("fare")).show();
   */
  mean: define("col")({ ...average, toExpr: callOf("avg") }),
  /** The values, multiplied. */
  product: define("col")(ofOne("product", DOUBLE, (arg, place) => coerce(arg, DOUBLE, place).sql)),
  /** How many different values there are. It is exact, whatever error is allowed. */
  approx_count_distinct: define("col, rsd?: float")(
    aggregate(
      ([{ sql }], _over, _place, site) => ({
        sql: writeAggregate({ ...site, distinct: true }, "count", [sql]),
        type: BIGINT,
      }),
      { label: ([value], name) => `${name}(${value})` },
    ),
    "never",
  ),
  /** True when every value is. */
  bool_and: define("col", "every")(truth("bool_and")),
  /** True when some value is. */
  bool_or: define("col", "some", "sql:any")(truth("bool_or")),
  /** The bits that every value has. */
  bit_and: define("col")(bitwise("bit_and")),
  /** The bits that some value has. */
  bit_or: define("col")(bitwise("bit_or")),
  /** The bits that an odd number of values have. */
  bit_xor: define("col")(bitwise("bit_xor")),
  /**
   * The first column's value in the row where the second is largest.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.agg(F.max_by("zone", "fare")).show();
   */
  max_by: define("col: operand, ord: operand")(valueAt("arg_max_null", "")),
  /** The first column's value in the row where the second is smallest. */
  min_by: define("col: operand, ord: operand")(valueAt("arg_min_null", "-")),
  /** The values that are not null, joined as text. */
  listagg: define("col, delimiter?: Column|str", "string_agg")(joined),
  /** The different values that are not null, joined as text. */
  listagg_distinct: member("col, delimiter?: Column|str", distinctCall("listagg")),
  /** Another name for `listagg_distinct`. */
  string_agg_distinct: member("col, delimiter?: Column|str", distinctCall("string_agg")),
  /** One of the group's values. */
  any_value: define("col, ignoreNulls?: ignoreNulls")(edge("first")),
  /**
   * The smallest value.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.groupBy("zone").agg(F.min("fare")).show();
   */
  min: define("col")(extreme("min")),
  /**
   * The largest value.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.groupBy("zone").agg(F.max("fare")).show();
   */
  max: define("col")(extreme("max")),
  /**
   * The group's first value.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.groupBy("zone").agg(F.first("fare")).show();
   */
  first: define(
    "col, ignorenulls: ignoreNulls = false",
    "first_value(col, ignoreNulls?: ignoreNulls)",
  )(edge("first")),
  /** The group's last value. */
  last: define(
    "col, ignorenulls: ignoreNulls = false",
    "last_value(col, ignoreNulls?: ignoreNulls)",
  )(edge("last")),
  /**
   * The values that are not null, as an array.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.groupBy("zone").agg(F.collect_list("fare")).show();
   */
  collect_list: define("col", "array_agg")(collection("collect_list", false), "never"),
  /**
   * The different values that are not null, as an array.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.agg(F.collect_set("zone")).show();
   */
  collect_set: define("col")(collection("collect_set", true), "never"),
  /** In a rollup or cube: 1 where the row sums over this column, else 0. */
  grouping: member("col"),
  /** In a rollup or cube: `grouping` of every column, as the bits of one number. */
  grouping_id: member("*cols"),
} satisfies FunctionTable;
