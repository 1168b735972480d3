import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { unzipSync } from "fflate";
import { expect, test } from "vitest";
import * as api from "../../api/index.ts";
import { AutoML, experiment, spark } from "../../api/index.ts";
import { inProject, useSession } from "../../api/testing/session.ts";
import { CellRunner } from "../../notebook/cell-runner.ts";
import { readIpynb } from "../../notebook/ipynb/read.ts";
import { OutputRelay } from "../../notebook/output-relay.ts";
import { plainText } from "../../notebook/plain-text.ts";
import { runPath } from "../paths.ts";
import { csvOf, writeText } from "../testing/stepped-models.ts";

const printed: string[] = [];
const outputs = new OutputRelay((output) => output.kind === "text" && printed.push(output.text));
const session = useSession({ emit: outputs.emit });

/** Each line has a name, a colon and JSON. */
function answersIn(texts: string[], asNumber: (number: number) => unknown) {
  return Array.from(texts.join("\n").matchAll(/^(.+?): (.+)$/gm), ([, name, json]) => [
    name,
    JSON.parse(json, (_, value) => (typeof value === "number" ? asNumber(value) : value)),
  ]);
}

// scripts/last-release/check.ts has the first release write this workspace.
test("the models, runs, registry and tables that the first release stored give what they gave it", async () => {
  const files = unzipSync(readFileSync(inProject("e2e/old-workspaces/everything-1.zip")));
  for (const [name, bytes] of Object.entries(files)) {
    const path = session.path(name.replace("workspace/", ""));
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, bytes);
  }
  const [cell] = readIpynb(readFileSync(session.path("answers.ipynb"), "utf8"), "answers.ipynb").cells;
  const runner = new CellRunner({ api, session, outputs });
  const result = await runner.run({ language: "typescript", source: cell.source });
  expect("error" in result ? result.error : result.status).toBe("ok");
  // They were printed in Chromium, whose exp and log may differ from Node's in the last digit.
  const stored = answersIn(cell.outputs.map(plainText), (number) => expect.closeTo(number, 12));
  expect(stored).toHaveLength(76);
  expect(answersIn(printed, Number)).toEqual(stored);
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
