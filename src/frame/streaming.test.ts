import { mkdirSync, writeFileSync } from "node:fs";
import * as arrow from "apache-arrow";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import {
  col,
  DecisionTreeRegressor,
  F,
  HashingTF,
  LinearRegression,
  spark,
  udf,
  VectorAssembler,
  type Row,
} from "../api/index.ts";
import type { MemoryLimits } from "../api/node-engines.ts";
import { startSession } from "../api/testing/session.ts";
import { counting, parquetOf } from "../data/testing/parquet-of.ts";

const [FILES, FILE_ROWS] = [8, 250_000];
const ROWS = FILES * FILE_ROWS;
const MEGABYTE = 2 ** 20;

const files = Array.from({ length: FILES }, (_, file) => {
  const id = Float64Array.from(counting(FILE_ROWS), (at) => file * FILE_ROWS + at);
  const noise = id.map((at) => (at * 7919) % 1009);
  return parquetOf({
    id,
    noise,
    far: noise.map((value) => 1e9 + value),
    y: id.map((at, row) => 3 * noise[row] + at / 1e6),
    // Null in all of the first file, so that a part has no values.
    zone: arrow.makeVector(
      arrow.makeData({
        type: new arrow.Int32(),
        data: Int32Array.from(noise, (value) => value % 5),
        nullBitmap: new Uint8Array(FILE_ROWS / 8).fill(file === 0 ? 0 : 0xfe),
      }),
    ),
  });
});

function sessionWith(memoryLimits: MemoryLimits) {
  const session = startSession({ memoryLimits });
  for (const [at, file] of files.entries()) {
    mkdirSync(session.path(`trips/month=${at}`), { recursive: true });
    writeFileSync(session.path(`trips/month=${at}/part.parquet`), file);
  }
  return session;
}

const QUERIES = [
  `SELECT zone, count(*) n, count(zone) z, sum(int(noise)) s, avg(y) a, min(far) lo, max(id) hi, stddev(far) sd,
     var_pop(zone) v, first(id) f, last(id) l, sum(decimal(noise)) d, string(sum(if(noise = 3, 1234567890123456789012345678.0123456789, 0))) wide, avg(y) FILTER (WHERE id > 1e6) late FROM t GROUP BY zone`,
  "SELECT month, zone, grouping(zone) g, sum(y) s, max(far) m FROM t WHERE noise > 100 GROUP BY ROLLUP (month, zone) HAVING count(*) > 10",
  "SELECT count(*) n, sum(far) s, stddev(y) sd, first(zone, true) z FROM t WHERE id + noise < 0",
  "SELECT id, far, rand(3) r FROM t WHERE noise = 5 AND y + far > 0 AND month > 1",
  "SELECT id, y, far FROM t WHERE noise = 7 LIMIT 600 OFFSET 3",
  "SELECT count(*) n FROM t WHERE y + far + id > (SELECT avg(y + far + id) FROM t)",
  "SELECT zone, count(*) n, sum(id + y) s FROM (SELECT * FROM t WHERE far > id LIMIT 300000) GROUP BY zone",
];

async function answers(): Promise<Row[][]> {
  const trips = await spark.read.parquet("trips");
  await trips.createOrReplaceTempView("t");
  const rows: Row[][] = [];
  for (const query of QUERIES) rows.push(await (await spark.sql(query)).collect());
  const double = udf((value: number) => 2 * value, "double");
  const sample = trips.sample(0.001, 7);
  for (const frame of [
    sample.select("id", "far", "y"),
    sample.select("id"),
    sample.agg(F.sum("noise").alias("s")),
    trips.sample(true, 0.001, 7).select("id", "far", "y"),
    trips.randomSplit([0.6, 0.4], 1)[1].selectExpr("sum(id + y + far) s"),
    trips
      .filter("noise + y - id / 1e6 < 9")
      .filter(double(col("noise")).gt(1))
      .select("id"),
  ])
    rows.push(await frame.collect());
  rows.push([{ n: await trips.filter("id + noise + y > 1e6").count() }]);
  return rows;
}

/** Sums over parts differ from sums over the whole in their last digits. */
const nearly = (rows: Row[]) =>
  rows.map((row) =>
    Object.fromEntries(
      Object.entries(row).map(([name, value]) => [
        name,
        typeof value === "number" ? expect.closeTo(value, 9 - Math.log10(Math.abs(value) || 1)) : value,
      ]),
    ),
  );

describe("files that are larger than the engine's memory, with no scratch storage", () => {
  let whole: Row[][];
  let session: ReturnType<typeof sessionWith>;
  beforeAll(async () => {
    const roomy = sessionWith({});
    whole = await answers().finally(roomy.close);
    session = sessionWith({ database: 64 * MEGABYTE, scratch: 0 });
  });
  afterAll(() => session.close());

  test("filters, samples and groupings give what they give in memory", async () => {
    expect(whole.map((rows) => rows.length > 0)).not.toContain(false);
    expect(whole[0][1]).toMatchObject({ f: FILE_ROWS + 1 });
    expect(await answers()).toEqual(whole.map(nearly));
  });

  test("a sample is fitted", async () => {
    const assembler = new VectorAssembler({ inputCols: ["noise", "id"], outputCol: "features" });
    const sample = (await spark.read.parquet("trips")).sample(0.02, 1);
    const model = await new LinearRegression({ labelCol: "y" }).fit(assembler.transform(sample));
    expect([...model.coefficients.toArray()]).toEqual([expect.closeTo(3, 6), expect.closeTo(1e-6, 9)]);
  });

  test("a fit and a cache get every row, a part at a time", async () => {
    const trips = await spark.read.parquet("trips");
    const assembler = new VectorAssembler({ inputCols: ["noise", "far", "y"], outputCol: "features" });
    const tree = new DecisionTreeRegressor({ labelCol: "id", maxDepth: 0 });
    const { count, prediction } = (await tree.fit(assembler.transform(trips))).ensemble.trees[0];
    expect([count[0], prediction[0]]).toEqual([ROWS, (ROWS - 1) / 2]);
    const late = trips.filter("id + noise + far + y > 0 AND int(id) % 100 = 99").select("id").cache();
    expect(await late.selectExpr("count(*) n", "last(id) l").first()).toEqual({ n: ROWS / 100, l: ROWS - 1 });
    await late.unpersist();
  });

  test("Stop ends a stream, and the next one runs", async () => {
    const sums = (await spark.read.parquet("trips")).selectExpr("sum(id) id", "sum(far + y) other");
    const stopping = udf(() => (session.interrupt(), 1), "int");
    await expect(
      (await spark.read.parquet("trips"))
        .filter("id + far + y > 0")
        .agg(F.sum(stopping(col("id"))))
        .collect(),
    ).rejects.toThrow("Stopped");
    session.resume();
    expect(await sums.first()).toMatchObject({ id: (ROWS * (ROWS - 1)) / 2 });
  });

  test("work that needs every row at once says so before it starts, with what would fit", async () => {
    const trips = await spark.read.parquet("trips");
    await expect(trips.orderBy("y").write.parquet("sorted")).rejects.toThrow(
      /needs 2,000,000 rows at once.*69 MB.*room for 32 MB, or about 932,067 rows.*sample\(0.3\)/,
    );
    await expect(spark.range(1e9).collect()).rejects.toThrow(
      /collect 1,000,000,000 rows.*10,000,000 would fit/,
    );
    await expect(spark.range(1e9).cache().count()).rejects.toThrow(/cache 1,000,000,000 rows/);
    const features = new VectorAssembler({ inputCols: ["id"], outputCol: "features" }).transform(
      spark.range(1e9),
    );
    await expect(new LinearRegression({ labelCol: "id" }).fit(features)).rejects.toThrow(
      /train on 1,000,000,000 rows.*sample\(0.1\)/,
    );
    await expect(spark.range(1e9).write.csv("many")).rejects.toThrow(/write 1,000,000,000 rows/);
  });
});

test("with scratch storage, a sort and a window run on more than memory holds", async () => {
  const session = sessionWith({ database: 160 * MEGABYTE });
  try {
    const sorted = (await spark.read.parquet("trips")).orderBy("noise", col("id").desc()).cache();
    await sorted.createOrReplaceTempView("t");
    expect(await sorted.selectExpr("count(*) n", "sum(id) s", "first(id) f", "last(far) l").first()).toEqual({
      n: ROWS,
      s: (ROWS * (ROWS - 1)) / 2,
      f: Math.floor((ROWS - 1) / 1009) * 1009,
      l: 1e9 + 1008,
    });
    const steps = await spark.sql(
      "SELECT min(step) lo, max(step) hi FROM (SELECT id - lag(id) OVER (PARTITION BY noise ORDER BY id) step FROM t)",
    );
    expect(await steps.first()).toEqual({ lo: 1009, hi: 1009 });
  } finally {
    await session.close();
  }
});

test("vectors that are hashed a part at a time keep every row, in order, and its own counts", async () => {
  const session = sessionWith({});
  const hashing = new HashingTF({ inputCol: "words", outputCol: "counts" });
  const [even, odd] = ["0", "1"].map((word) => hashing.indexOf(word));
  try {
    const sources = [
      spark.range(5, 5 + 3 * ROWS, 3).selectExpr("(id - 5) / 3 AS id"),
      await spark.read.parquet("trips"),
    ];
    for (const source of sources) {
      const words = source.selectExpr("id", "array(string(int(id % 2))) AS words");
      const hashed = hashing.transform(words).select("id", "counts").cache();
      expect(await hashed.agg(F.sum("id").alias("sum")).collect()).toEqual([
        { sum: (ROWS * (ROWS - 1)) / 2 },
      ]);
      const some = await hashed.filter("id % 99991 = 0").collect();
      expect(some.map(({ id, counts }: any) => [id, ...counts.indices])).toEqual(
        Array.from({ length: 21 }, (_, at) => [at * 99_991, at % 2 ? odd : even]),
      );
      hashed.unpersist();
    }
  } finally {
    await session.close();
  }
}, 300_000);
