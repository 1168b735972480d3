// The aggregates that describe a distribution: its spread, shape, quantiles and regression line.
import { KindlingError } from "../../core/errors.ts";
import { requireThat } from "../../core/options.ts";
import { dialect } from "../../data/dialect.ts";
import { doubleLiteral } from "../../data/sql-text.ts";
import { arrayOf, BIGINT, DOUBLE, isTime } from "../../data/types.ts";
import { asNumber, coerce } from "../expr/coercion.ts";
import { DIVIDE_BY_ZERO, OR_WITHOUT_ANSI, raising } from "../expr/failures.ts";
import { computedOnce, mapList, reducer, withValue } from "../expr/lambdas.ts";
import type { Typed } from "../expr/scope.ts";
import { aggregate, AGGREGATES, type Over } from "./aggregates.ts";
import { unlessNull, withBoth } from "./array-arguments.ts";
import { asInteger } from "./bits.ts";
import { constantOf, failing, fixed, writeAggregate, type Built, type CallSite } from "./definition.ts";
import { define, sqlOnly, type FunctionTable } from "./entry.ts";
import { fullInterval } from "./time-arithmetic.ts";

/** A variance, covariance or regression. DuckDB's fail on NaN or infinity, where Spark gives NaN. */
const spread = (
  engineName: string,
  write = (over: Over, ...values: string[]) => over(engineName, ...values),
) =>
  aggregate((args, over, place) => {
    const values = args.map((arg) => coerce(arg, DOUBLE, place).sql);
    const finite = values.map((value) => `CASE WHEN isfinite(${value}) THEN ${value} END`);
    const result = write(over, ...finite);
    const anyNotFinite = over("bool_or", `NOT isfinite(${values.join(" * 0 + ")} * 0)`);
    // A constant column has no correlation: null in Spark, NaN in DuckDB.
    const defined = /^(corr|regr_)/.test(engineName) ? `nullif(${result}, 'nan'::DOUBLE)` : result;
    return { sql: `(CASE WHEN ${anyNotFinite} THEN 'nan'::DOUBLE ELSE ${defined} END)`, type: DOUBLE };
  });

/** With one square root, as in Spark. DuckDB's two leave a perfect correlation just short of 1. */
const correlation = (over: Over, ...pair: string[]) =>
  `(${over("regr_sxy", ...pair)} / sqrt(${over("regr_sxx", ...pair)} * ${over("regr_syy", ...pair)}))`;

/** In ANSI mode, a column that is the same in several rows divides by zero. */
function strictCorrelation(over: Over, ...pair: string[]): string {
  if (!dialect().isAnsi) return correlation(over, ...pair);
  const message = `corr() divides by zero, since a column is the same in all {} rows. Leave such groups out, ${OR_WITHOUT_ANSI}`;
  const rows = over("count", pair.join(" + "));
  return withValue(
    correlation(over, ...pair),
    (value) =>
      `CASE WHEN isnan(${value}) AND ${rows} > 1 THEN ${raising({ ...DIVIDE_BY_ZERO, message }, rows)} ELSE ${value} END`,
  );
}

const determination = (over: Over, ...pair: string[]) =>
  `(CASE WHEN ${over("regr_sxx", ...pair)} = 0 THEN NULL WHEN ${over("regr_syy", ...pair)} = 0 THEN 1 ELSE pow(${correlation(over, ...pair)}, 2) END)`;

/** One percentage, or an array of them, which gives an array. */
function quantile(over: Over, engineName: string, value: Typed, wanted: Typed, place: string) {
  const shares = (wanted.items ?? [wanted]).map((item) => {
    const share = constantOf(item, "number", `The percentage in ${place}`);
    requireThat(share >= 0 && share <= 1, `The percentage in ${place}`, "from 0 to 1", share);
    return doubleLiteral(share);
  });
  return wanted.items
    ? { sql: over(engineName, value.sql, `[${shares.join(", ")}]`), type: arrayOf(value.type, false) }
    : { sql: over(engineName, value.sql, shares[0]), type: value.type };
}

/** The value at the nearest rank. It is exact, so it meets any accuracy that is asked for. */
const nearestRank = aggregate(([arg, shares], over, place) => {
  const value = isTime(arg.type) || arg.type.kind === "interval" ? arg : asNumber(arg, place);
  return quantile(over, "quantile_disc", value, shares, place);
});

/** Skewness or kurtosis. It subtracts the mean first, because raw power sums lose precision far from 0. */
const moment = (power: 3 | 4) =>
  aggregate(([arg], over, place) => {
    const { sql } = coerce(arg, DOUBLE, place);
    const shape = computedOnce(over("list", sql), (values) => {
      const gaps = mapList(`[list_avg(${values})]`, (mean) =>
        mapList(values, (value) => `${value} - ${mean}`),
      );
      return computedOnce(`${gaps}[1]`, (all) => {
        const central = (order: number) => `list_sum(${mapList(all, (gap) => `pow(${gap}, ${order})`)})`;
        const ratio =
          power === 3
            ? `sqrt(list_count(${all})) * ${central(3)} / sqrt(pow(${central(2)}, 3))`
            : `list_count(${all}) * ${central(4)} / pow(${central(2)}, 2)`;
        return `CASE WHEN list_min(${values}) < list_max(${values}) THEN ${ratio} END`;
      });
    });
    return { sql: power === 3 ? shape : `(${shape} - 3)`, type: DOUBLE };
  });

const withinGroup = (engineName: string) =>
  aggregate(
    ([share], over, place, { within, name }) => {
      if (within?.length !== 1)
        throw new KindlingError(`${place} needs one value to sort by. Add WITHIN GROUP (ORDER BY …).`);
      const [{ value, descending }] = within;
      const number = value.type.kind === "interval" ? value : coerce(value, DOUBLE, place);
      const sign = descending ? "0 - " : "";
      const { sql, type } = interpolated(
        over,
        { ...number, sql: sign + number.sql },
        share,
        place,
        engineName,
      );
      return {
        sql: type.kind === "array" ? mapList(sql, (item) => sign + item) : `(${sign}${sql})`,
        type,
        label: `${name}(${share.name}) WITHIN GROUP (ORDER BY ${value.name}${descending ? " DESC" : ""})`,
      };
    },
    { takesOrder: true },
  );

/** Of values that tie, the lowest, or the first in the order of WITHIN GROUP. */
const mode = aggregate(
  ([arg, lowest], _over, place, site) => {
    const [order] = site.within ?? [];
    if (!arg === !order)
      throw new KindlingError(`${place} takes either a value or WITHIN GROUP (ORDER BY a value).`);
    const { sql, type, name } = arg ?? order.value;
    const counted = `map_entries(${writeAggregate(site, "histogram", [sql])})`;
    const commonest = computedOnce(order?.descending ? `list_reverse(${counted})` : counted, (entries) => {
      const counts = mapList(entries, (entry) => `${entry}.value`);
      return `${entries}[list_position(${counts}, list_max(${counts}))].key`;
    });
    const isOrdered = order !== undefined || lowest?.constant?.value === true;
    return {
      sql: commonest,
      type,
      label: isOrdered
        ? `mode() WITHIN GROUP (ORDER BY ${name}${order?.descending ? "" : " DESC"})`
        : `mode(${name})`,
    };
  },
  { arity: [0, 2], defaults: [], takesOrder: true },
);

/** A quantile that is interpolated between the two nearest values. */
function interpolated(
  over: Over,
  value: Typed,
  shares: Typed,
  place: string,
  engineName = "quantile_cont",
): Built {
  if (value.type.kind !== "interval")
    return quantile(over, engineName, coerce(value, DOUBLE, place), shares, place);
  const type = fullInterval(value.type);
  const found = quantile(over, engineName, { ...value, type }, shares, place);
  const whole = (count: string) => `trunc(${count})::BIGINT`;
  return { ...found, sql: shares.items ? mapList(found.sql, whole) : whole(found.sql) };
}

/** Stands in for DuckDB's quantile_cont, where each row counts so many times. */
function weighted(frequency: Typed, site: CallSite): Over {
  const { sql: times } = asInteger(frequency, "The frequency in percentile()");
  const checked = failing(
    `${times} < 0`,
    "The frequency in percentile() must not be negative.",
    `${times}::BIGINT`,
  );
  return (_, value, shares) => {
    const pair = `struct_pack(value := ${value}::DOUBLE, count := ${checked})`;
    const pairs = writeAggregate(site, "list", [pair], `${value} IS NOT NULL AND ${times} <> 0`);
    return computedOnce(`list_sort(${pairs})`, (sorted) => {
      const valueAt = (rank: string) => {
        const step = reducer(
          (sofar, next) =>
            `CASE WHEN ${sofar}.count > ${rank} THEN ${sofar} ELSE struct_pack(value := ${next}.value, count := ${sofar}.count + ${next}.count) END`,
        );
        return `list_reduce(${sorted}, ${step}).value`;
      };
      const atShare = (share: string) =>
        computedOnce(`(list_sum(${mapList(sorted, (entry) => `${entry}.count`)}) - 1) * ${share}`, (rank) =>
          withBoth(
            valueAt(`floor(${rank})`),
            valueAt(`ceil(${rank})`),
            (low, high) =>
              `CASE WHEN ${low} = ${high} THEN ${low} ELSE (ceil(${rank}) - ${rank}) * ${low} + (${rank} - floor(${rank})) * ${high} END`,
          ),
        );
      return unlessNull([sorted], shares.startsWith("[") ? mapList(shares, atShare) : atShare(shares));
    });
  };
}

const meanOfPairs = (side: number) =>
  aggregate((args, _over, _place, site) => {
    const sql = unlessNull([args[1 - side].sql], args[side].sql);
    return AGGREGATES.avg.build([{ ...args[side], sql }], site);
  });

export const STATISTICS = {
  /**
   * The sample standard deviation.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.agg(F.stddev("fare")).show();
   */
  stddev: define("col", "std", "stddev_samp")(spread("stddev_samp")),
  /** The sample variance. */
  variance: define("col", "var_samp")(spread("var_samp")),
  /** The standard deviation of a whole population. */
  stddev_pop: define("col")(spread("stddev_pop")),
  /** The variance of a whole population. */
  var_pop: define("col")(spread("var_pop")),
  /** The sample covariance of two columns. */
  covar_samp: define("col1: operand, col2: operand")(spread("covar_samp")),
  /** The covariance of a whole population. */
  covar_pop: define("col1: operand, col2: operand")(spread("covar_pop")),
  /**
   * Pearson's correlation of two columns.
   * @example
   * const frame = spark.createDataFrame([{ x: 1, y: 2 }, { x: 2, y: 4 }, { x: 3, y: 7 }]);
   * await frame.agg(F.corr("x", "y")).show();
   */
  corr: define("col1: operand, col2: operand")(spread("corr", strictCorrelation)),
  /** The slope of the least-squares line of the first column on the second. */
  regr_slope: define("y: operand, x: operand")(spread("regr_slope")),
  /** The intercept of that line. */
  regr_intercept: define("y: operand, x: operand")(spread("regr_intercept")),
  /** The share of the first column's variance that the line explains. */
  regr_r2: define("y: operand, x: operand")(spread("regr_r2", determination)),
  /** The second column's sum of squares about its mean. */
  regr_sxx: define("y: operand, x: operand")(spread("regr_sxx")),
  /** The first column's sum of squares about its mean. */
  regr_syy: define("y: operand, x: operand")(spread("regr_syy")),
  /** The sum of products about the means. */
  regr_sxy: define("y: operand, x: operand")(spread("regr_sxy")),
  /** The second column's mean, over the rows that have both. */
  regr_avgx: define("y: operand, x: operand")(meanOfPairs(1)),
  /** The first column's mean, over the rows that have both. */
  regr_avgy: define("y: operand, x: operand")(meanOfPairs(0)),
  /** The number of rows that have both values. */
  regr_count: define("y: operand, x: operand")(
    aggregate((args, over, place) => ({
      sql: over("count", args.map((arg) => coerce(arg, DOUBLE, place).sql).join(" + ")),
      type: BIGINT,
    })),
    "never",
  ),
  /** How far the values lean to the right. */
  skewness: define("col")(moment(3)),
  /** How much heavier the tails are than a normal distribution's. */
  kurtosis: define("col")(moment(4)),
  /** The commonest value. Of several, the lowest. */
  mode: define("col, deterministic: bool = false")(mode),
  /**
   * The value that is nearest a share of the way, or several. It is exact, whatever accuracy is asked for.
   * @example
   * await spark.range(101).agg(F.percentile_approx("id", [0.5, 0.9])).show();
   */
  percentile_approx: define(
    "col, percentage: percentages, accuracy: int = 10000",
    "approx_percentile",
  )(nearestRank),
  /**
   * The middle value.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.agg(F.median("fare")).show();
   */
  median: define("col")(aggregate(([arg], over, place) => interpolated(over, arg, fixed(0.5), place))),
  /** The value at a share of the way, or at several, between the two nearest values. A row counts `frequency` times. */
  percentile: define("col, percentage: percentages, frequency: Column|int = 1")(
    aggregate(([arg, shares, frequency], over, place, site) =>
      interpolated(frequency.constant?.value === 1 ? over : weighted(frequency, site), arg, shares, place),
    ),
  ),
  percentile_cont: sqlOnly("percentage", withinGroup("quantile_cont")),
  percentile_disc: sqlOnly("percentage", withinGroup("quantile_disc")),
} satisfies FunctionTable;
