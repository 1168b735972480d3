import { expect, test } from "vitest";
import { requirePeer, runPeer } from "../../../scripts/peers.ts";
import { spark, type DataFrame } from "../../api/index.ts";
import { useSession } from "../../api/testing/session.ts";
import { plainRows, unpackTables } from "./testing.ts";

const session = useSession();
const judge = (...args: string[]) => runPeer("scripts/delta-tables.py", args);
const read = (path: string, versionAsOf?: string | number) =>
  spark.read.format("delta").load(path, { versionAsOf });
const writer = (frame: DataFrame, mode: "append" | "overwrite" = "append") =>
  frame.write.format("delta").mode(mode);

requirePeer("deltalake", "deltalake");
judge("write", session.path("tables.zip"));
const { rows } = unpackTables(session.path("tables.zip"), session.workspace);

test.each(["types", "changing"])("deltalake's table %s is read at every version", async (name) => {
  for (const [version, expected] of Object.entries(rows[name]))
    expect(await plainRows(read(name, version))).toEqual(expected);
});

test("deltalake reads every version of what is written here, also onto its own tables", async () => {
  const types = await read("types", 0);
  await writer(types).save("flat");
  await writer(types).partitionBy("constructor", "day", "moment", "flag", "float").save("parted");
  await writer(types.withColumn("id", types.col("id").plus(10).cast("tinyint"))).save("types");
  const more = spark
    .range(20, 26)
    .selectExpr("id", "id % 3 AS part", "array(timestamp'2020-01-02 03:04:05') AS times");
  await writer(more).option("mergeSchema", true).save("changing");
  await writer(more.filter("part = 1"), "overwrite").option("replaceWhere", "part = 1").save("changing");
  await writer(more.limit(0), "overwrite").save("changing");
  await writer(more.select("id"), "overwrite").option("overwriteSchema", true).save("changing");

  const names = ["flat", "parted", "types", "changing"];
  const found: Record<string, object[]>[] = JSON.parse(judge("read", ...names.map(session.path)));
  expect(found.map((versions) => Object.keys(versions).length)).toEqual([1, 1, 2, 11]);
  expect([found[0][0], found[1][0]]).toEqual([rows.types[0], rows.types[0]]);
  for (const [at, name] of names.entries())
    for (const [version, expected] of Object.entries(found[at]))
      expect(await plainRows(read(name, version))).toEqual(expected);
});

test("a large table's statistics let neither reader skip a row that it should have", async () => {
  const columns = [
    "id",
    "id + 9007199254740000 AS long",
    "float(id / 10) AS f",
    "cast(id / 1e7 AS decimal(7,7)) AS d",
    "concat('row ', id) AS s",
    "timestamp_micros(id) AS t",
    "date_add(date'2000-01-01', int(id / 1000)) AS day",
  ];
  await writer(spark.range(1_200_000).selectExpr(...columns)).save("large");
  // The first file ends at row 1,048,575.
  const counts = {
    "id >= 1048575": 151_425,
    "id <= 1048576": 1_048_577,
    "long = 9007199255788575": 1,
    "f > 104857.45": 151_425,
    "d >= 0.1199999": 1,
    "s = 'row 999999'": 1,
    "t >= '1970-01-01 00:00:01.048575'": 151_425,
    "day = '2000-01-01'": 1000,
  };
  expect(JSON.parse(judge("count", session.path("large"), ...Object.keys(counts)))).toEqual(
    Object.values(counts),
  );
  const table = await read("large");
  for (const [condition, count] of Object.entries(counts))
    expect(await table.filter(condition).count()).toBe(count);
  expect(await table.selectExpr("sum(id) AS total").first()).toEqual({
    total: 599_999 * 1_200_000 + 600_000,
  });
});
