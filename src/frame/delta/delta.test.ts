import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import { afterAll, describe, expect, test } from "vitest";
import { spark, VectorAssembler, type DataFrame } from "../../api/index.ts";
import { openFile } from "../../api/preview.ts";
import { inProject, useSession } from "../../api/testing/session.ts";
import { deletedRows, vectorFile } from "../../data/delta/deletion-vectors.ts";
import { commitName, TableFolder } from "../../data/delta/log.ts";
import { SnapshotSource } from "../../data/delta/snapshot-source.ts";
import { loadSnapshot } from "../../data/delta/snapshot.ts";
import { MemoryStore } from "../../workspace/memory-store.ts";
import { startFileServer } from "../../workspace/remote/testing/file-server.ts";
import { collectRows } from "../results/collect.ts";
import type { Run } from "../run.ts";
import { activeSession } from "../session-state.ts";
import { changeSetting } from "../settings.ts";
import { sqlState } from "../sql-state.ts";
import { deltaHistory, restoreDelta, saveDelta, vacuumDelta } from "./delta.ts";
import { plainRows, unpackTables } from "./testing.ts";

const server = await startFileServer();
afterAll(server.close);
const session = useSession({ fetch: server.fetch });
const { files, rows, sums } = unpackTables(
  inProject("src/data/delta/fixtures/tables.zip"),
  session.workspace,
);
for (const [path, bytes] of files) server.files.set(path, bytes).set(`lake.s3.amazonaws.com/${path}`, bytes);

const read = (path: string, options = {}) => spark.read.format("delta").load(path, options);
const writer = (frame: DataFrame, mode = "append") => frame.write.format("delta").mode(mode as "append");
const ids = async (frame: DataFrame | Promise<DataFrame>) => (await plainRows(frame)).map(({ id }) => id);
const inRun = <T>(body: (run: Run) => Promise<T>) => activeSession().aside(body);
const logOf = (table: string, version: number) => session.path(`${table}/${commitName(version)}`);
const actionsOf = (table: string, version: number) =>
  readFileSync(logOf(table, version), "utf8")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));

/** Commits what another writer might have. */
function amend(table: string, version: number, change: (metaData) => object[]): void {
  const { metaData } = actionsOf(table, 0).find((action) => action.metaData);
  writeFileSync(
    logOf(table, version),
    change(metaData)
      .map((action) => JSON.stringify(action))
      .join("\n"),
  );
}
const needing = (readerFeatures: string[], writerFeatures = readerFeatures) => ({
  protocol: { minReaderVersion: 3, minWriterVersion: 7, readerFeatures, writerFeatures },
});
const schemaOf = (fields: Record<string, unknown>, more = {}) =>
  JSON.stringify({
    type: "struct",
    fields: Object.entries(fields).map(([name, type]) => ({ name, type, ...more })),
  });

describe("reading", () => {
  test.each(Object.keys(rows))("every version of %s has deltalake's rows", async (name) => {
    for (const [versionAsOf, expected] of Object.entries(rows[name]))
      expect(await plainRows(read(name, { versionAsOf }))).toEqual(expected);
    expect(await plainRows(spark.read.load(name))).toEqual(Object.values(rows[name]).at(-1));
  });

  test("deletion vectors take out their rows, and leave the others numbered in order", async () => {
    const summary = ["count(*) n", "sum(id) total", "sum(id * id % 1009) mix"];
    for (const [version, expected] of sums.entries())
      expect(await (await read(`deleting@v${version}`)).selectExpr(...summary).first()).toEqual(expected);
    const { frame, reading } = await openFile("deleting");
    expect(reading.format).toBe("delta");
    const numbered = frame.selectExpr("id", "monotonically_increasing_id() AS place");
    expect(await numbered.filter("id >= 220029").collect()).toEqual([{ id: 220_029, place: sums[2].n - 1 }]);
    expect((await frame.take(5)).map(({ id }) => id)).toEqual([0, 1, 2, 5, 6]);
  });

  test("the protocol's examples of deletion vectors", async () => {
    const folder = new TableFolder("t", new MemoryStore());
    const facts = { sizeInBytes: 40, cardinality: 6 };
    const pathOrInlineDv = "wi5b=000010000siXQKl0rr91000f55c8Xg0@@D72lkbi5=-{L";
    const places = await deletedRows({ storageType: "i", pathOrInlineDv, ...facts }, 30, folder);
    expect([...places]).toEqual([3, 4, 7, 11, 18, 29]);
    expect(vectorFile({ storageType: "u", pathOrInlineDv: "ab^-aqEH.-t@S}K{vb[*k^", ...facts }, folder)).toBe(
      "ab/deletion_vector_d2c639aa-8816-431a-aaf6-d3fe2512ff61.bin",
    );
  });

  test.each(["types", "parts", "sidecars"])(
    "%s is read from a web server and from a bucket",
    async (name) => {
      for (const url of [`${server.url}${name}?sig=secret`, `s3://lake/${name}/`])
        expect(await plainRows(spark.read.load(url))).toEqual(Object.values(rows[name]).at(-1));
    },
  );

  test("a server is asked for old versions, but not for files that a filter rules out", async () => {
    expect(await plainRows(read(`${server.url}changing`, { versionAsOf: 1 }))).toEqual(rows.changing[1]);
    for (const [condition, expected] of [
      ["part = 0", [0, 3]],
      ["id >= 5", [5]],
    ] as const) {
      const table = await read(`${server.url}changing`, { versionAsOf: 1 });
      server.log.urls.length = 0;
      expect(await ids(table.filter(condition))).toEqual(expected);
      expect(new Set(server.log.urls).size).toBe(1);
    }
  });

  test("a time gives the version that was the latest then", async () => {
    const history = await inRun(async (run) => collectRows(await deltaHistory("changing", run), run));
    expect(history.map(({ operation }) => operation).join()).toBe(
      "WRITE,OPTIMIZE,WRITE,UPDATE,DELETE,WRITE,WRITE",
    );
    const time = history[4].timestamp as Date;
    expect(await plainRows(spark.read.load("changing", { timestampAsOf: time.toISOString() }))).toEqual(
      rows.changing[2],
    );
    expect(await plainRows(read("changing", { timestampAsOf: new Date(+time - 1) }))).toEqual(
      rows.changing[1],
    );
    await expect(read("changing", { timestampAsOf: "2001-01-01" })).rejects.toThrow("has versions from");
    await expect(read("single", { versionAsOf: 1 })).rejects.toThrow("no version 1. It has 3 to 6.");
  });

  test("a widened column is read from the old files and the new", async () => {
    const narrow = ["int(id) id", "float(0.5) f", "date'2020-01-02' d", "array(cast(1.5 AS decimal(3,1))) a"];
    await writer(spark.range(1).selectExpr(...narrow)).save("widened");
    const a = { type: "array", elementType: "decimal(9,3)" };
    const schemaString = schemaOf({ id: "long", f: "double", d: "timestamp_ntz", a });
    amend("widened", 1, (own) => [
      needing(["typeWidening", "timestampNtz"]),
      { metaData: { ...own, schemaString } },
    ]);
    await writer(spark.range(2 ** 40, 2 ** 40 + 1).selectExpr("id", "0.1D f")).save("widened");
    expect(await plainRows(read("widened"))).toEqual([
      { id: 0, f: 0.5, d: "2020-01-02T00:00:00.000Z", a: [1.5] },
      { id: 2 ** 40, f: 0.1, d: null, a: null },
    ]);
  });

  test.each([
    ["a reader feature", () => [needing(["catalogManaged"])], 'needs "catalogManaged"'],
    [
      "a type",
      (own) => [{ metaData: { ...own, schemaString: schemaOf({ part: "long", v: "variant" }) } }],
      '"variant"',
    ],
    ["another's file", () => [{ add: { path: "../types/x.parquet", size: 1 } }], "outside its folder"],
    ["another site", () => [{ add: { path: "s3://lake/x.parquet", size: 1 } }], "outside its folder"],
    ["a lost file", () => [{ add: { path: "gone.parquet", size: 1 } }], 'lacks its file "gone.parquet"'],
    ["a broken action", () => [{ remove: {} }], '"remove.path" is missing'],
  ])("%s is refused by name", async (name, change, message) => {
    cpSync(session.path("changing"), session.path(name), { recursive: true });
    amend(name, 7, change);
    await expect(read(name)).rejects.toThrow(message);
    expect(await plainRows(read(name, { versionAsOf: 6 }))).toEqual(rows.changing[6]);
  });

  test("a gap in the log, or reading the files as Parquet, is refused", async () => {
    cpSync(session.path("changing"), session.path("gap"), { recursive: true });
    rmSync(logOf("gap", 5));
    await expect(read("gap")).rejects.toThrow(/05.json" is missing/);
    await expect(spark.read.parquet("changing")).rejects.toThrow('format("delta")');
    await expect(read("nowhere")).rejects.toThrow("is not a Delta table");
  });

  test("a log with a changed byte opens, or fails with a message", async () => {
    const logs = files.filter(([path]) => /^(sidecars|parts|deleting|by-id)\/(_delta_log|ab)/.test(path));
    const change = fc.tuple(
      fc.constantFrom(...logs),
      fc.nat(),
      fc.constantFrom(...'0-9"{[:x\\\0ÿ'),
      fc.boolean(),
    );
    const property = fc.asyncProperty(change, async ([[path, bytes], at, character, cuts]) => {
      const [store, name] = [new MemoryStore(), path.split("/")[0]];
      for (const [own, content] of files) if (own.startsWith(`${name}/`)) await store.write(own, content);
      const place = at % bytes.length;
      await store.write(path, cuts ? bytes.slice(0, place) : bytes.with(place, character.charCodeAt(0)));
      const opening = inRun(async (run) =>
        SnapshotSource.open(await loadSnapshot(new TableFolder(name, store), run), run),
      );
      await opening.catch((error) => expect(error.name, error.stack).toBe("KindlingError"));
    });
    await fc.assert(property, { seed: 1, numRuns: Number(process.env.FUZZ ?? 60) });
  });
});

describe("writing", () => {
  test("every type comes back, in partitions too", async () => {
    await writer(await read("types"))
      .partitionBy("constructor", "day", "moment", "flag", "price")
      .save("copy");
    expect(await plainRows(read("copy"))).toEqual(rows.types[0]);
    const vectors = new VectorAssembler({ inputCols: ["id"], outputCol: "v" }).transform(spark.range(2));
    for (const _ of "ab") await writer(vectors).save("vectors");
    expect(await (await read("vectors")).collect()).toEqual(await vectors.union(vectors).collect());
  });

  test("a frame and its cache follow the table, and earlier versions stay", async () => {
    await writer(spark.range(3), "error").save("t");
    const [frame, first] = [await read("t"), await read("t", { versionAsOf: 0 })];
    const cached = frame.filter("id > 0").cache();
    expect(await cached.count()).toBe(2);
    await writer(frame.selectExpr("id + 10 AS id")).save("t");
    expect([await ids(cached), await frame.sample(1.0, 1).count()]).toEqual([[1, 2, 10, 11, 12], 6]);
    await writer(frame.filter("id > 10"), "overwrite").save("t");
    await writer(spark.range(9), "ignore").save("t");
    expect([await ids(frame), await ids(first)]).toEqual([
      [11, 12],
      [0, 1, 2],
    ]);
    amend("t", 3, () => actionsOf("t", 2).flatMap(({ add }) => (add ? { remove: add } : [])));
    expect(await ids(cached)).toEqual([]);

    await expect(writer(frame, "error").save("t")).rejects.toThrow("already exists");
    await expect(first.write.mode("overwrite").parquet("t")).rejects.toThrow("is a Delta table");
    await first.write.parquet("plain");
    await expect(writer(first, "overwrite").save("plain")).rejects.toThrow("is no Delta table");
  });

  test("the schema is enforced, merged or replaced", async () => {
    const row = (...columns: string[]) => spark.range(1).selectExpr(...columns);
    await writer(row("id", "named_struct('a', 1) s")).save("s");
    const [old, wider] = [await read("s"), row("named_struct('b', 'x', 'a', 2) S", "1 AS id", "true more")];
    await expect(writer(wider).save("s")).rejects.toThrow(/lacks "more".*mergeSchema/);
    await expect(writer(row("'a' id")).option("mergeSchema", true).save("s")).rejects.toThrow("is bigint");
    await expect(writer(row("id")).partitionBy("id").save("s")).rejects.toThrow("partitioned by no column");
    await writer(wider).option("mergeSchema", true).save("s");
    expect(await plainRows(read("s"))).toEqual([
      { id: 0, s: { a: 1, b: null }, more: null },
      { id: 1, s: { a: 2, b: "x" }, more: true },
    ]);
    await writer(row("'a' id"), "overwrite").option("overwriteSchema", true).save("s");
    expect(await ids(read("s"))).toEqual(["a"]);
    await expect(old.collect()).rejects.toThrow('changed its column "id"');
  });

  test("some rows or partitions are replaced, and a version is restored and vacuumed", async () => {
    const parts = (first: number, end: number) => spark.range(first, end).selectExpr("id", "id % 2 AS part");
    await writer(parts(0, 4)).partitionBy("part").save("p");
    const replacing = (frame: DataFrame) =>
      writer(frame, "overwrite").option("replaceWhere", "id >= 3").save("p");
    await expect(replacing(parts(1, 5))).rejects.toThrow("not so in 2 rows");
    await replacing(parts(5, 7));
    expect(await ids(read("p"))).toEqual([0, 1, 2, 5, 6]);
    const options = { partitionOverwriteMode: "dynamic" };
    await inRun((run) => saveDelta(parts(8, 9).plan, "p", { mode: "overwrite", options }, run));
    expect(await ids(read("p"))).toEqual([1, 5, 8]);

    await inRun((run) => restoreDelta("p", { versionAsOf: 0 }, run));
    await inRun((run) => vacuumDelta("p", undefined, run));
    expect(await ids(read("p@v2"))).toEqual([1, 5, 8]);
    await expect(inRun((run) => vacuumDelta("p", 0, run))).rejects.toThrow("under 168 hours");
    changeSetting(
      sqlState(activeSession()),
      "spark.databricks.delta.retentionDurationCheck.enabled",
      "false",
    );
    await inRun((run) => vacuumDelta("./p/", 0, run));
    expect(await ids(read("p"))).toEqual([0, 1, 2, 3]);
    await expect(ids(read("p@v2"))).rejects.toThrow("VACUUM may have removed it");
  });

  test("of writers that race, every append lands, and an overwrite never hides another's commit", async () => {
    const write = (id: number, mode: "append" | "overwrite") =>
      inRun((run) => saveDelta(spark.range(id, id + 1).plan, "race", { mode }, run));
    await write(0, "append");
    await Promise.all([1, 2, 3, 4].map((id) => write(id, "append")));
    expect(await ids(read("race"))).toEqual([0, 1, 2, 3, 4]);
    const ends = await Promise.allSettled([5, 6].map((id) => write(id, "overwrite")));
    expect(ends.flatMap((end) => end.reason?.message ?? [])).toEqual([
      expect.stringContaining("Another writer"),
    ]);
    expect(await ids(read("race"))).toEqual([5 + ends.findIndex(({ status }) => status === "fulfilled")]);
    expect([
      readdirSync(session.path("race")).length,
      readdirSync(session.path("race/_delta_log")).length,
    ]).toEqual([7, 6]);
  });

  test.each([
    ["rowTracking", () => [needing([], ["rowTracking"])], 'needs "rowTracking"'],
    [
      "appendOnly",
      (own) => [{ metaData: { ...own, configuration: { "delta.appendOnly": "true" } } }],
      "only be added",
    ],
    [
      "check",
      (own) => [{ metaData: { ...own, configuration: { "delta.constraints.c": "id < 5" } } }],
      "id < 5",
    ],
    [
      "nulls",
      (own) => [{ metaData: { ...own, schemaString: schemaOf({ id: "long" }, { nullable: false }) } }],
      "NOT NULL",
    ],
  ])("a write is held to the table's rule of %s", async (name, change, message) => {
    await writer(spark.range(1)).save(name);
    amend(name, 1, change);
    await expect(
      writer(spark.range(1).selectExpr("nullif(id, 0) id"), "overwrite").save(name),
    ).rejects.toThrow(message);
    expect(await ids(read(name))).toEqual([0]);
  });
});
