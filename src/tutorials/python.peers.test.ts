// Two tutorials in their originals' spelling, on Kindling and on real Spark. Spark gets the job that Kindling exports, with the stand-in.
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { peerEnvironment, peerPython, SPARK_VERSION } from "../../scripts/peers.ts";
import { verdictsOn } from "../../scripts/spark/verdicts.ts";
import { inProject } from "../api/testing/session.ts";
import { emptyFolder, jobFolder, onKindling, onSpark, printedIn } from "./testing/peers.ts";
import { isAsOnSpark, linesOf, tutorialCells } from "./testing/python.ts";

test.each([
  ["1", "taxi_tips", 4],
  ["4", "tuning", 3],
])(
  "tutorial %s prints what it prints on Spark",
  async (number, name, pictures) => {
    const { ran, job } = await onKindling(name, tutorialCells(name));
    const folder = await jobFolder("job.py", job);
    const question = { sent: SPARK_VERSION, files: [folder] };
    const [{ printed, error }] = verdictsOn(`python-tutorial-${number}`, [question], () => [
      onSpark(["job.py"], folder),
    ]);
    expect(error).toBeUndefined();
    const [shown, expected] = [ran.flatMap(({ outputs }) => outputs), linesOf(printed)];
    // A line within its spread is written as Spark's, so that a failure shows only what differs.
    const aligned = printedIn(shown).map((line, at) =>
      isAsOnSpark(line, expected[at]) ? expected[at] : line,
    );
    expect(aligned).toEqual(expected);
    expect(shown.filter(({ kind }) => kind === "image")).toHaveLength(pictures);
  },
  900_000,
);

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
