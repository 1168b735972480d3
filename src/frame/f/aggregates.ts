import { requireKnownOptions } from "../../core/options.ts";
import {
  Column,
  columnExpr,
  valueExpr,
  type ColumnOrName,
  type Columns,
  type ColumnOrValue,
} from "../column.ts";
import { calling, of, ofAll, ofPair, plain, type Amount } from "./arguments.ts";

export interface NullsOption {
  /** Whether nulls are passed over. Default: false. */
  ignorenulls?: boolean;
}

const distinctly =
  (name: string) =>
  (...columns: Columns): Column =>
    calling(name, columns.flat().map(columnExpr), { distinct: true });

const edge =
  (name: string) =>
  (column: ColumnOrName, ignoreNulls: boolean | NullsOption = false): Column => {
    if (typeof ignoreNulls === "boolean") return of<[boolean]>(name)(column, ignoreNulls);
    requireKnownOptions(ignoreNulls, ["ignorenulls"], name);
    return edge(name)(column, ignoreNulls.ignorenulls);
  };

const quantile =
  (name: string) =>
  (column: ColumnOrName, shares: Amount | readonly number[], accuracy?: number): Column =>
    of<[Amount, number?]>(name)(
      column,
      Array.isArray(shares) ? calling("array", shares.map(valueExpr)) : (shares as Amount),
      accuracy,
    );

/** The members of `F` that work across rows: in a group, or over a window. */
export const AGGREGATES = {
  /**
   * How many values are not null. `count("*")` counts rows.
   * @example
   * const people = spark.createDataFrame([{ name: "Ada", age: 36 }, { name: "Bo", age: null }]);
   * await people.agg(F.count("*"), F.count("age")).show();
   */
  count: of("count"),
  /**
   * How many different values there are, nulls left out.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.agg(F.count_distinct("zone")).show();
   */
  count_distinct: distinctly("count"),
  /**
   * Another name for `count_distinct`.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.agg(F.countDistinct("zone")).show();
   */
  countDistinct: distinctly("count"),
  /** How many different values there are. It is exact, whatever error is allowed. */
  approx_count_distinct: of<[error?: number]>("approx_count_distinct"),
  /**
   * How many rows meet a condition.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.groupBy("zone").agg(F.count_if(col("fare").gt(10))).show();
   */
  count_if: of("count_if"),
  /**
   * The total.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.groupBy("zone").agg(F.sum("fare")).show();
   */
  sum: of("sum"),
  /** The total of the different values. */
  sum_distinct: distinctly("sum"),
  /** The total, or null where it overflows. */
  try_sum: of("try_sum"),
  /** The values, multiplied. */
  product: of("product"),
  /**
   * The mean.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.groupBy("zone").agg(F.avg("fare")).show();
   */
  avg: of("avg"),
  /**
   * Another name for `avg`.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.groupBy("zone").agg(F.mean("fare")).show();
   */
  mean: of("avg"),
  /** Another name for `avg`. */
  try_avg: of("try_avg"),
  /**
   * The smallest value.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.groupBy("zone").agg(F.min("fare")).show();
   */
  min: of("min"),
  /**
   * The largest value.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.groupBy("zone").agg(F.max("fare")).show();
   */
  max: of("max"),
  /** The first column's value in the row where the second is smallest. */
  min_by: ofPair("min_by"),
  /**
   * The first column's value in the row where the second is largest.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.agg(F.max_by("zone", "fare")).show();
   */
  max_by: ofPair("max_by"),
  /**
   * The group's first value.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.groupBy("zone").agg(F.first("fare")).show();
   */
  first: edge("first"),
  /** The group's last value. */
  last: edge("last"),
  /** Another name for `first`. */
  first_value: edge("first_value"),
  /** Another name for `last`. */
  last_value: edge("last_value"),
  /** One of the group's values. */
  any_value: edge("any_value"),
  /**
   * The values that are not null, as an array.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.groupBy("zone").agg(F.collect_list("fare")).show();
   */
  collect_list: of("collect_list"),
  /** Another name for `collect_list`. */
  array_agg: of("array_agg"),
  /**
   * The different values that are not null, as an array.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.agg(F.collect_set("zone")).show();
   */
  collect_set: of("collect_set"),
  /** The values that are not null, joined as text. */
  listagg: of<[separator?: Column | string]>("listagg"),
  /** Another name for `listagg`. */
  string_agg: of<[separator?: Column | string]>("string_agg"),
  /** True when every value is. */
  bool_and: of("bool_and"),
  /** Another name for `bool_and`. */
  every: of("every"),
  /** True when some value is. */
  bool_or: of("bool_or"),
  /** Another name for `bool_or`. */
  some: of("some"),
  /** The bits that every value has. */
  bit_and: of("bit_and"),
  /** The bits that some value has. */
  bit_or: of("bit_or"),
  /** The bits that an odd number of values have. */
  bit_xor: of("bit_xor"),
  /** In a rollup or cube: 1 where the row sums over this column, else 0. */
  grouping: of("grouping"),
  /** In a rollup or cube: `grouping` of every column, as the bits of one number. */
  grouping_id: ofAll("grouping_id"),

  /**
   * The middle value.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.agg(F.median("fare")).show();
   */
  median: of("median"),
  /** The commonest value. Of several, the lowest. */
  mode: of<[deterministic?: boolean]>("mode"),
  /** The value at a share of the way, or at several, between the two nearest values. */
  percentile: quantile("percentile"),
  /**
   * The value that is nearest a share of the way, or several. It is exact, whatever accuracy is asked for.
   * @example
   * await spark.range(101).agg(F.percentile_approx("id", [0.5, 0.9])).show();
   */
  percentile_approx: quantile("percentile_approx"),
  /** Another name for `percentile_approx`. */
  approx_percentile: quantile("approx_percentile"),
  /**
   * The sample standard deviation.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.agg(F.stddev("fare")).show();
   */
  stddev: of("stddev"),
  /** Another name for `stddev`. */
  std: of("std"),
  /** Another name for `stddev`. */
  stddev_samp: of("stddev_samp"),
  /** The standard deviation of a whole population. */
  stddev_pop: of("stddev_pop"),
  /** The sample variance. */
  variance: of("variance"),
  /** Another name for `variance`. */
  var_samp: of("var_samp"),
  /** The variance of a whole population. */
  var_pop: of("var_pop"),
  /** How far the values lean to the right. */
  skewness: of("skewness"),
  /** How much heavier the tails are than a normal distribution's. */
  kurtosis: of("kurtosis"),
  /**
   * Pearson's correlation of two columns.
   * @example
   * const frame = spark.createDataFrame([{ x: 1, y: 2 }, { x: 2, y: 4 }, { x: 3, y: 7 }]);
   * await frame.agg(F.corr("x", "y")).show();
   */
  corr: ofPair("corr"),
  /** The sample covariance of two columns. */
  covar_samp: ofPair("covar_samp"),
  /** The covariance of a whole population. */
  covar_pop: ofPair("covar_pop"),
  /** The slope of the least-squares line of the first column on the second. */
  regr_slope: ofPair("regr_slope"),
  /** The intercept of that line. */
  regr_intercept: ofPair("regr_intercept"),
  /** The share of the first column's variance that the line explains. */
  regr_r2: ofPair("regr_r2"),
  /** The number of rows that have both values. */
  regr_count: ofPair("regr_count"),
  /** The second column's mean, over the rows that have both. */
  regr_avgx: ofPair("regr_avgx"),
  /** The first column's mean, over the rows that have both. */
  regr_avgy: ofPair("regr_avgy"),
  /** The second column's sum of squares about its mean. */
  regr_sxx: ofPair("regr_sxx"),
  /** The first column's sum of squares about its mean. */
  regr_syy: ofPair("regr_syy"),
  /** The sum of products about the means. */
  regr_sxy: ofPair("regr_sxy"),

  /**
   * Over a window: 1, 2, 3, …
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.withColumn("place", F.row_number().over(Window.orderBy("zone"))).show();
   */
  row_number: plain("row_number"),
  /**
   * Over a window: the place from 1, which ties share, with gaps after them.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.withColumn("place", F.rank().over(Window.orderBy("zone"))).show();
   */
  rank: plain("rank"),
  /**
   * Over a window: the place from 1, which ties share, with no gaps.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.withColumn("place", F.dense_rank().over(Window.orderBy("zone"))).show();
   */
  dense_rank: plain("dense_rank"),
  /** Over a window: the rank, scaled from 0 to 1. */
  percent_rank: plain("percent_rank"),
  /** Over a window: the share of the rows up to this one and its ties. */
  cume_dist: plain("cume_dist"),
  /**
   * Over a window: which of `tiles` equal parts the row is in, from 1.
   * @example
   * await spark.range(6).withColumn("third", F.ntile(3).over(Window.orderBy("id"))).show();
   */
  ntile: (tiles: number): Column => calling("ntile", [valueExpr(tiles)]),
  /**
   * Over a window: the value `offset` rows before (default 1), or `fallback` where there is none.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.withColumn("lag", F.lag("fare").over(Window.orderBy("fare"))).show();
   */
  lag: of<[offset?: number, fallback?: ColumnOrValue]>("lag"),
  /**
   * Over a window: the value `offset` rows after (default 1), or `fallback` where there is none.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.withColumn("lead", F.lead("fare").over(Window.orderBy("fare"))).show();
   */
  lead: of<[offset?: number, fallback?: ColumnOrValue]>("lead"),
  /** Over a window: the value at a place in the frame, from 1. */
  nth_value: of<[place: number, ignoreNulls?: boolean]>("nth_value"),
};
