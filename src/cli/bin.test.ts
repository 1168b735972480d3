import { existsSync, readFileSync, truncateSync, writeFileSync } from "node:fs";
import { beforeEach, expect, test } from "vitest";
import {
  experiment,
  LinearRegression,
  Pipeline,
  PipelineModel,
  registry,
  spark,
  VectorAssembler,
} from "../api/index.ts";
import { useSession } from "../api/testing/session.ts";
import { FolderStore } from "../workspace/node/folder-store.ts";
import { useBin } from "./bin.ts";

const session = useSession();
const { workspace } = session;
const store = new FolderStore(workspace);
const binned = async () => (await store.bin.list()).map(({ path }) => path);
const restoreLatest = async (inPlace = false) =>
  useBin({ workspace, restore: (await store.bin.list())[0].id, inPlace });
const countAt = async (path: string) => (await spark.read.parquet(path)).count();
const countOf = async (table: string) => (await spark.sql(`SELECT * FROM ${table}`)).count();
beforeEach(() => useBin({ workspace, empty: true }).then(() => undefined));

test("a loop of overwrites keeps the original and the last three, and a rerun or an append adds nothing", async () => {
  for (let rows = 1; rows <= 8; rows++) await spark.range(rows).write.mode("overwrite").parquet("out");
  await spark.range(8).write.mode("overwrite").parquet("./out/");
  for (const _ of [1, 2])
    await spark.range(2).selectExpr("id", "id AS k").write.mode("append").partitionBy("k").parquet("log");
  expect(await useBin({ workspace })).toMatch(/^(\w{8} {2}replaced .* bytes {2}out\n?){4}$/);
  for (const _ of await binned()) await restoreLatest();
  expect(await Promise.all(["out", "out 2", "out 3", "out 4", "out 5"].map(countAt))).toEqual([
    8, 7, 6, 5, 1,
  ]);
  expect(session.texts("notice")).toEqual([]);
});

test("a table that is replaced or dropped comes back under a name that SQL can use", async () => {
  await spark.range(3).write.saveAsTable("t");
  await spark.sql("CREATE OR REPLACE TABLE t AS SELECT 1 AS id");
  expect(await restoreLatest()).toBe('Restored "spark-warehouse/t_2".');
  await spark.sql("INSERT OVERWRITE t VALUES (1), (2)");
  await restoreLatest(true);
  await spark.sql("DROP TABLE t");
  await restoreLatest();
  expect([await countOf("t"), await countOf("t_2")]).toEqual([1, 3]);
});

test("models, runs and versions come back whole, and their bookkeeping stays out of the bin", async () => {
  const fit = (slope: number) =>
    new Pipeline({
      stages: [new VectorAssembler({ inputCols: ["id"], outputCol: "features" }), new LinearRegression()],
    }).fit(spark.range(5).selectExpr("id", `id * ${slope} AS label`));
  const [first, second] = [await fit(2), await fit(3)];
  await first.save("model");
  await second.save("model", { overwrite: true });
  await restoreLatest(true);
  const scored = (await PipelineModel.load("model")).transform(spark.range(1, 2));
  expect((await scored.first())!.prediction).toBeCloseTo(2);

  const run = await experiment("e").startRun();
  await run.logMetric("rmse", 0.5);
  await run.end();
  for (const model of [first, second]) await registry.register("m", model);
  for (const version of [2, 1]) await registry.setAlias("m", "live", version);
  await experiment("e").deleteRun(run.id);
  await registry.delete("m", 1);
  expect(await binned()).toEqual(["_registry/m/1", `_experiments/${run.id}`, "model"]);
  await restoreLatest();
  await restoreLatest();
  expect(await registry.get("m", "live")).toMatchObject({ version: 1 });
  expect(await (await experiment("e").run(run.id)).details()).toMatchObject({ metrics: { rmse: 0.5 } });
});

test("sidecars of any kind follow their file through a rename, a replace and the bin", async () => {
  const write = (path: string, text: string) => store.write(path, Buffer.from(text));
  const contents = async () =>
    Object.fromEntries(
      (await store.list("s")).map(({ path }) => [path.slice(2), readFileSync(session.path(path), "utf8")]),
    );
  await write("s/a", "old");
  await write("s/.a.csv.read.json", "another file's");
  for (const text of ["draft", "bars"]) await write("s/.a.chart.json", text);
  await store.move("s/a", "s/b");
  await write("s/b", "new");
  await write("s/.b.chart.json", "lines");
  expect(await binned()).toEqual(["s/b"]);
  await restoreLatest();
  await store.remove("s/b");
  const rest = { ".a.csv.read.json": "another file's", "b 2": "old", ".b 2.chart.json": "bars" };
  expect(await contents()).toEqual(rest);
  await restoreLatest();
  expect(await contents()).toEqual({ ...rest, b: "new", ".b.chart.json": "lines" });
});

test("what is too large for the bin is named", async () => {
  writeFileSync(session.path("huge"), "");
  truncateSync(session.path("huge"), 3 * 2 ** 30);
  await spark.range(1).write.mode("overwrite").parquet("huge");
  expect(session.texts("notice")).toEqual([
    'What was at "huge" is too large for the bin, and cannot be restored.',
  ]);
  expect([
    await binned(),
    await countAt("huge"),
    existsSync(session.path(".kindling-replaced-huge")),
  ]).toEqual([[], 1, false]);
  await expect(useBin({ workspace, restore: "../huge" })).rejects.toThrow(/has no item/);
});
