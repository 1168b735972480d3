import { expect, test } from "vitest";
import { Variables } from "../variables.ts";
import { compileCell } from "./compile.ts";

const compile = (source: string, own = {}) => {
  const variables = new Variables({ col: {}, F: {}, spark: {} });
  Object.assign(variables.values, own);
  return compileCell(source, variables);
};

test.each([
  ['spark.read.csv("a", header=True, sep=";")', '{ header: true, sep: ";" }'],
  ["new Thing(maxIter=10)", "{ maxIter: 10 }"],
  ['df.orderBy("a", name=false)', "{ name: false }"],
  ["from pyspark.ml import Pipeline", "need no import"],
  ["import pyspark.sql.functions as F", "need no import"],
  ["const a = 1;\n# the label", "starts with //"],
  ["df.map(lambda row: row)", "(x) =>"],
  ["train, test = df.randomSplit([1, 1])", "const [a, b]"],
  ["const train, test = df.randomSplit([1, 1])", "const [a, b]"],
  ['df.filter(col("a") === 1)', "a.eq(b)"],
  ['df.filter(col("a").gt(1) && col("b").gt(1))', "a.and(b)"],
  ['F.when(F.col("a").isNull() || x, 1)', "a.or(b)"],
  ['df.filter(!col("a").isNull())', "a.not()"],
])("%s gets advice", (source, advice) => {
  expect(() => compile(source)).toThrow(advice);
});

test.each([
  "let n; f(n = 3)",
  "f(earlier = 3)",
  "function g(a) { f(a = 1) }",
  'chosen || col("a")',
  'col("a").toString() === "a"',
  "const col = (i) => i; col(1) === 1",
  "[1].map((col) => !col())",
])("%s is ordinary JavaScript", (source) => {
  expect(() => compile(source, { earlier: 1 })).not.toThrow();
});

test("a cell above may hide the library's name", () => {
  expect(() => compile("col(1) === 1", { col: () => 1 })).not.toThrow();
});

test("Python's constants are translated", () => {
  expect(() => new Variables({}).values.None).toThrow("None is not defined. Write null in TypeScript.");
});
