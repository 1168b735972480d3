// Runs exported jobs on a real cluster, on the real files, and compares their figures with Kindling's.
//   check-jobs.ts [hvac] [taxi-tips] [tuning]
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { runFile } from "../../src/cli/run.ts";
import { newNotebook, type CellCode } from "../../src/notebook/document.ts";
import { writeIpynb } from "../../src/notebook/ipynb/write.ts";
import { lessonForm, withRealTrips } from "../../src/tutorials/testing/lessons.ts";
import { startCluster, type Cluster } from "./cluster.ts";

const DATA = resolve(process.env.KINDLING_DATA ?? "../shared/data");
const TOLERANCE = 0.01;
const OTHER_SEEDS = [1, 2, 3, 4];

/** Tutorial 3's pipeline, with column functions in place of its TypeScript parser. */
const HVAC = `
const readings = await spark.read.csv(${JSON.stringify(join(DATA, "hvac/HVAC.csv"))});
const training = readings.select(
  F.concat_ws(" ", "System", "SystemAge").alias("SystemInfo"),
  col("ActualTemp").gt(col("TargetTemp")).cast("double").alias("label"),
);
const hot = training.filter("label = 1");
await training.count();
await hot.count();
const model = await new Pipeline({ stages: [
  new Tokenizer({ inputCol: "SystemInfo", outputCol: "words" }),
  new HashingTF({ inputCol: "words", outputCol: "features" }),
  new LogisticRegression({ maxIter: 10, regParam: 0.01 }),
] }).fit(training);
const scored = model.transform(training);
await new BinaryClassificationEvaluator().evaluate(scored);
await new MulticlassClassificationEvaluator({ metricName: "accuracy" }).evaluate(scored);
await model.save("models/hvac", { overwrite: true });`;

/** A taxi lesson on real files, with sampling off. */
function lesson(id: string, files: string, start: string, end: string): CellCode[] {
  const withAll = (source: string) =>
    withRealTrips(source, { files: join(DATA, files), start, end }).replace(
      /fraction = [\d.]+/,
      "fraction = 1",
    );
  return lessonForm(id, "typescript").cells.map((cell) => ({ ...cell, source: withAll(cell.source) }));
}

const JOBS: Record<string, CellCode[]> = {
  hvac: [{ language: "typescript", source: HVAC }],
  "taxi-tips": lesson("taxi-tips", "taxi/tlc_parquet/green_tripdata_*.parquet", "2022-01-01", "2023-02-28"),
  tuning: lesson("tuning", "taxi/tlc_2018/yellow_tripdata_sample_2018-*.csv", "2018-01-01", "2018-12-31"),
};

/** The counts and metrics that a job prints, in order. */
async function figuresOf(program: string, args: string[], cwd: string, { env }: Cluster): Promise<number[]> {
  const child = spawn(program, args, { cwd, env });
  let [printed, log] = ["", ""];
  child.stdout.on("data", (text) => (printed += text));
  child.stderr.on("data", (text) => (log += text));
  const [code] = await once(child, "close");
  if (code !== 0) throw new Error(`The job failed.\n${printed.slice(-4000)}\n${log.slice(-2000)}`);
  return [...printed.matchAll(/^[^|\n]+: (-?\d[\d.e-]*)$/gm)].map(([, figure]) => Number(figure));
}

/** A figure of Kindling's, and what Spark got for it: first with the notebook's seeds, and then with others. */
interface Figure {
  label: string;
  value: number;
  cell: number;
  onSpark: number[];
}

function verdictOn({ label, value, onSpark }: Figure): string | undefined {
  const [gap, spread] = [Math.abs(value - onSpark[0]), Math.max(...onSpark) - Math.min(...onSpark)];
  // A random split deals other rows on Spark, so its parts may differ by four deviations.
  if (/^Rows of (train|test)$/.test(label))
    return gap <= 4 * Math.sqrt(2 * value) ? "a random part" : undefined;
  if (label.startsWith("Rows")) return gap === 0 ? "equal" : undefined;
  if (gap <= TOLERANCE) return `within ${TOLERANCE}`;
  return gap <= spread
    ? `within Spark's spread of ${spread.toFixed(4)} over ${onSpark.length} seeds`
    : undefined;
}

function note(figures: Figure[], printed: number[]): void {
  if (figures.length === 0 || printed.length !== figures.length)
    throw new Error(`Kindling has ${figures.length} figures, and Spark printed ${printed.length}.`);
  const shown = (value: number) => (Number.isInteger(value) ? String(value) : value.toFixed(4)).padStart(9);
  for (const [at, figure] of figures.entries()) {
    figure.onSpark.push(printed[at]);
    console.log(
      `  ${figure.label.padEnd(32)}${shown(figure.value)}${shown(printed[at])}  ${verdictOn(figure) ?? "further apart"}`,
    );
  }
}

async function check(name: string, workspace: string, cluster: Cluster): Promise<boolean> {
  const notebook = join(workspace, `${name}.ipynb`);
  writeFileSync(notebook, writeIpynb(newNotebook(JOBS[name])));
  const { journal, cells } = await runFile(notebook, { workspace }, true);
  const options = { title: name, format: "py" } as const;
  const figures = journal
    .export(cells, options)
    .figures.map((figure): Figure => ({ ...figure, onSpark: [] }));
  const submit = [resolve("bin/kindling.js"), "submit", notebook, "--master", cluster.url];
  console.log(`\n${name}: Kindling, then Spark`);
  note(figures, await figuresOf(process.execPath, submit, workspace, cluster));

  // Only the cells with a metric that is still too far off run again, with what they depend on.
  for (const seed of OTHER_SEEDS) {
    const open = new Set(
      figures.filter((own) => !own.label.startsWith("Rows") && !verdictOn(own)).map(({ cell }) => cell),
    );
    if (open.size === 0) break;
    const { text } = journal.export(
      cells.filter((_, at) => open.has(at)),
      options,
    );
    writeFileSync(join(workspace, "reseeded.py"), text.replace(/(seed=|rand\()\d+/g, `$1${seed}`));
    const program = join(cluster.env.SPARK_HOME!, "bin", "spark-submit");
    console.log(`${name}, with the seed ${seed} on Spark`);
    note(
      figures.filter(({ cell }) => open.has(cell)),
      await figuresOf(program, ["--master", cluster.url, "reseeded.py"], workspace, cluster),
    );
  }
  return figures.every(verdictOn);
}

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(JOBS);
const unknown = names.find((name) => !Object.hasOwn(JOBS, name));
if (unknown) throw new Error(`There is no job "${unknown}". The jobs are ${Object.keys(JOBS).join(", ")}.`);

const cluster = await startCluster();
const workspace = mkdtempSync(join(tmpdir(), "kindling-jobs-"));
let isAlike = true;
try {
  for (const name of names) isAlike = (await check(name, workspace, cluster)) && isAlike;
  console.log(`\nExecutors started by the two workers: ${cluster.executors.join(" and ")}`);
} catch (error) {
  console.error(error);
  isAlike = false;
} finally {
  await cluster.stop();
  rmSync(workspace, { recursive: true, force: true });
}
process.exit(isAlike && cluster.executors.every((count) => count > 0) ? 0 : 1);
