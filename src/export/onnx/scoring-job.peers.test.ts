// The job's leg of studio/models/same-answers.test.ts and cli/every-route.test.ts, on real Spark with Python's onnxruntime.
import { writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { runPeer, separatePython } from "../../../scripts/peers.ts";
import * as k from "../../api/index.ts";
import { useSession } from "../../api/testing/session.ts";
import { steppedModel, writeTables, writeText } from "../../tracking/testing/stepped-models.ts";
import { expectedCosts, orderModel, ORDERS, semicolons } from "../testing/routes.ts";

const session = useSession();

/** Runs each job as it is, in one Spark. */
const RUN_ALL = `
import json, runpy, sys
from pyspark.sql import SparkSession
from session import start

spark = start()
SparkSession.stop = lambda self: None
for sys.argv in json.loads(sys.argv[1]):
    runpy.run_path(sys.argv[0], run_name="__main__")
`;

test("the job gives the engine's answers", async () => {
  await writeTables();
  const orders = ORDERS.map((row, id) => ({ id, ...row }));
  // Spaces and case that ONNX does not list.
  await writeText(
    "next-orders.csv",
    semicolons(orders.with(-1, { ...orders.at(-1)!, shop: "nOrth   gatE" })),
  );
  await k.spark.createDataFrame(orders).write.parquet("next-orders");
  const cases: { name: string; model: k.Transformer; input: string[]; expected: unknown[] }[] = [];
  const csv = (path: string) => [session.path(path), "--format", "csv"];
  for (const name of ["churn", "spend"] as const)
    cases.push({ name, ...(await steppedModel(name)), input: csv("next.csv") });
  for (const name of ["engine", "text"] as const) {
    const model = await orderModel(name);
    const input = name === "text" ? [session.path("next-orders")] : csv("next-orders.csv");
    cases.push({ name, model, input, expected: await expectedCosts(model) });
  }
  const stages = [
    new k.SQLTransformer({ statement: "SELECT *, levenshtein(note, shop) AS gap FROM __THIS__" }),
    new k.VectorAssembler({ inputCols: ["gap"], outputCol: "features" }),
    new k.LinearRegression({ labelCol: "size" }),
  ];
  const model = await new k.Pipeline({ stages }).fit(k.spark.createDataFrame(orders));
  const answers = await model.transform(k.spark.createDataFrame(orders)).orderBy("id").collect();
  cases.push({
    name: "sql",
    model,
    input: [session.path("next-orders")],
    expected: answers.map(({ prediction }) => prediction),
  });

  for (const own of cases) await k.exportOnnx(own.model, `${own.name}.py`);
  const jobs = cases.map(({ name, input: [path, ...rest] }) => [
    session.path(`${name}.py`),
    path,
    session.path(`${name}-scored`),
    ...rest,
  ]);
  writeFileSync(session.path("run-all.py"), RUN_ALL);
  runPeer(session.path("run-all.py"), [JSON.stringify(jobs)], {}, separatePython("onnx"));
  for (const { name, expected } of cases) {
    const scored = await (await k.spark.read.parquet(`${name}-scored`)).orderBy("id").collect();
    expect(
      scored.map(({ prediction }) => prediction),
      name,
    ).toEqual(expected.map((value) => (typeof value === "number" ? expect.closeTo(value, 6) : value)));
  }
  const scored = (await k.spark.read.parquet("text-scored")).orderBy("id");
  const added = ["prediction", "prediction_lower", "prediction_upper"];
  expect(await scored.drop(...added).collect()).toEqual(orders);
  expect(await scored.filter("prediction BETWEEN prediction_lower AND prediction_upper").count()).toBe(
    orders.length,
  );
}, 600_000);
