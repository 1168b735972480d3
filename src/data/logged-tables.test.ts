import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { strToU8, zipSync } from "fflate";
import { expect, test } from "vitest";
import { spark } from "../api/index.ts";
import { useSession } from "../api/testing/session.ts";
import { findFiles } from "../workspace/find-files.ts";
import { counting, parquetOf } from "./testing/parquet-of.ts";

const session = useSession();
const PART = parquetOf({ n: counting(2) });
const DELTA = {
  "t/_delta_log/00000000000000000000.json": strToU8('{"add":1}'),
  "t/y=1/part-0.parquet": PART,
};

for (const [name, content] of Object.entries({
  ...Object.fromEntries(Object.entries(DELTA).map(([path, bytes]) => [`lake/${path}`, bytes])),
  "lake/t/notes.csv": "a\n1\n",
  "lake/t2/part-0.parquet": PART,
  "lake.zip": zipSync(DELTA),
  "hudi/.hoodie/hoodie.properties": "",
  "hudi/asia/a.parquet": PART,
  "ice/metadata/v1.metadata.json": "{}",
  "ice/data/a.parquet": PART,
})) {
  mkdirSync(dirname(session.path(name)), { recursive: true });
  writeFileSync(session.path(name), content);
}

test.each([
  ["lake", '"lake/t" is a Delta Lake table'],
  ["lake/t/y=1", "Delta"],
  ["lake/t/y=1/*.parquet", "Delta"],
  ["lake/**/*.parquet", "Delta"],
  ["lake.zip", '"lake.zip/t" is a Delta Lake table'],
  ["hudi/asia", "Hudi"],
  ["ice", "Iceberg"],
  ["ice/data", "Iceberg"],
])("%s is refused by name", async (path, message) => {
  await expect(spark.read.load(path)).rejects.toThrow(message);
});

test("SQL and the format's name are refused too, with the way out", async () => {
  await expect(async () => (await spark.sql("SELECT * FROM parquet.`lake/t`")).count()).rejects.toThrow(
    "Delta",
  );
  expect(() => spark.read.format("hudi" as never)).toThrow(/Apache Hudi.*save the result as Parquet/);
});

test.each(["lake/t2", "lake/t/*.csv", "lake/t/_delta_log/*.json", "lake/t/y=1/part-0.parquet"])(
  "%s is still read",
  async (path) => expect(await (await spark.read.load(path)).count()).toBeGreaterThan(0),
);

test.each(["s3://bucket/t", "s3://bucket/t/y=1", "s3://bucket/t/y=*/*.parquet"])(
  "%s is refused",
  async (url) => {
    const stored = Object.keys(DELTA).map((path) => ({
      path: `s3://bucket/${path}`,
      size: 1,
      version: "",
      modified: 0,
    }));
    const listing = {
      stat: async () => null,
      list: async (folder: string) => stored.filter(({ path }) => path.startsWith(`${folder}/`)),
    };
    await expect(findFiles(listing, [url])).rejects.toThrow('"s3://bucket/t" is a Delta Lake table');
  },
);
