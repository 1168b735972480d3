import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { beforeEach, expect, test, vi } from "vitest";
import { F, LinearRegression, spark, udf, VectorAssembler } from "../api/index.ts";
import { useSession } from "../api/testing/session.ts";
import { activeSession } from "../frame/session-state.ts";
import { Queries } from "./queries.ts";

useSession();
setFlagsFromString("--expose-gc");
const collectGarbage = runInNewContext("gc");

const packs = new Set<string>();
const { attach, detach } = Queries.prototype;
beforeEach(() => {
  vi.spyOn(Queries.prototype, "attach").mockImplementation(async function (this: Queries, pack) {
    const attached = await attach.call(this, pack);
    packs.add(attached.name);
    return attached;
  });
  vi.spyOn(Queries.prototype, "detach").mockImplementation(function (this: Queries, name) {
    packs.delete(name);
    return detach.call(this, name);
  });
});

/** Tables and packs go when an action ends, so one runs first. */
async function tablesInEngine() {
  await activeSession().aside(async () => {});
  return (await activeSession().aside((run) => run.queries.rowCount("FROM duckdb_tables()"))) + packs.size;
}

async function settled() {
  await new Promise((resolve) => setTimeout(resolve));
  collectGarbage();
  return tablesInEngine();
}

test.each(["parquet", "csv", "json"])(
  "the columns of a replaced %s file leave the engine",
  async (format) => {
    // Held, so that only their files' versions can show that they are outdated.
    const frames = [];
    const counts = [];
    for (const rows of [10, 20, 30]) {
      await spark.range(rows).write.mode("overwrite").format(format).save(format);
      frames.push(await spark.read.format(format).load(format));
      expect(await frames.at(-1).toDF("id").agg(F.max("id").alias("last")).collect()).toEqual([
        { last: rows - 1 },
      ]);
      counts.push(await tablesInEngine());
    }
    expect(counts[0]).toBeGreaterThan(0);
    expect(counts[2]).toBeLessThanOrEqual(counts[0]);
  },
);

test("the rows of frames that nothing holds leave the engine, and those of the others stay", async () => {
  await spark.range(5).write.csv("kept");
  const held = [spark.createDataFrame([{ id: 1 }]), await spark.read.csv("kept")];
  await held[0].collect();
  const before = await settled();
  expect(before).toBeGreaterThanOrEqual(2);
  for (let run = 0; run < 5; run++) {
    await spark.createDataFrame([{ id: run }]).collect();
    await (await spark.read.csv("kept")).collect();
  }
  // The latest of each may still be referred to.
  expect(await settled()).toBeLessThanOrEqual(before + 2);
  expect(await held[0].union(held[1]).count()).toBe(6);
});

test("a cached frame that nothing holds frees its rows, and one that a later frame reads keeps them", async () => {
  const cachedAndFitted = async (rows) => {
    const frame = new VectorAssembler({ inputCols: ["id"], outputCol: "features" })
      .transform(spark.range(rows).withColumn("label", F.col("id").multiply(2)))
      .cache();
    await new LinearRegression().fit(frame);
    return frame;
  };
  const later = (await cachedAndFitted(10)).filter("id < 4");
  const before = await settled();
  for (let run = 0; run < 5; run++) await cachedAndFitted(20 + run);
  // The latest may still be referred to.
  await expect.poll(settled, { timeout: 10_000 }).toBeOneOf([before, before + 1]);
  expect(await later.count()).toBe(4);
  const kept = await settled();
  await spark.catalog.clearCache();
  expect(await settled()).toBeLessThan(kept);
});

test("two runs that load the same rows leave one table, and neither loses its own to a clear", async () => {
  await spark.stop();
  const before = await settled();
  const { plan } = spark.createDataFrame([{ id: 1 }, { id: 2 }]);
  const count = () => activeSession().aside((run) => run.count(plan));
  expect(await Promise.all([count(), count()])).toEqual([2, 2]);
  expect(await settled()).toBe(before + 1);
  await activeSession().aside(async (run) => {
    const { sql } = await run.select(plan);
    await spark.stop();
    expect(await run.queries.values(sql)).toEqual([[1], [2]]);
  });
  expect(await settled()).toBe(before);
});

test.each([
  ["loads it", 0],
  ["waits for it", 1],
])(
  "when two runs need one cache and the one that %s is cancelled, the other gets it",
  async (_, cancelled) => {
    const before = await settled();
    const stops = [new AbortController(), new AbortController()];
    const stopping = udf((id: number) => (stops[cancelled].abort(), id), "long");
    const frame = spark.range(100).select(stopping("id")).cache();
    const counts = stops.map(({ signal }) => activeSession().run({ signal }, (run) => run.count(frame.plan)));
    await expect(counts[cancelled]).rejects.toThrow("Stopped.");
    expect(await counts[1 - cancelled]).toBe(100);
    expect(await settled()).toBe(before + 1);
    await frame.unpersist();
    expect(await settled()).toBe(before);
  },
);
