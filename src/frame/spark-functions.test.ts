import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { col, F, spark, StructField, StructType, type Column } from "../api/index.ts";
import { inProject, useSession } from "../api/testing/session.ts";
import { functionNames } from "./functions/catalog.ts";

useSession();

const folder = inProject("src/frame/fixtures/");
const cases = readdirSync(folder, { recursive: true, encoding: "utf8" })
  .filter((name) => name.endsWith(".txt"))
  .map((name) => readFileSync(folder + name, "utf8"))
  .join("\n");

test("every member of F is in a case that was recorded from Spark", () => {
  expect(Object.keys(F).filter((name) => !cases.includes(`F.${name}(`))).toEqual([]);
});

test("every function of SQL is in a case that was recorded from Spark", () => {
  expect(functionNames().filter((name) => !new RegExp(`\\b${name}\\(`).test(cases))).toEqual([]);
});

test("a member of F works as a callback, and takes a list of columns in an array", () => {
  const exprs = (...columns: Column[]) => columns.map(({ expr }) => expr);
  expect(exprs(...[2].map(F.ntile), ...["a"].map(F.desc), F.sum_distinct(["a"]))).toEqual(
    exprs(F.ntile(2), col("a").desc(), F.sum_distinct("a")),
  );
});

test("a function that runs in JavaScript keeps each value in its row, over several batches", async () => {
  const frame = spark.range(70_000).withColumn("text", F.format_string("%06d", "id"));
  expect(await frame.filter("cast(text as bigint) = id and length(text) = 6").count()).toBe(70_000);
});

test("uuid differs between rows and between columns, and stays the same on every action", async () => {
  const frame = spark.range(50).select(F.uuid().alias("a"), F.uuid().alias("b"));
  const rows = await frame.collect<{ a: string; b: string }>();
  expect(new Set(rows.flatMap(({ a, b }) => [a, b])).size).toBe(100);
  expect(rows[0].a).toMatch(/^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/);
  expect(await frame.collect()).toEqual(rows);
});

test("from_json takes a StructType whose names need quoting", async () => {
  const schema = new StructType([new StructField("unit price`s", "double")]);
  const frame = spark.createDataFrame([{ text: '{"unit price`s": 2.5}' }]);
  expect(await frame.select(F.from_json("text", schema).alias("s")).first()).toEqual({
    s: { "unit price`s": 2.5 },
  });
});

test("an interval is never a bare count, in a row or after saving", async () => {
  const frame = await spark.sql(
    "select interval 90 minutes as wait, array(make_interval(1, 0, 0, 2)) as terms",
  );
  const expected = [{ wait: "INTERVAL '90' MINUTE", terms: ["1 years 2 days"] }];
  expect(await frame.collect()).toEqual(expected);
  await frame.write.parquet("waits");
  expect(await (await spark.read.parquet("waits")).collect()).toEqual(expected);
});

test("what cannot be computed is named, with a way out", () => {
  const frame = spark.createDataFrame([{ words: ["a"] }]);
  expect(() => frame.select(F.transform("words", (word) => F.soundex(word)))).toThrow(
    "soundex() is not supported here on a lambda's variable",
  );
  expect(() => frame.selectExpr("xpath(words[0], 'a')")).toThrow("Spark's function xpath() is not supported");
  expect(() => frame.select(col("words").getItem(0).rlike("a++"))).toThrow("possessive quantifiers");
  expect(() => frame.select(F.transform("words", "x -> x" as never))).toThrow("a function of columns");
});

test("a registered function works in SQL text, and registering it again replaces it", async () => {
  const shout = spark.udf.register("Shout", (text: string) => `${text}!`);
  const frame = spark.createDataFrame([{ text: "a" }]);
  expect(await frame.select(shout("text")).first()).toEqual({ "Shout(text)": "a!" });
  expect(await frame.selectExpr("shout(text)").first()).toEqual({ "Shout(text)": "a!" });
  spark.udf.register("shout", (text: string) => text.length, "int");
  expect(await frame.selectExpr("shout(text) as n").first()).toEqual({ n: 1 });
  expect(() => spark.udf.register("count", () => 1)).toThrow("is a built-in function");
});
