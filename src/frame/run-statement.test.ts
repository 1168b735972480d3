import { expect, test } from "vitest";
import { spark, StringIndexer } from "../api/index.ts";
import { useSession } from "../api/testing/session.ts";

useSession();

const rowsOf = async (query: string) => (await (await spark.sql(query)).collect()).map(Object.values);

test("INSERT adds rows by place or by name, and can replace them from the table itself", async () => {
  await spark.sql("create table fares as select 1 as id, 2.5D as fare");
  await spark.sql("insert into fares values (2, 3), (3, null)");
  await spark.sql("insert into default.fares (fare) select 9.5");
  expect(await rowsOf("select * from fares order by id")).toEqual([
    [null, 9.5],
    [1, 2.5],
    [2, 3],
    [3, null],
  ]);
  await spark.sql("insert overwrite table fares select id * 10, fare from fares where fare < 3");
  expect(await rowsOf("select * from fares")).toEqual([[10, 2.5]]);
});

test("INSERT keeps a table's partitions", async () => {
  await spark
    .createDataFrame([{ n: 1, day: "Mon" }])
    .write.partitionBy("day")
    .saveAsTable("days");
  await spark.sql("insert into days values (2, 'Tue')");
  expect(await rowsOf("select * from days order by n")).toEqual([
    [1, "Mon"],
    [2, "Tue"],
  ]);
});

test.each([
  ["values (1, 2)", "needs 1 value in each row"],
  ["values ('seven')", 'Column "id" is int, but INSERT gives it string'],
  ["values (2), (3000000000)", '3000000000 does not fit column "id"'],
])("a refused INSERT leaves the table as it was: %s", async (rows, message) => {
  await spark.sql("create table if not exists ids as select 1 as id");
  await expect(spark.sql(`insert overwrite ids ${rows}`)).rejects.toThrow(message);
  expect(await rowsOf("select * from ids")).toEqual([[1]]);
});

test("CACHE TABLE, EXPLAIN and SHOW FUNCTIONS", async () => {
  await spark.sql("create temp view numbers (n) as select * from range(3)");
  await spark.sql("cache table numbers");
  expect(await spark.catalog.isCached("numbers")).toBe(true);
  expect((await rowsOf("explain select n from numbers where n > 0"))[0][0]).toMatch(
    /filter \(n > 0\)[^]*\(cached\)/,
  );
  await spark.sql("uncache table numbers");
  expect(await spark.catalog.isCached("numbers")).toBe(false);
  expect(await rowsOf("show functions")).toContainEqual(["regexp_extract"]);
  await expect(spark.sql("insert into numbers values (1)")).rejects.toThrow("is a view");
});

test("tail gives the last rows, or all of too few", async () => {
  expect(await spark.range(5).tail(2)).toEqual([{ id: 3 }, { id: 4 }]);
  expect(await spark.range(1).tail(2)).toEqual([{ id: 0 }]);
});

test("a text filter's subquery reaches a saved table, and names a missing one", async () => {
  await spark.sql("create table wanted as select 2 as n");
  expect(await spark.range(5).filter("id in (select n from wanted)").collect()).toEqual([{ id: 2 }]);
  await expect(spark.range(5).filter("id in (select n from wantd)").count()).rejects.toThrow(
    'Did you mean "wanted"',
  );
});

// These answers are Spark's. python/tests/test_session_sql.py has more, and also runs there.
test("a database keeps its own tables, with their declared types", async () => {
  await spark.sql("create database shop");
  await spark.sql("create table shop.zips (zip string, n int) using parquet partitioned by (zip)");
  await spark.sql("use shop");
  await spark
    .createDataFrame([{ zip: "01", n: 1 }])
    .write.mode("append")
    .saveAsTable("zips");
  await spark.sql("use default");
  expect(await rowsOf("select * from shop.zips")).toEqual([[1, "01"]]);
  await expect(spark.table("zips")).rejects.toThrow("no table or view");
  await spark.sql("drop database shop cascade");
  expect(await rowsOf("show databases")).toEqual([["default"]]);
});

test("a global view, joined with itself by a column", async () => {
  await spark.range(4).selectExpr("least(id, 1) as k").createGlobalTempView("keys");
  const keys = await spark.table("global_temp.keys");
  expect(await keys.join(keys, keys.col("k").eq(keys.col("k"))).count()).toBe(10);
  expect(await keys.freqItems(["k"], 0.6).collect()).toEqual([{ k_freqItems: [1] }]);
});

test("SET refuses what would change answers, and shows no secret", async () => {
  await expect(spark.sql("set spark.sql.caseSensitive = true")).rejects.toThrow("only false");
  expect(await rowsOf("set fs.s3a.secret.key=abc")).toEqual([["fs.s3a.secret.key", "*********(redacted)"]]);
  spark.range(1).selectExpr("to_date('1/5/2020', 'M/d/yyyy')");
  await expect(spark.sql("set spark.sql.legacy.timeParserPolicy=LEGACY")).rejects.toThrow("set it first");
});

test("the rows that a filter drops reach no later step, also under a set operation or a join", async () => {
  const rows = Array.from({ length: 30 }, (_, id) => ({ id, port: [null, "S", "C"][id % 3] }));
  const known = spark.createDataFrame(rows).na.drop();
  const indexed = (await new StringIndexer({ inputCol: "port", outputCol: "index" }).fit(known)).transform(
    known,
  );
  const five = indexed.limit(5);
  const frames = [
    indexed.subtract(five),
    indexed.exceptAll(five),
    indexed.intersect(five),
    indexed.join(five, "index"),
  ];
  expect(await Promise.all(frames.map((frame) => frame.count()))).toEqual([15, 15, 5, 50]);
});
