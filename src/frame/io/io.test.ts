import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { tableFromArrays } from "apache-arrow";
import { expect, test } from "vitest";
import {
  DenseVector,
  DoubleType,
  lit,
  spark,
  SparseVector,
  StringType,
  StructField,
  StructType,
} from "../../api/index.ts";
import { useSession } from "../../api/testing/session.ts";

const session = useSession();
const file = (name: string, text: string) => (writeFileSync(session.path(name), text), name);
const SALES = [
  { shop: "a/b=c", year: 2018, sold: 1.5 },
  { shop: "north", year: 2019, sold: 2 },
  { shop: null, year: 2018, sold: 3 },
  { shop: "north", year: 2019, sold: null },
];

test.each(["parquet", "csv"] as const)(
  "partitioned %s has Hive's folders, and reads back whole",
  async (format) => {
    const writer = spark
      .createDataFrame(SALES)
      .withColumn("n", lit(1))
      .write.format(format)
      .option("header", true)
      .partitionBy("year", "shop");
    await writer.save(format);
    expect(readdirSync(session.path(`${format}/year=2018`))).toEqual([
      "shop=__HIVE_DEFAULT_PARTITION__",
      "shop=a%2Fb%3Dc",
    ]);
    await writer.mode("append").save(format);
    const back = await spark.read.load(format);
    expect(await back.count()).toBe(8);
    expect(await back.drop("n").distinct().orderBy("sold").collect()).toEqual([
      SALES[3],
      ...SALES.slice(0, 3),
    ]);
    expect(await (await spark.read.load(`${format}/year=2019`)).columns()).toEqual(["sold", "n", "shop"]);
  },
);

test("JSON is written as Spark writes it, with every digit", async () => {
  const query = `select 9007199254740993 n, 12345678901234567890.12 m, 1e7 d, float(0.1) f, 'a"b' s, null gone, array(1, null) xs, named_struct('at', date '2018-05-01') o`;
  await (await spark.sql(query)).write.json("out");
  expect(readFileSync(session.path("out/part-00000.json"), "utf8")).toBe(
    '{"n":9007199254740993,"m":12345678901234567890.12,"d":1.0E7,"f":0.1,"s":"a\\"b","xs":[1,null],"o":{"at":"2018-05-01"}}\n',
  );
});

test("a map's keys are written to JSON as Spark writes them", async () => {
  // Spark's files show a nested key's place in memory, so those are as its to_json has them.
  const written = {
    "map(date '2020-01-02', date '2020-01-02')": '{"18263":"2020-01-02"}',
    "map(timestamp '2020-01-02 03:04:05', timestamp '2020-01-02 03:04:05')":
      '{"1577934245000000":"2020-01-02T03:04:05.000Z"}',
    "map(1d, 2, 1e20d, 3)": '{"1.0":2,"1.0E20":3}',
    "map(0.1f, 2)": '{"0.1":2}',
    "map(1.50, 2.50)": '{"1.50":2.50}',
    "map(array(1, 2), 2)": '{"[1,2]":2}',
    "map(struct(1, string(null)), 2)": '{"[1,null]":2}',
    "array(map(struct(date '2020-01-02', 1d, array('x')), map(2d, 1)))": '[{"[18263,1.0,[x]]":{"2.0":1}}]',
  };
  await spark
    .range(1)
    .selectExpr(Object.keys(written).map((map, at) => `${map} AS m${at}`))
    .write.json("maps");
  const members = Object.values(written).map((text, at) => `"m${at}":${text}`);
  expect(readFileSync(session.path("maps/part-00000.json"), "utf8")).toBe(`{${members.join()}}\n`);
});

test("a time in JSON keeps its microseconds", async () => {
  await spark.range(1).selectExpr("timestamp '2020-01-02 03:04:05.123456' AS at").write.json("times");
  expect(readFileSync(session.path("times/part-00000.json"), "utf8")).toBe(
    '{"at":"2020-01-02T03:04:05.123456Z"}\n',
  );
});

test("nested values and vectors survive createDataFrame and Parquet", async () => {
  const rows = [
    {
      dense: new DenseVector([1, 0]),
      sparse: new SparseVector(1000, [3, 999], [1.5, 2]),
      nested: { tags: ["a", null], counts: new Map([["x", 1]]) },
      bytes: Uint8Array.of(0, 255),
    },
    { dense: new DenseVector([3, 4]), sparse: null, nested: { tags: [], counts: null }, bytes: null },
  ];
  const frame = spark.createDataFrame(rows);
  expect(await frame.collect()).toEqual(rows);
  await frame.write.parquet("nested");
  expect(await (await spark.read.parquet("nested")).collect()).toEqual(rows);
  expect(() => spark.createDataFrame([[new DenseVector([1])], [new DenseVector([1, 2])]])).toThrow(
    /Row 2 .* size 2.*size 1/,
  );
});

test("Arrow goes in and comes out", async () => {
  const table = await spark
    .createDataFrame(tableFromArrays({ n: Int32Array.of(1, 2), word: ["a", "b"] }))
    .filter("n > 1")
    .toArrow();
  expect(table.toArray().map((row) => row.toJSON())).toEqual([{ n: 2, word: "b" }]);
});

test("a declared schema takes columns by place, and says which cells did not fit", async () => {
  const schema = new StructType([new StructField("zip", new StringType())])
    .add("n", "int")
    .add("rate", new DoubleType())
    .add("day", "date");
  const frame = await spark.read.csv(file("declared.tsv", "007\t1\t0.5\t13.02.2025\n8\t2.5\t\tsoon\n"), {
    schema,
    dateFormat: "dd.MM.yyyy",
  });
  expect(await frame.collect()).toEqual([
    { zip: "007", n: 1, rate: 0.5, day: new Date("2025-02-13") },
    { zip: "8", n: null, rate: null, day: null },
  ]);
  expect(session.texts("notice")).toEqual([
    expect.stringMatching(/"n" is not int in 1 row/),
    expect.stringMatching(/"day" is not date/),
  ]);
  expect(
    await (await spark.read.schema("a string, b string").csv(file("named.csv", "A,B\nx,y\n"))).count(),
  ).toBe(1);
  expect(await (await spark.read.schema("a string").csv("named.csv", { header: true })).collect()).toEqual([
    { a: "x" },
  ]);
  expect(() => spark.createDataFrame([[1.5]], "n int")).toThrow(/"n" has 1.5 where it needs int/);
});

test("text and LIBSVM, with any line ends", async () => {
  expect(await (await spark.read.text(file("lines.txt", "\ufeffa\r\n\rb\n"))).collect()).toEqual([
    { value: "a" },
    { value: "" },
    { value: "b" },
  ]);
  const read = (text: string) => spark.read.format("libsvm").load(file("points.txt", text));
  expect(await (await read("1 1:0.5 4:-2e1 \r\n# note\n\n-1\n")).collect()).toEqual([
    { label: 1, features: new SparseVector(4, [0, 3], [0.5, -20]) },
    { label: -1, features: new SparseVector(4, [], []) },
  ]);
  await expect(read("1 1:1\n0 0:1")).rejects.toThrow(/Line 2 .* must start at 1/);
  await expect(read("1 1:1,5")).rejects.toThrow(/"1:1,5" is no pair/);
});
