import { readFileSync, writeFileSync } from "node:fs";
import { unzipSync } from "fflate";
import { expect, test } from "vitest";
import { AutoML, experiment, registry, spark } from "../../api/index.ts";
import { inProject, useSession } from "../../api/testing/session.ts";
import { activeSession } from "../../frame/session-state.ts";
import { runPath } from "../paths.ts";
import { csvOf, writeText } from "../testing/stepped-models.ts";

const session = useSession();

test("a version that the first release stored predicts as it did", async () => {
  const files = unzipSync(readFileSync(inProject("e2e/old-workspaces/export-1.zip")));
  for (const [path, bytes] of Object.entries(files))
    if (/^workspace\/_.*[^/]$/.test(path))
      await activeSession().host.files.write(path.slice("workspace/".length), bytes);
  // It was fitted to y = 2x + 1.
  const scored = await registry.predict("line", spark.createDataFrame([{ x: 10 }]));
  expect(await scored.collect()).toEqual([{ x: 10, prediction: expect.closeTo(21, 6) }]);
});

test("the models of a run that kept its steps beside them take no steps, and undo no label", async () => {
  await writeText(
    "t.csv",
    csvOf(Array.from({ length: 60 }, (_, at) => ({ x: at % 20, y: 30 * (at % 20) + (at % 3) }))),
  );
  const rows = (await spark.read.load("t.csv")).selectExpr("x / 2 AS x", "y / 10 AS y");
  const automl = new AutoML({ labelCol: "y", models: ["linear"], maxTrials: 1, explain: false });
  const { id } = await experiment("old").submit(automl, rows);
  const file = session.path(runPath(id, "run.json"));
  const steps = [
    { kind: "derive", name: "x", formula: "x / 2" },
    { kind: "derive", name: "y", formula: "y / 10" },
  ];
  writeFileSync(
    file,
    JSON.stringify({ ...JSON.parse(readFileSync(file, "utf8")), source: { path: "t.csv", steps } }),
  );
  const run = await experiment("old").run(id);
  for (const model of [await run.bestModel(), await run.bestModel({ rows })]) {
    const [{ prediction }] = await model.transform(spark.createDataFrame([{ x: 5 }])).collect();
    expect(prediction).toBeCloseTo(30.1, 0);
  }
});
