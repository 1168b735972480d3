import { copyFileSync, readdirSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { col, expr, lit, spark, StringIndexer } from "../api/index.ts";
import { useSession } from "../api/testing/session.ts";

const session = useSession();

const runAll = async (...statements: string[]) => {
  for (const statement of statements) await spark.sql(statement);
};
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

test("joins and queries may lie in several brackets", async () => {
  const [a, b, c] = ["a", "b", "c"].map((name, at) => `range(${at + 2}) ${name}`);
  expect(await rowsOf(`select count(*) from ((${a} cross join ${b}) cross join ${c})`)).toEqual([[24]]);
  expect(await rowsOf(`select count(*) from ((select 1) one cross join ((${b})))`)).toEqual([[3]]);
  expect(await rowsOf("select sum(u.n) from (((select 1 n)) union (select 2)) u")).toEqual([[3]]);
  expect(await rowsOf("select u.n from ((select 1 n)) u")).toEqual([[1]]);
});

test.each([
  ["select string(id) rlike '(a' from range(2)", /^A regular expression is malformed.* at "\(a"/],
  ["select assert_true(id > 0) from range(2)", /^'\(id > 0\)' is not true!$/],
  ["select 1 /* a", /^This comment is never closed/],
  ["select split_part('a', 'b', 0)", /^split_part\(\) counts from 1/],
  ["select date'2024-01-01' + interval -2147483649 day", /^A value does not fit its type/],
  [`select ${"1 + ".repeat(400)}#`, /:\n.{500}#\n {500}\^$/],
])("the error of %.40s is in Kindling's words", (query, message) =>
  expect(rowsOf(query)).rejects.toThrow(message),
);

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

test("MERGE gives what a loop over the rows gives", async () => {
  const value = fc.option(fc.integer({ min: 0, max: 9 }), { freq: 4 });
  const row = fc.tuple(fc.option(fc.integer({ min: 0, max: 5 })), value);
  const sources = fc.uniqueArray(row, { selector: ([id]) => id, minLength: 2 });
  const merges = fc.asyncProperty(fc.array(row, { minLength: 5 }), sources, async (target, source) => {
    await spark.createDataFrame(target, "id INT, n INT").write.mode("overwrite").saveAsTable("stock");
    const counts = await spark.sql(
      `MERGE INTO stock t USING :source s ON t.id = s.id
      WHEN MATCHED AND s.n > 6 THEN DELETE WHEN MATCHED AND t.n < s.n THEN UPDATE SET t.n = t.n + s.n
      WHEN NOT MATCHED AND n > 4 THEN INSERT * WHEN NOT MATCHED THEN INSERT (id) VALUES (-id)
      WHEN NOT MATCHED BY SOURCE AND n < 3 THEN DELETE WHEN NOT MATCHED BY SOURCE THEN UPDATE SET n = 100`,
      { source: spark.createDataFrame(source, "id INT, n INT") },
    );
    const kept = target.flatMap(([id, n]) => {
      const [, other] = source.find(([own]) => id !== null && own === id) ?? [];
      if (other === undefined) return n !== null && n < 3 ? [] : [[id, 100]];
      if (other !== null && other > 6) return [];
      return [[id, n !== null && other !== null && n < other ? n + other : n]];
    });
    const fresh = source.filter(([id]) => id === null || !target.some(([own]) => own === id));
    const added = fresh.map(([id, n]) => (n !== null && n > 4 ? [id, n] : [id && -id, null]));
    const rows = await rowsOf("select * from stock");
    expect(rows.slice(0, kept.length)).toEqual(kept);
    expect(rows.slice(kept.length).map(String).toSorted()).toEqual(added.map(String).toSorted());
    expect(await counts.first()).toMatchObject({
      num_deleted_rows: target.length - kept.length,
      num_inserted_rows: fresh.length,
    });
  });
  await fc.assert(merges, { numRuns: 4, seed: 20 });
});

test("frames, views and caches follow UPDATE and DELETE, and a checkpoint does not", async () => {
  await runAll(
    "create table pay (id int, sum double default 5, who struct<name: string, age: int>, day date) partitioned by (day)",
    "insert into pay select id, id * 10, named_struct('name', 'a', 'age', 1), date'2024-01-01' from range(4)",
    "create view rich as select id from pay where sum > 15",
  );
  const total = (await spark.table("pay")).selectExpr("sum(sum) AS total").cache();
  await total.createOrReplaceTempView("total");
  const before = await total.checkpoint();
  const update =
    "update pay p set sum = (select max(id) from pay where id < p.id), p.who.age = id, day = '2024-02-02'";
  expect(await rowsOf(`${update} where id in (select id from rich)`)).toEqual([[2]]);
  await runAll("update pay set sum = default where id = 0", "delete from pay where nullif(id, 0) = 1");
  expect(await rowsOf("select id, sum, who.age, month(day) from pay order by id")).toEqual([
    [0, 5, 1, 1],
    [2, 1, 2, 2],
    [3, 2, 3, 2],
  ]);
  expect([await total.first(), await before.first()]).toEqual([{ total: 8 }, { total: 60 }]);
  expect([
    await spark.catalog.isCached("total"),
    await rowsOf("from total"),
    await rowsOf("from rich"),
  ]).toEqual([true, [[8]], []]);
  await runAll(
    "alter table pay rename column sum to paid",
    "alter table pay drop column who",
    "delete from pay",
  );
  expect(await (await spark.table("pay")).dtypes()).toEqual([
    ["id", "int"],
    ["paid", "double"],
    ["day", "date"],
  ]);
});

test.each([
  [
    "merge into held t using (select 1 id from range(2)) s on t.id = s.id when matched then update set *",
    "several rows",
  ],
  [
    "merge into held t using range(2) s on false when matched then delete when matched then delete",
    "only the last",
  ],
  ["merge into held using (select 1 other) on true when matched then update set *", 'needs a column "id"'],
  ["update held set id = if(id = 2, 3000000000, 0)", "does not fit"],
  ["update held set id = 'one'", "does not fit"],
  ["update held set id = 1, held.id = 2", "more than one value"],
  ["update held set di = 1", 'no column "di"'],
  ["delete from held where if(id = 1, true, raise_error('no'))", "no"],
  ["insert into held replace where id = 1 values (7)", "do not meet"],
])("a refused change leaves the table as it was: %s", async (statement, message) => {
  await spark.sql("create table if not exists held as values (1), (2) as t(id)");
  await expect(spark.sql(statement)).rejects.toThrow(message);
  expect(await rowsOf("from held")).toEqual([[1], [2]]);
});

test("Stop ends a change, which then changes nothing, and an endless recursion", async () => {
  spark.udf.register("stopping", () => (session.interrupt(), 1), "int");
  await runAll("create table stopped as select 0 as id");
  const endless =
    "with recursive r(n) max recursion level 100000 as (select 1 union all select if(n < 3, n + 1, n) from r";
  const stopped = [
    () => spark.sql("update stopped set id = stopping(id)"),
    () => rowsOf(`${endless} where stopping(n) = 1) from r`),
  ];
  for (const work of stopped) {
    await expect(work()).rejects.toThrow("Stopped");
    session.resume();
  }
  expect(await rowsOf("from stopped")).toEqual([[0]]);
  spark.conf.set("spark.sql.cteRecursionRowLimit", 5);
  await expect(rowsOf(`${endless}) from r`)).rejects.toThrow("more than 5 rows");
  expect(await rowsOf(`${endless}) from r limit 7`)).toHaveLength(7);
  spark.conf.unset("spark.sql.cteRecursionRowLimit");
});

/** Another process appends a copy of the table's first part. */
function appendElsewhere(table: string) {
  const folder = session.path(`spark-warehouse/${table}`);
  const parts = readdirSync(folder).filter((name) => name.startsWith("part-"));
  copyFileSync(`${folder}/${parts[0]}`, `${folder}/part-0000${parts.length}.parquet`);
}

/** Makes a table `raced` of one row, which gets a second when `racing` is first called. */
async function startRace() {
  await runAll("create or replace table raced as select 1 as n");
  let calls = 0;
  spark.udf.register("racing", (n: number) => (calls++ === 0 && appendElsewhere("raced"), n), "int");
}

test.each([
  "update raced set n = racing(n) + 1",
  "delete from raced where racing(n) = 1",
  "merge into raced using (select racing(5) as m) on n = m when not matched then insert (n) values (m)",
  "insert overwrite raced select racing(n) + 1 from raced",
  "insert into raced replace where n = 7 select racing(7)",
  "create or replace table raced as select racing(n) + 1 as n from raced",
])("a change fails, and changes nothing, if another writer gets in first: %s", async (statement) => {
  await startRace();
  await expect(spark.sql(statement)).rejects.toThrow("Another writer changed");
  expect(await rowsOf("from raced")).toEqual([[1], [1]]);
});

test("an append, and an overwrite from an earlier frame, keep another writer's rows", async () => {
  await startRace();
  await runAll("insert into raced select racing(2)");
  expect(await rowsOf("from raced")).toEqual([[1], [1], [2]]);
  const earlier = (await spark.sql("from raced")).selectExpr("n * 10 as n").write.mode("overwrite");
  appendElsewhere("raced");
  await earlier.insertInto("raced");
  expect(await rowsOf("from raced")).toEqual([[10], [10], [20], [10]]);
});

test("appends to partitions at the same time are all kept", async () => {
  await runAll("create table busy (n int, p int) partitioned by (p)");
  await Promise.all([1, 2, 3].map((n) => spark.sql(`insert into busy values (${n}, 0), (${n}, 1)`)));
  expect(await rowsOf("select count(*), sum(n) from busy")).toEqual([[6, 12]]);
});

test("a table function's parameter reaches every level of its recursion", async () => {
  await spark.sql(`create temporary function up(most int) returns table return
    with recursive c(n) as (select 1 union all select n + 1 from c where n < most) select * from c`);
  expect(await rowsOf("select * from up(3)")).toEqual([[1], [2], [3]]);
});

test("mergeInto, writeTo and insertInto", async () => {
  const rows = (...pairs: [number, string][]) => spark.createDataFrame(pairs, "n INT, zip STRING");
  await rows([1, "01"], [2, "02"]).writeTo("zips").partitionedBy("zip").create();
  await rows([3, "02"]).select("zip", "n").writeTo("zips").overwritePartitions();
  await rows([4, "04"]).writeTo("zips").overwrite(col("n").eq(1));
  await rows([5, "05"]).write.insertInto("zips");
  const source = rows([4, "44"], [6, "06"]).withColumn("extra", lit(true));
  await source
    .mergeInto("zips", source.col("n").eq(col("zips.n")))
    .whenMatched()
    .update({ n: source.col("n").multiply(10) })
    .whenNotMatched()
    .insertAll()
    .whenNotMatchedBySource(expr("n = 5"))
    .delete()
    .withSchemaEvolution()
    .merge();
  expect(await rowsOf("select n, zip, extra from zips order by n")).toEqual([
    [3, "02", null],
    [6, "06", true],
    [40, "04", null],
  ]);
});

test("a table at a path takes rows in its own format", async () => {
  await runAll(
    "create table lines (a int, b string) row format delimited fields terminated by '|' location 'lines'",
    "insert into lines values (1, 'x'), (2, null)",
  );
  expect(await rowsOf("from text.`lines`")).toEqual([["1|x"], ["2|\\N"]]);
  expect(await rowsOf("from lines")).toEqual([
    [1, "x"],
    [2, null],
  ]);
  await expect(spark.sql("delete from lines")).rejects.toThrow("CREATE TABLE … AS SELECT");
});

test("toJSON, foreach, and a column of corrupt records", async () => {
  writeFileSync(session.path("broken.json"), '{"a": 1}\n{"a": \n');
  const read = await spark.read.schema("a INT, _corrupt_record STRING").json("broken.json");
  const seen: unknown[] = [];
  await read.toJSON().foreach(({ value }) => seen.push(value));
  expect(seen).toEqual(['{"a":1}', '{"_corrupt_record":"{\\"a\\": "}']);
  expect(JSON.stringify(spark.range(1))).toBe('"DataFrame[id: bigint]"');
});

test("saved views and functions open in a later session", async () => {
  await runAll(
    "create table old (n int comment 'kept')",
    "create function twice(n int default 4) return n * 2",
    "create view doubled as select twice(n) + twice() as n from old",
    "declare hidden = 1",
  );
  await expect(spark.sql("create view secret as select hidden")).rejects.toThrow("outlasts the session");
  await spark.stop();
  await runAll("insert into old values (3)", "create temp view old as select 0 as n");
  expect(await rowsOf("from doubled")).toEqual([[14]]);
  expect(await rowsOf("describe default.old")).toEqual([["n", "int", "kept"]]);
});

test("SQL changes a Delta table a version at a time", async () => {
  await runAll(
    "create table log (id int not null, day date, note string) using delta partitioned by (day)",
    "insert into log values (1, '2024-01-01', 'a'), (2, '2024-01-02', 'b')",
  );
  const frame = await spark.table("log");
  await runAll(
    "update log set note = upper(note) where id = 2",
    "merge into log using (select 3 id, null day, 'c' note) new on log.id = new.id when not matched then insert *",
    "delete from delta.`spark-warehouse/log` where id = 1",
    "alter table log add columns (n int)",
  );
  expect(await frame.orderBy("id").select("note").collect()).toEqual([{ note: "B" }, { note: "c" }]);
  expect(await rowsOf("select note from log version as of 1 order by id")).toEqual([["a"], ["b"]]);
  const history = await (await spark.sql("describe history log")).select("operation").collect();
  const operations = ["ADD COLUMNS", "DELETE", "MERGE", "UPDATE", "WRITE", "CREATE TABLE"];
  expect(history.map(({ operation }) => operation)).toEqual(operations);
  await expect(spark.sql("update log set id = null")).rejects.toThrow(/null/i);
  await runAll(
    "restore table log to version as of 2",
    "alter table log set tblproperties (delta.appendOnly = true)",
  );
  await expect(spark.sql("delete from log")).rejects.toThrow(/append/i);
  expect(await rowsOf("select id, note from log order by id")).toEqual([
    [1, "a"],
    [2, "B"],
  ]);
  const old = await spark.read.format("delta").option("versionAsOf", 1).load("spark-warehouse/log");
  expect(old.toPySpark()).toContain('format="delta", versionAsOf=1');
});
