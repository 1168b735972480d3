import { col, Column, columnExpr, expr, lit, valueExpr, when, type ColumnOrName } from "../column.ts";
import { calling, of, ofAll, ofPair, plain, type Operand } from "./arguments.ts";

const sorting =
  (order: `${"asc" | "desc"}${"" | "_nulls_first" | "_nulls_last"}`) =>
  (column: ColumnOrName): Column =>
    new Column(columnExpr(column))[order]();

/** The members of `F` for any type: columns, order, choices, nulls and hashes. */
export const GENERAL = {
  /** The column of this name. */
  col: col,
  /** Another name for `col`. */
  column: col,
  /** A column that has this value in every row. */
  lit: lit,
  /** Starts a chain of choices, as in `F.when(col("hour").lt(12), "AM").otherwise("PM")`. */
  when: when,
  /** A column from Spark SQL text. */
  expr: expr,
  /**
   * For `orderBy`: smallest first.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.orderBy(F.asc("fare")).show();
   */
  asc: sorting("asc"),
  /**
   * For `orderBy`: largest first.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.orderBy(F.desc("fare")).show();
   */
  desc: sorting("desc"),
  /** For `orderBy`: smallest first, after the nulls. */
  asc_nulls_first: sorting("asc_nulls_first"),
  /** For `orderBy`: smallest first, with the nulls last. */
  asc_nulls_last: sorting("asc_nulls_last"),
  /** For `orderBy`: largest first, after the nulls. */
  desc_nulls_first: sorting("desc_nulls_first"),
  /** For `orderBy`: largest first, with the nulls last. */
  desc_nulls_last: sorting("desc_nulls_last"),
  /** In Spark, a hint for a join. Here it returns the DataFrame as it is. */
  broadcast: <Frame>(frame: Frame): Frame => frame,

  /**
   * The first value that is not null.
   * @example
   * const frame = spark.createDataFrame([{ a: 1, b: 5 }, { a: null, b: 2 }]);
   * await frame.select(F.coalesce("a", "b")).show();
   */
  coalesce: ofAll("coalesce"),
  /** The first column, or the second where the first is null. */
  nvl: ofPair("nvl"),
  /** Another name for `nvl`. */
  ifnull: ofPair("ifnull"),
  /** `present` where `test` has a value, else `missing`. */
  nvl2: ofAll<[test: ColumnOrName, present: Operand, missing: Operand]>("nvl2"),
  /** The first column, or null where it equals the second. */
  nullif: ofPair("nullif"),
  /** The value, or null in place of 0. */
  nullifzero: of("nullifzero"),
  /** The value, or 0 in place of null. */
  zeroifnull: of("zeroifnull"),
  /** The first column, or the second where the first is NaN. */
  nanvl: ofPair("nanvl"),
  /**
   * The largest value in the row, skipping nulls.
   * @example
   * const frame = spark.createDataFrame([{ a: 1, b: 5 }, { a: null, b: 2 }]);
   * await frame.select(F.greatest("a", "b")).show();
   */
  greatest: ofAll("greatest"),
  /**
   * The smallest value in the row, skipping nulls.
   * @example
   * const frame = spark.createDataFrame([{ a: 1, b: 5 }, { a: null, b: 2 }]);
   * await frame.select(F.least("a", "b")).show();
   */
  least: ofAll("least"),
  /**
   * True where the value is missing.
   * @example
   * const frame = spark.createDataFrame([{ a: 1, b: 5 }, { a: null, b: 2 }]);
   * await frame.select("a", F.isnull("a")).show();
   */
  isnull: of("isnull"),
  /** True where there is a value. */
  isnotnull: of("isnotnull"),
  /**
   * True where the value is NaN.
   * @example
   * const frame = spark.createDataFrame([{ x: 1.5 }, { x: NaN }]);
   * await frame.select("x", F.isnan("x")).show();
   */
  isnan: of("isnan"),
  /** Equality in which null equals null. */
  equal_null: ofPair("equal_null"),
  /** The column's type, as text. */
  typeof: of("typeof"),
  /** Stops the query in a row where the condition is not true. */
  assert_true: of<[message?: Column | string]>("assert_true"),
  /** Stops the query with this message. */
  raise_error: (message: Column | string): Column => calling("raise_error", [valueExpr(message)]),

  /**
   * A number that rises from row to row, with gaps.
   * @example
   * const trips = spark.createDataFrame([{ zone: "A", fare: 8 }, { zone: "B", fare: 30 }, { zone: "A", fare: 12 }]);
   * await trips.withColumn("row", F.monotonically_increasing_id()).show();
   */
  monotonically_increasing_id: plain("monotonically_increasing_id"),
  /** Always 0, because there is one partition. */
  spark_partition_id: plain("spark_partition_id"),
  /** A random identifier. A row keeps it on every action. */
  uuid: plain("uuid"),
  /** Spark's 32-bit hash of the columns. */
  hash: ofAll("hash"),
  /** Spark's 64-bit hash of the columns. */
  xxhash64: ofAll("xxhash64"),
  /** The MD5 digest, in hexadecimal digits. */
  md5: of("md5"),
  /** The SHA-1 digest, in hexadecimal digits. */
  sha1: of("sha1"),
  /** Another name for `sha1`. */
  sha: of("sha"),
  /**
   * The SHA-2 digest, in hexadecimal digits.
   * @example
   * const frame = spark.createDataFrame([{ name: "Ada" }, { name: "Bo" }]);
   * await frame.select(F.sha2("name", 256)).show();
   */
  sha2: of<[bits: 0 | 256 | 384 | 512]>("sha2"),
  /** The CRC-32 checksum. */
  crc32: of("crc32"),
};
