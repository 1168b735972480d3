// The tutorials in their originals' spelling, on Kindling and on real Spark. Spark gets the job that Kindling exports, with the stand-in.
import { spawnSync } from "node:child_process";
import { copyFileSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { peerEnvironment, peerPython, SPARK_VERSION } from "../../scripts/peers.ts";
import { verdictsOn } from "../../scripts/spark/verdicts.ts";
import * as api from "../api/index.ts";
import { readShippedFile } from "../api/node-session.ts";
import { inProject, realData, startSession } from "../api/testing/session.ts";
import { CellRunner } from "../notebook/cell-runner.ts";
import { isRunnable } from "../notebook/document.ts";
import { OutputRelay } from "../notebook/output-relay.ts";
import type { CellOutput } from "../notebook/outputs.ts";
import { standInFiles } from "../notebook/python/stand-in.ts";
import { localPython } from "../python/hosts/local.ts";
import { FIGURE, isAsOnSpark, linesOf, tutorialCells } from "./testing/python.ts";

function emptyFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), "kindling-tutorial-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

async function onKindling(name: string, files: Record<string, string> = {}) {
  const shown: CellOutput[] = [];
  const outputs = new OutputRelay((output) => void shown.push(output));
  const session = startSession({ emit: outputs.emit });
  for (const [own, from] of Object.entries(files)) copyFileSync(from, session.path(own));
  const runner = new CellRunner({
    api,
    session,
    outputs,
    startPython: localPython(peerPython(), session.workspace),
  });
  const cells = tutorialCells(name);
  try {
    for (const cell of cells.filter(isRunnable)) {
      const result = await runner.run({ ...cell, notebookLanguage: "python" });
      expect(result.status === "failed" ? `${result.error.message}\n${cell.source}` : result.status).toBe(
        "ok",
      );
    }
    return {
      lines: linesOf(shown.flatMap((output) => (output.kind === "text" ? output.text : [])).join("\n")),
      count: (kind: string) => shown.filter((output) => output.kind === kind).length,
      job: runner.journal.export(cells, { title: name, format: "py" }).text,
    };
  } finally {
    await runner.close();
    await session.close();
  }
}

async function onSpark(record: string, job: string, files: Record<string, string>): Promise<string[]> {
  const folder = emptyFolder();
  for (const [own, from] of Object.entries(files)) copyFileSync(from, join(folder, own));
  for (const { path, bytes } of [
    { path: "job.py", bytes: job },
    ...(await standInFiles(job, readShippedFile)),
  ]) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), bytes);
  }
  const [{ printed, error }] = verdictsOn(record, [{ sent: SPARK_VERSION, files: [folder] }], () => {
    const settings = "--master local[1] --conf spark.ui.enabled=false --conf spark.sql.shuffle.partitions=1";
    const env = {
      ...peerEnvironment(),
      TZ: "UTC",
      MPLBACKEND: "agg",
      PYSPARK_SUBMIT_ARGS: `${settings} pyspark-shell`,
    };
    const { status, stdout, stderr } = spawnSync(peerPython(), ["job.py"], {
      cwd: folder,
      env,
      encoding: "utf8",
      maxBuffer: 2 ** 28,
    });
    return [{ printed: stdout, error: status === 0 ? undefined : stderr.slice(-3000) }];
  });
  expect(error).toBeUndefined();
  return linesOf(printed);
}

test.each<[string, string, number, Record<string, string>]>([
  ["1", "taxi_tips", 4, {}],
  ["3", "hvac", 0, {}],
  ["3-real", "hvac", 0, { "HVAC.csv": realData("hvac/HVAC.csv") }],
  ["4", "tuning", 3, {}],
])(
  "tutorial %s prints what it prints on Spark",
  async (number, name, pictures, files) => {
    const { lines, count, job } = await onKindling(name, files);
    const expected = await onSpark(`python-tutorial-${number}`, job, files);
    // A line within its spread is written as Spark's, so that a failure shows only what differs.
    const aligned = lines.map((line, at) => (isAsOnSpark(line, expected[at]) ? expected[at] : line));
    expect(aligned).toEqual(expected);
    expect(count("image")).toBe(pictures);
  },
  900_000,
);

test("tutorial 2 searches, scores and registers through kindling", async () => {
  const { lines, count } = await onKindling("fares");
  const figure = (start: string) => Number(lines.find((line) => line.startsWith(start))!.match(FIGURE));
  expect(lines).toContain("Status: finished Tags: {'trips': 'simulated'}");
  expect(lines).toContain("Registered: taxi-fares version 1 from taxi-fares");
  // The published run reached 0.95. This one is measured by scikit-learn.
  expect(figure("R2")).toBeGreaterThan(0.95);
  expect([count("table"), count("chart")]).toEqual([1, 2]);
});

test("kindling submit sends a script to Spark, with the stand-in's data, charts and checks", () => {
  const folder = emptyFolder();
  writeFileSync(
    join(folder, "job.py"),
    `from pyspark.sql import SparkSession
import kindling
from kindling import charts, checkAnswer, datasets, display
spark = SparkSession.builder.getOrCreate()
rows = datasets.hvac().selectExpr("*", "int(ActualTemp > TargetTemp) AS label")
print("Rows:", rows.count(), "on", type(spark._jvm).__name__, spark.sql("SELECT int('x')").first()[0])
rows = rows.limit(200).cache()
display(charts.histogram(rows, "SystemAge"), charts.boxPlot(rows, x="label", y="System"), charts.elbow(None, rows))
display(charts.roc(rows, rawPredictionCol="ActualTemp"), charts.residuals(rows, predictionCol="System"))
checkAnswer("hvac-hot-share", 0.5)
try: kindling.AutoML
except ImportError as error: print(error)`,
  );
  const args = [
    inProject("bin/kindling.js"),
    "submit",
    "job.py",
    "--master",
    "local[1]",
    "--conf",
    "spark.sql.shuffle.partitions=1",
  ];
  const PATH = `${dirname(peerPython())}:${process.env.PATH}`;
  const env = { ...peerEnvironment(), PATH, MPLBACKEND: "agg" };
  const { status, stdout, stderr } = spawnSync(process.execPath, args, {
    cwd: folder,
    env,
    encoding: "utf8",
    maxBuffer: 2 ** 28,
  });
  expect(status, stdout.slice(-3000) + stderr.slice(-1000)).toBe(0);
  expect(stdout).toContain("Rows: 8000 on JVMView None");
  expect(stdout).toMatch(
    /charts.elbow is not drawn here[^]*is not checked here[^]*kindling.AutoML needs Kindling's engine/,
  );
});
