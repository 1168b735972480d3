import { mkdirSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import {
  ArrayType,
  col,
  Column,
  DataFrame,
  display,
  expr,
  F,
  lit,
  spark,
  StringIndexer,
  StructField,
  StructType,
  udf,
  VectorAssembler,
  when,
} from "../api/index.ts";
import { useSession } from "../api/testing/session.ts";
import { counting, parquetOf } from "../data/testing/parquet-of.ts";
import { INT } from "../data/types.ts";
import type { Call } from "../recipe/calls.ts";
import { runCalls } from "../recipe/run-calls.ts";
import { asStoredFormula } from "./expr/stored-formula.ts";
import { analyze } from "./plan/analyze.ts";
import { scan } from "./plan/plan.ts";
import { compile } from "./plan/relation.ts";
import { activeSession } from "./session-state.ts";
import { requireData } from "./testing/cloned.ts";

const session = useSession();
const ids = async (frame) => (await frame.collect()).map(({ id }) => id);
const rides = () =>
  spark.createDataFrame(
    [
      ["a", 1, 10.5],
      ["b", 2, 4],
      ["a", 3, null],
    ],
    ["day", "id", "fare"],
  );

test("methods build what SQL does", async () => {
  const byMethods = rides()
    .where(col("id").between(1, 3))
    .withColumn("size", when(col("fare").gt(5), "big").otherwise("small"))
    .withColumnRenamed("day", "d")
    .groupBy("d")
    .agg(F.count("*").alias("n"), F.max("size").alias("size"), { fare: "sum" })
    .orderBy(col("n").asc());
  await rides().createOrReplaceTempView("rides");
  const bySql = await spark.sql(
    "select day d, count(*) n, max(if(fare > 5, 'big', 'small')) size, sum(fare) from RIDES group by 1 order by n",
  );
  const expected = [
    { d: "b", n: 1, size: "small", "sum(fare)": 4 },
    { d: "a", n: 2, size: "small", "sum(fare)": 10.5 },
  ];
  expect([await byMethods.collect(), await bySql.collect()]).toEqual([expected, expected]);
});

test("collected values: longs, decimals and times", async () => {
  const row = await (
    await spark.sql(
      "select 9007199254740991 a, 9007199254740993 b, 19.95 c, -0.05 d, date '2025-01-01' e, timestamp '1969-12-31 23:59:59.9995' f, null g",
    )
  ).first();
  expect(row).toEqual({
    a: 9007199254740991,
    b: 9007199254740993n,
    c: 19.95,
    d: -0.05,
    e: new Date("2025-01-01"),
    f: new Date(-1),
    g: null,
  });
});

test("any text is safe as a value or a column's name", async () => {
  const text = fc.string({
    unit: fc.constantFrom("'", '"', "`", "\\", ".", "--", ";", "\0", "a", " ", "$1", "__proto__", "row_id"),
    minLength: 1,
  });
  const property = fc.asyncProperty(text, async (value) => {
    const quoted = `\`${value.replaceAll("`", "``")}\``;
    const frame = spark.range(1).select(lit(value).alias(value)).filter(col(quoted).equalTo(value));
    expect(Object.entries((await frame.groupBy(quoted).count().drop("count").first())!)).toEqual([
      [value, value],
    ]);
  });
  await fc.assert(property, { seed: 5, numRuns: 30 });
});

/** Rows of a small table, which get Spark's numbers, and as many of a large one, whose numbers are hashed. */
const SIZES = [
  { size: "small", range: (start: number, rows: number) => spark.range(start, start + rows) },
  {
    size: "large",
    range: (start: number, rows: number) =>
      spark.range(start, start + 200_001).filter(`id < ${start + rows}`),
  },
];

test.each(SIZES)(
  "a split deals every row of a $size table to one part, the same on every action",
  async ({ range }) => {
    const frame = range(0, 10_000);
    const parts = frame.randomSplit([7, 2, 1], 1234);
    const dealt = [await ids(parts[0]), await ids(parts[1]), await ids(parts[2])];
    expect(dealt.flat().toSorted((a, b) => a - b)).toEqual(await ids(frame));
    [7000, 2000, 1000].forEach((size, at) => expect(Math.abs(dealt[at].length - size)).toBeLessThan(200));
    expect(await ids(frame.cache().randomSplit([7, 2, 1], 1234)[1])).toEqual(dealt[1]);
    expect(await ids(frame.randomSplit([7, 2, 1], 1235)[1])).not.toEqual(dealt[1]);
  },
);

test.each(SIZES)("a split of a $size table is fair after a sample with the same seed", async ({ range }) => {
  const [train, held] = range(0, 100_000).sample(0.1, 1234).randomSplit([0.7, 0.3], 1234);
  expect((await held.count()) / (await train.count())).toBeCloseTo(3 / 7, 1);
});

test.each(SIZES)(
  "with replacement, the copies of a $size table's rows follow Poisson's law",
  async ({ range }) => {
    const copies = await range(0, 100_000)
      .sample(true, 1.5, 7)
      .groupBy("id")
      .count()
      .groupBy("count")
      .agg(F.count("*").alias("n"))
      .orderBy("count")
      .take<any>(3);
    [1.5, 1.5 ** 2 / 2, 1.5 ** 3 / 6].forEach((term, at) =>
      expect(copies[at].n / 100_000).toBeCloseTo(term * Math.exp(-1.5), 2),
    );
    expect(Math.abs((await range(0, 100).sample(true, 900, 7).count()) - 90_000)).toBeLessThan(5 * 300);
  },
);

test.each(SIZES)(
  "a $size table's sample depends only on the seed and the rows' positions",
  async ({ range }) => {
    const positions = async (start, fraction, seed) =>
      (await ids(range(start, 2000).sample(fraction, seed))).map((id) => id - start);
    const property = fc.asyncProperty(
      fc.nat(),
      fc.double({ min: 0.1, max: 0.5, noNaN: true }),
      async (seed, fraction) => {
        const picked = await positions(0, fraction, seed);
        // Five standard deviations of a binomial count.
        expect(Math.abs(picked.length - 2000 * fraction)).toBeLessThan(
          5 * Math.sqrt(2000 * fraction * (1 - fraction)),
        );
        expect(await positions(777, fraction, seed)).toEqual(picked);
        expect(await positions(0, fraction, seed + 1)).not.toEqual(picked);
      },
    );
    await fc.assert(property, { seed: 3, numRuns: 5 });
  },
);

test("a small file's draw is that of its rows, whichever row groups a later step needs", async () => {
  writeFileSync(
    session.path("groups.parquet"),
    parquetOf({ id: BigInt64Array.from(counting(5000), BigInt) }, 700),
  );
  const file = await spark.read.parquet("groups.parquet");
  for (const draw of [
    (rows: DataFrame) => rows.sample(0.3, 1),
    (rows: DataFrame) => rows.sample(true, 0.3, 1),
    (rows: DataFrame) => rows.filter("rand(1) < 0.3"),
    (rows: DataFrame) => rows.withColumn("r", F.randn(1)),
    (rows: DataFrame) => rows.randomSplit([1, 1], 1)[1],
  ]) {
    const all = await draw(spark.range(5000)).collect<any>();
    expect(await draw(file).filter("id > 4000").collect()).toEqual(all.filter(({ id }) => id > 4000));
    expect(await draw(file).take(900)).toEqual(all.slice(0, 900));
  }
});

test("a draw over a union is the same every time that it is joined", async () => {
  const few = spark.createDataFrame([[3], [1], [2], [5]], ["id"]);
  const both = () => few.union(few.sample(true, 3, 1));
  const [sampled, split] = [await ids(both().sample(0.6, 1)), await ids(both().randomSplit([3, 2], 1)[0])];
  // The engine's choice of a first branch varies from query to query.
  for (let round = 0; round < 8; round++) {
    expect(await ids(both().sample(0.6, 1).join(few, "id"))).toEqual(sampled);
    expect(await ids(both().randomSplit([3, 2], 1)[0])).toEqual(split);
  }
});

test("small tables that grow past the limit draw as a large one, also in their first rows", async () => {
  const grown = spark.range(1).selectExpr("explode(sequence(0L, 200000L)) AS id");
  const hashed = (value) => new Column(asStoredFormula(value.expr));
  const library = (to: number) => new DataFrame({ kind: "sample", input: grown.plan, from: 0, to, seed: 3 });
  const [drawn] = await grown.select(F.rand(3).alias("own"), hashed(F.rand(3)).alias("hashed")).take(1);
  expect(drawn.own).toBe(drawn.hashed);
  const picked = await ids(library(0.001));
  expect(await ids(grown.sample(0.001, 3))).toEqual(picked);
  expect(await ids(grown.randomSplit([1, 999], 3)[0])).toEqual(picked);
  expect(Math.abs((await grown.sample(true, 0.5, 3).count()) - 100_000)).toBeLessThan(5 * 317);
});

test("an old recipe's formulas hash the row's number at any size, and their windows move no row", async () => {
  const calls: Call[] = [
    ["withColumn", "r", { expr: "randn(1)", hashed: true }],
    ["filter", { expr: "rand(2) < 0.5", hashed: true }],
  ];
  const large = await runCalls(spark.range(200_001), calls).filter("id < 50").collect();
  expect(await runCalls(spark.range(50), calls).collect()).toEqual(large);
  const ranked = runCalls(spark.range(3), [
    ["withColumn", "n", { expr: "rank() over (order by id desc)", hashed: true }],
  ]);
  expect(await ranked.collect()).toEqual([0, 1, 2].map((id) => ({ id, n: 3 - id })));
});

test("a declared schema keeps its flags and metadata, and a file keeps neither", async () => {
  const schema = new StructType([
    new StructField("id", "int", false, { comment: "key" }),
    new StructField("xs", new ArrayType("int", false), false),
  ]);
  const frame = spark.createDataFrame([[1, [2]]], schema);
  const lines = async (rows: DataFrame) =>
    (await rows.schema())
      .treeString()
      .match(/true|false/g)!
      .join(" ");
  expect(await lines(frame)).toBe("false false false");
  expect(await lines(frame.join(frame.toDF("id", "ys"), "id", "left"))).toBe("false false false true false");
  const { fields } = await frame.select(col("id").alias("key"), col("id").cast("int")).schema();
  expect(fields.map(({ metadata }) => metadata)).toEqual([{ comment: "key" }, {}]);
  await frame.write.parquet("flags");
  expect(await lines(await spark.read.parquet("flags"))).toBe("true true true");
  expect(
    await lines(await spark.read.schema(schema.add("more", new ArrayType("int", false))).parquet("flags")),
  ).toBe("true true true true true");
});

test("indexed and assembled columns describe themselves as Spark ML's do", async () => {
  const indexer = await new StringIndexer({ inputCol: "day", outputCol: "index" }).fit(rides());
  const assembler = new VectorAssembler({ inputCols: ["id", "index"], outputCol: "features" });
  const [index, features] = (await assembler.transform(indexer.transform(rides())).schema()).fields.slice(-2);
  expect(index.metadata).toEqual({ ml_attr: { vals: ["a", "b"], type: "nominal", name: "index" } });
  const attrs = { numeric: [{ idx: 0, name: "id" }], nominal: [{ vals: ["a", "b"], idx: 1, name: "index" }] };
  expect(features.metadata).toEqual({ ml_attr: { attrs, num_attrs: 2 } });
});

test("compiling reads nothing, and gives data", () => {
  const never = () => expect.unreachable();
  const stretches = () => [{ first: 0, end: 1e6, bytes: 4e6 }];
  const file = new DataFrame(scan({ columns: [{ name: "id", type: INT }], scan: never, stretches }));
  const cached = file.filter("id > 1");
  const frame = file
    .sample(0.1)
    .join(cached, "id")
    .select(udf(never)("id").alias("made"))
    .groupBy("made")
    .count();
  const relation = analyze(frame.plan);
  const columns = new Set(relation.fields.map(({ id }) => id));
  const query = compile(relation, { columns }, new Set([cached.plan]));
  requireData(query);
  const kinds = (piece) =>
    [piece].flat(Infinity).flatMap(({ kind, input }) => (kind ? [kind, ...kinds(input ?? [])] : []));
  expect(kinds(query)).toEqual(["aggregate", "batches", "materialize", "scan", "cache"]);
});

test("a grouping finds its key inside a lambda, and nested lambdas keep their variables apart", async () => {
  const key = "aggregate(transform(array(id % 2, 1), x -> x * 10), 0L, (sum, x) -> sum + x)";
  const grouped = await spark.sql(
    `select transform(array(1, 2), x -> transform(array(100), y -> x + y + ${key} + count(*))) r from range(5) group by ${key}`,
  );
  expect(await grouped.collect()).toEqual([{ r: [[114], [115]] }, { r: [[123], [124]] }]);
  await expect(spark.sql("select transform(array(1), x -> sum(x)) from range(5)")).rejects.toThrow(
    /lambda's variable cannot be used in an aggregate/,
  );
});

test("a run sees one time throughout, and the next run a later one", async () => {
  const { plan } = spark.range(1).selectExpr("unix_millis(current_timestamp())");
  const now = async (run) => (await run.queries.values((await run.select(plan)).sql))[0][0];
  await activeSession().aside(async (run) => {
    const started = await now(run);
    await expect.poll(() => activeSession().aside(now)).toBeGreaterThan(started);
    expect(await now(run)).toBe(started);
  });
});

test("cancelling one of two running queries leaves the other to finish", async () => {
  const stops = [new AbortController(), new AbortController()];
  const [endless, finite] = [1e14, 7e7].map((rows, at) =>
    activeSession().run({ signal: stops[at].signal }, (run) =>
      run.count(spark.range(rows).filter("id % 7 = 3").plan),
    ),
  );
  // Statements start in order, so both are in the engine once a later one has run.
  await activeSession().aside((run) => run.count(spark.range(1).plan));
  expect(await Promise.race([finite, "running"])).toBe("running");
  stops[0].abort();
  await expect(endless).rejects.toThrow("Stopped.");
  expect(await finite).toBe(1e7);
});

test("a long chain of steps runs", async () => {
  let frame = spark.range(1).withColumn("total", lit(0));
  for (let step = 1; step <= 150; step++) frame = frame.withColumn("total", col("total").plus(step));
  expect(await frame.first()).toEqual({ id: 0, total: (150 * 151) / 2 });
});

test("a function that Spark lacks goes to DuckDB", async () => {
  expect(
    await spark.range(4, 7).select(expr("gcd(id, 6) + 1 as g")).agg(expr("product(g) as p")).first(),
  ).toEqual({ p: 3 * 2 * 7 });
  await expect(rides().selectExpr("uppr(day)").collect()).rejects.toThrow(
    'There is no function uppr(). Did you mean "upper"?',
  );
});

test("mistakes fail at once, with the cause and the way out", async () => {
  expect(() => rides().select("fares")).toThrow(
    'There is no column "fares". Did you mean "fare"? The columns are "day", "id", "fare".',
  );
  expect(() => rides().filter("fare >")).toThrow(
    /Expected a value or column, but the text ends.*\nfare >\n {6}\^/,
  );
  expect(() => rides().filter("fare")).toThrow(/true or false, but "fare" is double/);
  expect(() => rides().filter((col("fare") as any) > 1)).toThrow(/operators do not work on a Column/);
  expect(() => rides().groupBy("day").agg(col("fare"))).toThrow(/"fare" is neither grouped nor aggregated/);
  expect(() => rides().selectExpr("xpath(day, 'a')")).toThrow(/Spark's function xpath\(\) is not supported/);
  await expect(spark.sql("select * from ridez")).rejects.toThrow(
    /no table or view "ridez". Did you mean "rides"/,
  );
  await expect(spark.sql("select * from rides a join rides b on a.id = b.id where fare > 1")).rejects.toThrow(
    /More than one column is named "fare".*alias/,
  );
  await expect(spark.sql("select * from rides where rank() over (order by id) = 1")).rejects.toThrow(
    /can only be selected/,
  );
  await expect(spark.sql("select (select id, day from rides)")).rejects.toThrow(/must have one column/);
  await expect(spark.sql("select rank() over w from rides")).rejects.toThrow(/no window "w"/);
  expect(() => rides().select(F.rank())).toThrow(/needs a window/);
  expect(() => rides().join(spark.range(1), "day")).toThrow(/each side needs one column.*no column "day"/);
  expect(() => rides().union(spark.range(1))).toThrow(/one has 3 columns and another 1/);
  await expect(spark.sql("copy into rides")).rejects.toThrow(/COPY is not supported/);
});

test("a failure late in a result is not hidden", async () => {
  await expect(
    spark.range(600_000).selectExpr("if(id < 500000, 1, gcd(id, int(error('late')))) x").collect(),
  ).rejects.toThrow(/late/);
});

test("saving: modes, tables, and folders that are not ours", async () => {
  await rides().write.saveAsTable("Kept");
  await expect(rides().write.saveAsTable("kept")).rejects.toThrow(/already exists.*overwrite/);
  await rides().limit(1).write.mode("ignore").saveAsTable("kept");
  await rides().limit(1).write.mode("append").saveAsTable("kept");
  await expect(rides().drop("id").write.mode("append").saveAsTable("kept")).rejects.toThrow(
    /rows to append have/,
  );
  await spark.stop();
  expect(await ids(await spark.sql("select id from kept"))).toEqual([1, 2, 3, 1]);
  await (await spark.table("kept")).filter("id > 9").write.mode("overwrite").saveAsTable("kept");
  expect(await (await spark.sql("select * from parquet.`spark-warehouse/kept`")).columns()).toEqual([
    "day",
    "id",
    "fare",
  ]);

  mkdirSync(session.path("thesis"));
  writeFileSync(session.path("thesis/chapter.md"), "mine");
  await expect(rides().write.mode("overwrite").csv("thesis")).rejects.toThrow(/chapter.md.*left alone/);
});

test("a grid pages through the whole result, also after memory is freed", async () => {
  await display(spark.range(120_000).selectExpr("id", "id / 2 as half"));
  const { source } = session.outputs.find((output) => output.kind === "table")!;
  await spark.stop();
  expect(source.rowCount).toBe(120_000);
  expect(await source.page(99_999, 2)).toEqual([
    ["99999", "49999.5"],
    ["100000", "50000.0"],
  ]);
  expect(await source.page(119_999, 50)).toHaveLength(1);
});

test("Stop ends a query and those behind it, and keeps the caches", async () => {
  const cached = spark.range(5).cache();
  await cached.count();
  const endless = spark.range(1e14).filter("id % 7 = 9").count();
  const behind = cached.count();
  await expect
    .poll(() => session.outputs.some((output) => output.kind === "progress"), { timeout: 30_000 })
    .toBe(true);
  session.interrupt();
  await expect(endless).rejects.toThrow("Stopped.");
  await expect(behind).rejects.toThrow("Stopped.");
  session.resume();
  expect(await cached.count()).toBe(5);
});

test("a comparison that JavaScript has already made is no condition", () => {
  const frame: any = spark.range(3);
  expect(() => F.when((frame.id > 1) as any, 1)).toThrow(/must be a Column .* but it is false/);
});
